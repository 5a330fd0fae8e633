"""Results held against brute force."""

import json
from functools import cache

import pytest

from tests.support.brute_force import BruteForce, exact


def truth_of(instance, components=3):
    return _truth(json.dumps(instance), components)


@cache
def _truth(text, components):
    return BruteForce(json.loads(text), components)


def exactly(figures):
    return tuple(map(exact, figures))


def checked_solution(solution, truth, plans):
    """Its covered demand, once its figures are checked. `plans` are those that it was chosen among."""
    sites, covered = solution.open_sites, exactly(solution.covered_demand)
    assert plans.values[sites] == covered
    assert exactly(solution.cost) == truth.cost(sites)
    assert exactly(solution.scenario_demand) == truth.covered_demand(sites, "scenario")
    assert not solution.proven_pareto or covered in plans.front
    for site in sites:  # none is idle, unless a rule needs it
        assert plans.values.get(tuple(other for other in sites if other != site)) != covered
    return covered


def checked_values(result, truth, plans=None):
    """The solutions' covered demands, once all that holds for every finished method is checked."""
    plans = plans or truth
    values = [checked_solution(solution, truth, plans) for solution in result.solutions]
    assert result.status == "optimal"
    assert exactly(result.ideal_point) == plans.ideal
    assert result.ideal_bound == result.ideal_point
    assert result.ideal_attained == (plans.ideal in plans.front)
    assert len(set(values)) == len(values)
    assert all(solution.proven_pareto for solution in result.solutions)
    assert result.complete or result.method != "complete"
    assert not result.complete or set(values) == plans.front
    gaps = [[best - value for best, value in zip(plans.ideal, plan, strict=True)] for plan in values]
    nearness = [(max(plan), sum(plan)) for plan in gaps]
    assert nearness == sorted(nearness)
    for run in result.runs:
        best = min(plans.score(plan, run.lambdas, run.rho) for plan in plans.front)
        assert plans.score(values[run.solution], run.lambdas, run.rho) == best
        assert run.score == pytest.approx(float(best), rel=1e-12, abs=0)
    return values
