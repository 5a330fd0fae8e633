"""`make study`: the computational study of Arana-Jiménez, Blanco and Fernández, on the testbed."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from statistics import fmean, median

import click

from benchmarks.measuring import check, heading, loaded, require_data, row, timed_solve

DATA_SETS = ("ms30", "sjc324", "sjc402", "sjc500", "sjc708", "sjc818")
KINDS = ("card", "budget")
SITES = (*range(2, 11), 15, 20)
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


@click.command()
@click.argument("data_sets", nargs=-1, type=click.Choice(DATA_SETS))
@click.option("--seeds", default=5, show_default=True)
@click.option("--processes", default=1, show_default=True)
def main(data_sets, seeds, processes):
    """Coverage is the best plan's most likely share of the demand."""
    require_data()
    groups = defaultdict(list)
    heading("Each setting", "setting", *COLUMNS)
    settings = list(product(data_sets or DATA_SETS, KINDS, SITES))
    with ProcessPoolExecutor(processes) as pool:
        done = pool.map(
            _try, (f"{d}-{kind}-p{p}-s{seed}" for d, kind, p in settings for seed in range(seeds))
        )
        for data, kind, p in settings:
            trials = [next(done) for _ in range(seeds)]
            _summarise(f"{data}, {kind}, p = {p}", trials)
            groups[data, kind] += trials
            groups["~all", kind] += trials
    heading("Over all p", "data", *COLUMNS)
    for data, kind in sorted(groups):
        _summarise(f"{data.strip('~')}, {kind}", groups[data, kind])


def _try(name):
    instance = loaded(name)
    seconds, result = timed_solve(instance)
    whole = result if result.complete else timed_solve(instance, method="complete")[1]
    crisp = timed_solve(instance, method="crisp")[1]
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
