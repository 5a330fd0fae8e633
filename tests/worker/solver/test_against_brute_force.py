import random

import pytest

from tests.support.checking import checked_values, exactly, truth_of
from tests.support.instances import tricky, with_features
from tests.support.solving import seeds, solved

SHAPES_AND_SCALES = [(3, 1), (3, 1e-6), (3, 1e9), (4, 0.01), (4, 1e9), (6, 1), (6, 1e-6)]


@pytest.mark.parametrize(("components", "scale"), SHAPES_AND_SCALES)
def test_both_methods_match_brute_force(way, components, scale):
    largest_front = 0
    for seed in seeds(30):
        instance = tricky(f"{seed} {components} {scale}", components, scale)
        truth = truth_of(instance, components)
        result = solved(instance, **way)
        checked_values(result, truth)
        assert len(result.runs) == 2 * components + 3
        for solution in result.solutions:
            assert solution.covered_points == sum(map(any, truth.shares(solution.open_sites)))
        checked_values(solved(instance, **way, method="complete"), truth)
        largest_front = max(largest_front, len(truth.front))
    assert largest_front >= 3


@pytest.mark.parametrize("features", ["scenario", "decay", "scenario decay"])
def test_both_rules_of_coverage_match_brute_force_with_and_without_decay(way, features):
    largest_front = 0
    for seed in seeds(12):
        components = (3, 3, 4, 6)[seed % 4]
        instance = with_features(seed, features, components)
        truth = truth_of(instance, components)
        for method in ("tchebycheff", "complete"):
            result = solved(instance, **way, method=method)
            checked_values(result, truth)
            shares = truth.shares(result.solutions[0].open_sites)
            assert result.solutions[0].covered_points == sum(point[truth.likely] > 0 for point in shares)
        largest_front = max(largest_front, len(truth.front))
    assert largest_front >= 3


def test_own_weights_of_any_size_get_their_best_plan(way):
    weights = [
        {"lambda": [3, 0, 0.5, 0], "rho": 0},
        {"lambda": [1e-6, 2e-6, 0, 1e-6], "rho": 1e-12},
        {"lambda": [1e9, 1e9, 5e8, 1e7], "rho": 1e6},
        {"lambda": [0, 0, 0, 1], "rho": 1e-9},
    ]
    for seed in seeds(30):
        instance = tricky(seed, 4)
        result = solved(instance, **way, weights=weights)
        checked_values(result, truth_of(instance, 4))
        assert [list(run.lambdas) for run in result.runs] == [weight["lambda"] for weight in weights]


def test_crisp_is_the_problem_of_the_central_values(way):
    def central(value):
        if isinstance(value, dict):
            return {name: central(inner) for name, inner in value.items()}
        if isinstance(value, list) and len(value) == 3 and not isinstance(value[0], dict):
            return value[1]
        return [central(inner) for inner in value] if isinstance(value, list) else value

    for seed in seeds(30):
        instance = with_features(seed, ("", "scenario decay", "capacity")[seed % 3])
        result, flat = solved(instance, **way, method="crisp"), truth_of(central(instance))
        (best,) = result.solutions
        assert exactly(best.covered_demand) == flat.values[best.open_sites] == flat.ideal
        assert exactly(best.scenario_demand) == truth_of(instance).covered_demand(best.open_sites, "scenario")
        assert (result.status, result.runs, result.ideal_attained) == ("optimal", (), True)


def test_costs_that_nearly_tie(way):
    """A solver's tolerances cannot tell such plans from those just over the budget."""
    for seed in seeds(20):
        draw, instance = random.Random(seed), tricky(seed, sites=8)
        base, step = draw.choice([(10**7, 4), (10**8, 1), (10**6, 1)])
        for site in instance["sites"]:
            site |= {"cost": draw.choice([1, 1, 1, 2]) * base + step * draw.randint(-3, 3), "required": False}
        instance["budget"] = draw.randint(1, 3) * base + step * draw.randint(-2, 2)
        checked_values(solved(instance, **way), truth_of(instance))


@pytest.mark.parametrize("gap", [0.02, 0.3])
@pytest.mark.parametrize("method", ["tchebycheff", "complete"])
def test_a_gap_keeps_what_it_promises(way, method, gap):
    statuses = set()
    for seed in seeds(15):
        instance = with_features(seed, ("", "scenario")[seed % 2])
        truth, result = truth_of(instance), solved(instance, **way, method=method, gap=gap)
        statuses.add(result.status)
        if result.status == "optimal":
            checked_values(result, truth)
        ideal, bound = exactly(result.ideal_point), exactly(result.ideal_bound)
        leeway = [exactly([gap])[0] * value for value in bound]
        assert all(b - e <= i <= t <= b for i, t, b, e in zip(ideal, truth.ideal, bound, leeway, strict=True))
        assert all(not s.proven_pareto or truth.values[s.open_sites] in truth.front for s in result.solutions)
        raised = [
            [v + e for v, e in zip(truth.values[s.open_sites], leeway, strict=True)] for s in result.solutions
        ]
        for run in result.runs:
            scores = [
                truth.score(plan, run.lambdas, run.rho, ideal)
                for plan in (raised[run.solution], *truth.front)
            ]
            assert scores[0] == min(scores)
        for plan in truth.front if method == "complete" else ():
            assert any(all(a >= b for a, b in zip(high, plan, strict=True)) for high in raised)
    assert "within_gap" in statuses
    assert statuses <= {"within_gap", "optimal"}
