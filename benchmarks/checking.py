"""Whether a result is right. A wrong one ends the run."""

import math

import numpy as np

from benchmarks.measuring import check
from benchmarks.rivals.covering import Covering
from benchmarks.rivals.recount import likely_demand
from fmclp_service.schemas import load_instance


def against_what_is_known(bench, name, result):
    """For a part that races no baseline: the right front, or else the plans by the baseline's rows."""
    check(result.status == "optimal", f"{name} is not proven")
    if expected := bench.right_front(name):
        against_front(name, result, expected)
    else:
        by_model(name, Covering(load_instance(bench.document(name))), result)


def against_front(name, result, expected):
    if result.status != "optimal":
        _ideal_lies_within(name, result, expected["ideal_point"])
        return
    scores = zip(result.runs, expected["best_score_per_weight"], strict=True)
    check(
        list(result.ideal_point) == expected["ideal_point"]
        and all(list(solution.covered_demand) in expected["front"] for solution in result.solutions)
        and all(math.isclose(run.score, best, abs_tol=1e-6) for run, best in scores)
        and (result.method != "complete" or len(result.solutions) == len(expected["front"])),
        f"{name} by {result.method}",
    )


def against_baseline(name, result, baseline):
    """As far as the baseline came."""
    ideal = np.array(baseline["ideal"])
    _ideal_lies_within(name, result, ideal)
    if result.status != "optimal":
        return
    ours = np.array([solution.covered_demand for solution in result.solutions])
    slack = result.resolution / 2 + 1e-6
    for run, plan in zip(result.runs, np.array(baseline["plans"]), strict=False):
        score = max(run.lambdas * (ideal - plan)) + run.rho * sum(ideal - plan)
        check(abs(run.score - score) <= slack, f"{name}: {run} differs from the baseline's score of {score}")
        if result.method == "complete":
            check((ours >= plan - slack).all(axis=1).any(), f"{name}: the front lacks {plan}")


def against_plain(name, step, plain):
    """Neither's plan may pass the other's bound. `step` is a result, or a step of its curve."""
    found, bound = plain["value"] or 0, step.ideal_bound[1]
    # A proven bound is the best plan's own value, which another order of summation may pass by a rounding.
    check(found <= bound * (1 + 1e-12), f"{name}: the plain model's {found} passes the bound of {bound}")
    if plain["bound"] is not None:
        check(step.ideal_point[1] <= plain["bound"] + 0.5, f"{name}: the plan passes the plain model's bound")


def by_recount(name, document, plan):
    recounted = likely_demand(document, plan.open_sites)
    check(recounted is not None, f"{name}: the plan passes its limit")
    check(recounted == plan.covered_demand[1], f"{name}: the plan covers {recounted}")


def by_model(name, model, result):
    """Each plan keeps the baseline's rows, and covers what it says."""
    for plan in result.solutions:
        opened = model.mask_of(plan.open_sites)
        check(model.allows(opened), f"{name}: {plan.open_sites} breaks a limit or a rule")
        same = np.allclose(model.covered_demand(opened), plan.covered_demand, rtol=1e-9)
        check(same, f"{name}: what {plan.open_sites} covers")


def _ideal_lies_within(name, result, ideal):
    for found, best, bound in zip(result.ideal_point, ideal, result.ideal_bound, strict=False):
        check(found - 1e-6 <= best <= bound + 1e-6, f"{name}: {best} is not between {found} and {bound}")
