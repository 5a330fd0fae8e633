"""`make study`: the computational study of Arana-Jiménez, Blanco and Fernández."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product
from statistics import fmean, median

import click

from benchmarks import checking
from benchmarks.bench import Bench, bench_options
from benchmarks.measuring import check, heading, row, timed_solve
from benchmarks.rivals.baseline import published_algorithm
from fmclp_service.schemas import load_instance
from fmclp_worker.solver import warm_up

DATA_SETS = ("ms30", "sjc324", "sjc402", "sjc500", "sjc708", "sjc818")
KINDS = ("card", "budget")
SITES = (*range(2, 11), 15, 20)
CAP_SECONDS = 10
COLUMNS = (
    *("instances", "median s", "most s", "plans", "ideal attained", "runs changed by the Pareto test"),
    *("fuzzy coverage", "crisp coverage", "weights miss a plan", "plans on the front"),
)


@dataclass
class Trial:
    seconds: float
    plans: int
    attained: bool
    changed: float
    fuzzy_share: float
    crisp_share: float
    front: int
    baseline: dict | None


@click.command()
@click.argument("data_sets", nargs=-1, type=click.Choice(DATA_SETS))
@click.option("--seeds", default=5, show_default=True)
@click.option("--processes", default=1, show_default=True)
@bench_options
def main(data_sets, seeds, processes, **options):
    """Coverage is the best plan's most likely share of the demand."""
    bench, groups = Bench(**options), defaultdict(list)
    settings = bench.pick(f"{d}-{kind}-p{p}" for d, kind, p in product(data_sets or DATA_SETS, KINDS, SITES))
    if not settings:
        raise click.UsageError("--only finds no setting.")
    bench.announce(settings)
    warm_up()  # compiles once, for all the processes
    heading("Each setting", "setting", *COLUMNS)
    with ProcessPoolExecutor(processes, initializer=warm_up) as pool:
        done = pool.map(partial(_try, bench), (f"{it}-s{seed}" for it in settings for seed in range(seeds)))
        for setting in settings:
            data, kind, _ = setting.split("-")
            trials = [next(done) for _ in range(seeds)]
            _summarise(setting, trials)
            groups[data, kind] += trials
            groups["~all", kind] += trials
    heading("Over all p", "data", *COLUMNS)
    for data, kind in sorted(groups):
        _summarise(f"{data.strip('~')}, {kind}", groups[data, kind])
    if checked := [trial.baseline for kind in KINDS for trial in groups["~all", kind] if trial.baseline]:
        whole = sum(baseline["finished"] for baseline in checked)
        print(
            f"\nThe baseline agrees on {whole} instances, and up to its cap on {len(checked) - whole} more."
        )


def _try(bench, name):
    document = bench.document(name)
    instance = load_instance(document)
    solve = partial(timed_solve, instance, time_limit=bench.seconds(600))
    seconds, result = solve()
    whole = result if result.complete else solve(method="complete")[1]
    crisp = solve(method="crisp")[1]
    baseline = None
    if bench.generator.is_made_up(name) and name.endswith("-s0"):  # every seed would take hours
        baseline = bench.rival(published_algorithm, document, CAP_SECONDS)
    for answer in (result, whole) if baseline else ():
        checking.against_baseline(name, answer, baseline)
    front = {solution.covered_demand for solution in whole.solutions}
    check(result.status == whole.status == crisp.status == "optimal", f"{name} was not solved in time")
    check(
        front >= {solution.covered_demand for solution in result.solutions}, f"the methods differ on {name}"
    )
    return Trial(
        seconds=seconds,
        plans=len(result.solutions),
        attained=result.ideal_attained,
        changed=fmean(run.pareto_test == "improved" for run in result.runs),
        fuzzy_share=result.solutions[0].covered_share[1],
        crisp_share=crisp.solutions[0].covered_share[1],
        front=len(front),
        baseline=baseline,
    )


def _summarise(label, trials):
    def mean(field):
        return fmean(getattr(trial, field) for trial in trials)

    seconds = [trial.seconds for trial in trials]
    shares = (f"{mean(field):.1%}" for field in ("attained", "changed", "fuzzy_share", "crisp_share"))
    missed = fmean(trial.front > trial.plans for trial in trials)
    row(
        label,
        len(trials),
        median(seconds),
        max(seconds),
        mean("plans"),
        *shares,
        f"{missed:.1%}",
        mean("front"),
    )


if __name__ == "__main__":
    main()
