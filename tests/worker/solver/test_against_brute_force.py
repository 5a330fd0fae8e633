from itertools import cycle

import pytest

from fmclp_worker.solver import narrowing
from tests.support.brute_force import BruteForce, exact
from tests.support.instances import tricky
from tests.support.solving import on_both_solvers, solved

SEEDS = range(30)
SHAPES_AND_SCALES = [(3, 1), (3, 1e-6), (3, 1e9), (4, 0.01), (4, 1e9), (6, 1), (6, 1e-6)]
AS_SHIPPED, NARROWED = "as shipped", "narrowed at any size"

with_and_without_narrowing = pytest.mark.parametrize("mode", [AS_SHIPPED, NARROWED])


@pytest.fixture(autouse=True)
def _narrowing(mode, monkeypatch):
    """Instances that brute force can take are too small for the bounds and the probing to start."""
    if mode == NARROWED:
        monkeypatch.setattr(narrowing, "SMALL", 1)


def checked_values(result, truth):
    """The solutions' covered demands, once all that holds for every method is checked."""
    values = [tuple(map(exact, solution.covered_demand)) for solution in result.solutions]
    assert result.status == "optimal"
    assert tuple(map(exact, result.ideal_point)) == truth.ideal
    assert result.ideal_bound == result.ideal_point
    assert result.ideal_attained == (truth.ideal in truth.front)
    assert len(set(values)) == len(values)
    assert set(values) <= truth.front
    assert not result.complete or set(values) == truth.front
    gaps = [[best - value for best, value in zip(truth.ideal, plan, strict=True)] for plan in values]
    nearness = [(max(plan), sum(plan)) for plan in gaps]
    assert nearness == sorted(nearness)
    for solution, covered in zip(result.solutions, values, strict=True):
        assert solution.proven_pareto
        assert truth.values[solution.open_sites] == covered
        assert solution.covered_points == len(truth.covered(solution.open_sites))
        for site in set(solution.open_sites) - truth.required:
            assert truth.values[tuple(other for other in solution.open_sites if other != site)] != covered
    for run in result.runs:
        best = min(truth.score(plan, run.lambdas, run.rho) for plan in truth.front)
        assert truth.score(values[run.solution], run.lambdas, run.rho) == best
        assert run.score == pytest.approx(float(best), rel=1e-12, abs=0)
    return values


@pytest.mark.parametrize(
    ("mode", "solver", "components", "scale"),
    [(AS_SHIPPED, solver, *case) for solver in ("gurobi", "highs") for case in SHAPES_AND_SCALES]
    # Narrowing is slow on instances this small, so the solvers take turns.
    + [(NARROWED, solver, *case) for solver, case in zip(cycle(("highs", "gurobi")), SHAPES_AND_SCALES)],
)
def test_both_methods_match_brute_force(solver, components, scale):
    largest_front = 0
    for seed in SEEDS:
        instance = tricky(f"{seed} {components} {scale}", components, scale)
        truth = BruteForce(instance, components)
        result = solved(instance, solver=solver)
        checked_values(result, truth)
        assert len(result.runs) == 2 * components + 3
        result = solved(instance, solver=solver, method="complete")
        assert result.complete
        assert set(checked_values(result, truth)) == truth.front
        largest_front = max(largest_front, len(truth.front))
    assert largest_front >= 3


@on_both_solvers
@with_and_without_narrowing
def test_own_weights_of_any_size_get_their_best_plan(solver):
    weights = [
        {"lambda": [3, 0, 0.5, 0], "rho": 0},
        {"lambda": [1e-6, 2e-6, 0, 1e-6], "rho": 1e-12},
        {"lambda": [1e9, 1e9, 5e8, 1e7], "rho": 1e6},
        {"lambda": [0, 0, 0, 1], "rho": 1e-9},
    ]
    for seed in SEEDS:
        instance = tricky(seed, 4)
        result = solved(instance, solver=solver, weights=weights)
        checked_values(result, BruteForce(instance, 4))
        assert [list(run.lambdas) for run in result.runs] == [weight["lambda"] for weight in weights]


@on_both_solvers
@with_and_without_narrowing
def test_crisp_is_the_problem_of_the_central_values(solver):
    def central(value):
        if isinstance(value, dict):
            return {name: central(inner) for name, inner in value.items()}
        if isinstance(value, list) and len(value) == 3:
            return value[1]
        return [central(inner) for inner in value] if isinstance(value, list) else value

    for seed in SEEDS:
        instance = tricky(seed)
        result = solved(instance, solver=solver, method="crisp")
        assert len(checked_values(result, BruteForce(central(instance), 3))) == 1
        assert result.runs == ()
