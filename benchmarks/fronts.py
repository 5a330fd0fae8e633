"""The benchmark set: both methods against the published algorithm, every answer checked."""

import math
from contextlib import suppress
from statistics import geometric_mean

from benchmarks.baseline import Baseline, Capped
from benchmarks.measuring import check, heading, loaded, row, timed, timed_solve
from tests.support.shared import expected_fronts

CAP_SECONDS = 60
METHODS = ("tchebycheff", "complete")
CASES = [
    f"sjc{points}-{kind}-p{p}-s0"
    for points in (324, 500, 708, 818)
    for kind in ("card", "budget")
    for p in (3, 5, 8, 10, 20)
]
QUICK_CASES = CASES[:20:3]


def on_highs(cases=CASES):
    """Per case, the seconds of the baseline and of each method."""
    heading("The benchmark set on HiGHS, in seconds", "case", "baseline", *METHODS, "plans on the front")
    times = {}
    for name in cases:
        times[name] = _measure(name, "highs")
        row(name, *times[name], len(expected_fronts()[name]["front"]))
    baseline, *ours = zip(*times.values(), strict=True)
    row("total", *map(math.fsum, (baseline, *ours)), "")

    heading("Times faster than the baseline", "method", "geometric mean", "in total", "least")
    for method, seconds in zip(METHODS, ours, strict=True):
        ratios = [theirs / own for theirs, own in zip(baseline, seconds, strict=True)]
        row(method, geometric_mean(ratios), sum(baseline) / sum(seconds), min(ratios))
    print(f"\nThe baseline reached its cap on {sum(s >= CAP_SECONDS for s in baseline)} cases.")
    return times


def on_gurobi(cases=CASES):
    """A verdict without timings: Gurobi's bundled licence forbids publishing them."""
    slower = []
    for name in cases:
        baseline, *ours = _measure(name, "gurobi")
        if max(ours) > baseline:
            slower.append(name)
    print(f"\nOn Gurobi all {len(cases)} are right. Slower than its baseline: {', '.join(slower) or 'none'}.")


def _measure(name, solver):
    instance, expected = loaded(name), expected_fronts()[name]
    seconds = [float(CAP_SECONDS)]
    with suppress(Capped):
        seconds[0], (ideal, _) = timed(lambda: Baseline(instance, solver, CAP_SECONDS).pareto_plans())
        check(ideal.round(2).tolist() == expected["ideal_point"], f"the baseline's ideal point of {name}")
    for method in METHODS:
        taken, result = timed_solve(instance, solver, method=method)
        check_result(name, result)
        seconds.append(taken)
    return seconds


def check_result(name, result):
    expected = expected_fronts()[name]
    scores = zip(result.runs, expected["best_score_per_weight"], strict=True)
    check(
        list(result.ideal_point) == expected["ideal_point"]
        and all(list(solution.covered_demand) in expected["front"] for solution in result.solutions)
        and all(math.isclose(run.score, best, abs_tol=1e-6) for run, best in scores)
        and (result.method != "complete" or len(result.solutions) == len(expected["front"])),
        f"{name} by {result.method}",
    )
