"""The benchmark set against the published algorithm, under both rules of coverage."""

from dataclasses import dataclass
from statistics import fmean, geometric_mean, median

from benchmarks import checking
from benchmarks.measuring import check, heading, percent, rival_seconds, row, timed_solve
from benchmarks.rivals.baseline import published_algorithm
from benchmarks.rivals.covering import Covering
from fmclp_service.schemas import load_instance

CAP_SECONDS = 60
FRONT_SECONDS = 30  # for `complete` under `scenario`
METHODS = ("tchebycheff", "complete")
KINDS = [
    f"sjc{points}-{kind}-p{p}"
    for points in (324, 500, 708, 818)
    for kind in ("card", "budget")
    for p in (3, 5, 8, 10, 20)
]
QUICK_KINDS = KINDS[:20:3]


@dataclass
class Race:
    baseline: dict | None
    seconds: dict  # by method
    results: dict

    def cells(self, method):
        is_proven = self.results[method].status == "optimal"
        return self.seconds[method], is_proven


def race(bench, document, time_limits, solver="highs", right_front=None):
    """The baseline, and each method within its time limit. Every answer is checked."""
    name, instance = document["name"], load_instance(document)
    run = Race(bench.rival(published_algorithm, document, CAP_SECONDS, solver=solver), {}, {})
    for method, seconds in time_limits.items():
        run.seconds[method], result = timed_solve(
            instance, solver, method=method, time_limit=bench.seconds(seconds)
        )
        run.results[method] = result
        checking.by_model(name, Covering(instance), result)
        if right_front:
            checking.against_front(name, result, right_front)
        if run.baseline:
            checking.against_baseline(name, result, run.baseline)
    return run


def summarise(races, methods, target):
    if raced := [run for run in races if run.baseline]:
        columns = "method", "cases", "its seconds", "ours", "geometric mean", "in total", "least", "target"
        heading("Times faster than the baseline", *columns)
        theirs = [run.baseline["seconds"] for run in raced]
        for method in methods:
            ours = [run.seconds[method] for run in raced]
            ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
            figures = geometric_mean(ratios), sum(theirs) / sum(ours), min(ratios)
            row(method, len(raced), sum(theirs), sum(ours), *figures, target)
    if capped := sum(not run.baseline["finished"] for run in raced):
        print(f"\nThe baseline reached its cap on {capped} cases, whose ratios are therefore lower bounds.")
    if len(raced) < len(races):
        seconds = ", ".join(f"{m} {sum(run.seconds[m] for run in races):.3g} s" for m in methods)
        print(
            f"\nNo baseline timed or checked {len(races) - len(raced)} cases. All together took: {seconds}."
        )
    if stopped := sum(any(run.results[m].status != "optimal" for m in methods) for run in races):
        print(f"\nfmclp has NO PROOF on {stopped} cases, whose ratios are therefore too high.")


def on_highs(bench, kinds=KINDS):
    """Per case that has a baseline, its seconds and those of each method."""
    if not (names := bench.pick_seeded(kinds)):
        return {}
    heading("The benchmark set on HiGHS, in seconds", "case", "baseline", *METHODS, "plans on the front")
    races = {}
    for name in names:
        run = races[name] = _both_methods(bench, name, "highs")
        plans = len(run.results["complete"].solutions)
        row(name, rival_seconds(run.baseline), *run.seconds.values(), plans)
    summarise(races.values(), METHODS, "80, 80, 8")
    return {
        name: [run.baseline["seconds"], *run.seconds.values()] for name, run in races.items() if run.baseline
    }


def quick(bench):
    return on_highs(bench, QUICK_KINDS)


def on_gurobi(bench):
    """A verdict without timings: Gurobi's bundled licence forbids publishing them."""
    if races := {name: _both_methods(bench, name, "gurobi") for name in bench.pick_seeded(KINDS)}:
        raced = {name: run for name, run in races.items() if run.baseline}
        slower = [name for name, run in raced.items() if max(run.seconds.values()) > run.baseline["seconds"]]
        proven = sum(all(it.status == "optimal" for it in run.results.values()) for run in races.values())
        heading("The benchmark set on Gurobi", "cases", "proven", "with a baseline", "slower than it")
        row(len(races), proven, len(raced), ", ".join(slower) or "none")


def _both_methods(bench, name, solver):
    return race(bench, bench.document(name), dict.fromkeys(METHODS, 600), solver, bench.right_front(name))


def under_scenario(bench):
    if not (names := bench.pick_seeded(KINDS)):
        return
    heading(
        "The benchmark set under `scenario`",
        *("case", "baseline, s", "tchebycheff, s", "proven", "complete, s", "whole front", "plans"),
        *("worst case given away by the paper's first plan", "by its safest"),
    )
    races, losses = [], []
    for name in names:
        document = bench.document(name, coverage="scenario")
        races.append(run := race(bench, document, {"tchebycheff": 300, "complete": FRONT_SECONDS}))
        losses.append(_given_away(bench, name, run.results.values()))
        cells = *run.cells("tchebycheff"), *run.cells("complete"), len(run.results["complete"].solutions)
        row(name, rival_seconds(run.baseline), *cells, *map(percent, losses[-1]))
    summarise(races, ["tchebycheff"], "10 in geometric mean")

    heading(f"Plans on a front after {bench.seconds(FRONT_SECONDS):g} s", "fronts", "cases", "median", "most")
    fronts = [run.results["complete"] for run in races]
    for label, is_whole in {"whole": True, "stopped, so far": False}.items():
        if sizes := [len(front.solutions) for front in fronts if front.complete == is_whole]:
            row(label, len(sizes), median(sizes), max(sizes))
    heading("What the paper's rule gives away in the worst case", "its plan", "mean", "median", "most")
    for label, shares in zip(("first", "safest"), zip(*losses, strict=True), strict=True):
        row(label, *(percent(figure(shares)) for figure in (fmean, median, max)))


def _given_away(bench, name, results):
    """The share of the best known worst case that the paper's first plan misses, and its safest."""
    _, paper = timed_solve(
        load_instance(bench.document(name)), method="complete", time_limit=bench.seconds(600)
    )
    worst = [plan.scenario_demand[0] for plan in paper.solutions]
    check(
        all(max(worst) <= it.ideal_bound[0] for it in results),
        f"{name}: a plan passes the worst case's bound",
    )
    best = max(*worst, *(it.ideal_point[0] for it in results))
    return 1 - worst[0] / best, 1 - max(worst) / best
