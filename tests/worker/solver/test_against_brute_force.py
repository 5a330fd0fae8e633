import random

import pytest

from tests.support.checking import checked_values, truth_of
from tests.support.instances import tricky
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


def test_costs_that_nearly_tie(way):
    """A solver's tolerances cannot tell such plans from those just over the budget."""
    for seed in seeds(20):
        draw, instance = random.Random(seed), tricky(seed, sites=8)
        base, step = draw.choice([(10**7, 4), (10**8, 1), (10**6, 1)])
        for site in instance["sites"]:
            site |= {"cost": draw.choice([1, 1, 1, 2]) * base + step * draw.randint(-3, 3), "required": False}
        instance["budget"] = draw.randint(1, 3) * base + step * draw.randint(-2, 2)
        checked_values(solved(instance, **way), truth_of(instance))
