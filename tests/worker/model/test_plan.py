import math

import numpy as np
import pytest

from fmclp_service.schemas import load_instance
from fmclp_worker.model import figures
from fmclp_worker.model.plans.evaluation import UNCOVERED, evaluate
from tests.support.instances import north_side


def test_the_nearest_site_that_covers_serves():
    """Site 0 is nearer to the first point, but its radius is too short."""
    instance = {
        "demand_points": [{"id": n} for n in range(3)],
        "sites": [{"id": 0, "radius": 1}, {"id": 1}, {"id": 2}],
        "distances": {"matrix": [[2, 4, 3], [1, [0, 2, 2], 5], [9, None, 6]]},
    }
    detail = evaluate(load_instance(instance | {"radius": 5, "max_sites": 3}), np.arange(3))
    assert detail.assignment.site.tolist() == [2, 0, UNCOVERED]
    assert (detail.plan.covered_demand, detail.feasible) == ((2, 2, 2), True)


def test_each_broken_limit_gets_a_sentence():
    instance = north_side(max_sites=1)
    instance["sites"].append({"id": "depot", "x": 5, "y": 5, "cost": 0, "required": True})
    assert evaluate(load_instance(instance), np.arange(2)).violations == (
        "The cost (190, 200, 220) passes the budget (110, 120, 150) by up to 80.",
        "The plan opens 2 of the sites, and max_sites is 1.",
        "The plan leaves required sites closed: 'depot'.",
    )


def test_sums_and_differences_print_clean():
    assert figures.total(np.array([[0.1, 2849], [0.2, 0.07]])) == (0.3, 2849.07)
    assert figures.difference(2849.07, 2849.06) == 0.01


@pytest.mark.parametrize(
    ("values", "place"), [([100, 0, 3], 1), ([0.07, 1.1, 2849], 0.01), ([3e-6], 1e-6), ([1 / 3], 0)]
)
def test_the_last_decimal_place(values, place):
    assert figures.last_decimal_place(np.array(values, dtype=float)) == place


@pytest.mark.parametrize("seed", range(10))
def test_a_site_with_room_serves_unrounded_demands_in_full(seed):
    demands = (np.random.default_rng(seed).random(6) * 10.0 ** np.arange(-12, 6, 3)).tolist()
    points = [{"id": n, "x": 0, "y": 0, "demand": demand} for n, demand in enumerate(demands)]
    for capacity in (1e6, math.fsum(demands)):
        instance = load_instance({"demand_points": points, "radius": 1, "capacity": capacity})
        detail = evaluate(instance, np.array([0]))
        assert (detail.share == 1).all()
        assert detail.plan.covered_share == (1, 1, 1)
