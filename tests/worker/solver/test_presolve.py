"""Each reduction takes something away, and the front is the same without it."""

import random
from functools import cache

import numpy as np
import pytest

from fmclp_worker.solver.backends import depth_first
from fmclp_worker.solver.bounds import probing
from fmclp_worker.solver.local_search import neighbours
from fmclp_worker.solver.methods import complete, subproblem
from fmclp_worker.solver.presolve import components, dominance, limits, merging
from fmclp_worker.solver.problem import domain
from fmclp_worker.solver.tree import covering, lanes
from tests.support.instances import scattered
from tests.support.solving import solved, whole_front, without_sweeps


def sample(seed):
    draw, instance = random.Random(seed), scattered(70, 5, 0.16, seed)
    if seed % 2:
        costs = [sorted(draw.randint(8, 14) for _ in range(3)) for _ in range(69)] + [99]
        places = [{name: point[name] for name in ("id", "x", "y")} for point in instance["demand_points"]]
        sites = [place | {"cost": cost} for place, cost in zip(places, costs, strict=True)]
        instance |= {"sites": sites, "budget": [38, 44, 50], "max_sites": 9}
    return instance | ({"alpha_levels": [0, 1]} if seed % 3 == 0 else {})


@cache
def front_with_everything(seed):
    return whole_front(sample(seed))


def unchanged(domain):
    return domain


# Where it is, and what stands in for it.
SWITCHES = {
    "unaffordable sites": (limits, "drop_useless", unchanged),
    "tighter limits": (limits, "tighten_limits", unchanged),
    "merged points": (merging, "merge_rows", unchanged),
    "dominated sites": (dominance, "drop_dominated", unchanged),
    "mixed objectives": (components, "essential_mixes", lambda domain, _: np.eye(domain.demand.shape[1])),
    "probing": (subproblem.Subproblem, "narrow", lambda self: self._context.domain),
}


def size(outcome):
    if isinstance(outcome, np.ndarray):
        return np.count_nonzero(outcome.any(axis=0) if outcome.ndim == 2 else outcome)
    return len(outcome) + len(outcome.demand) + outcome.max_sites


@pytest.mark.parametrize("reduction", SWITCHES)
def test_the_front_is_the_same_without(reduction, monkeypatch):
    place, name, stand_in = SWITCHES[reduction]
    real, savings = getattr(place, name), []
    fronts = [front_with_everything(seed) for seed in range(6)]

    def switched_off(*arguments):
        savings.append(size(stand_in(*arguments)) - size(real(*arguments)))
        return stand_in(*arguments)

    monkeypatch.setattr(place, name, switched_off)
    if reduction == "probing":  # only the tree needs it
        without_sweeps(monkeypatch)
    assert [whole_front(sample(seed)) for seed in range(6)] == fronts
    assert max(savings) > 0


@pytest.mark.parametrize(
    ("place", "name", "value"),
    [
        (domain, "SMALL", 10**9),
        (subproblem.Subproblem, "is_eager", False),
        (probing, "probe", lambda *_: None),
        (neighbours, "suits", lambda _: False),
        (complete, "_focused", lambda context, _: context),
        (depth_first, "MOST_NODES", 0),
        (depth_first, "MOST_NODES", 2),
        (lanes, "_NODES_IN_ONE_LANE", 0),
        (covering, "MOST_NODES", 2),
    ],
    ids=[
        "no bounds",
        "no search",
        "no probing",
        "no swaps",
        "no focus",
        "no depth-first search",
        "one that gives up",
        "one in lanes",
        "a tree of our own that gives up",
    ],
)
def test_the_front_is_the_same_with(place, name, value, monkeypatch):
    fronts = [front_with_everything(seed) for seed in range(4)]
    monkeypatch.setattr(place, name, value)
    assert [whole_front(sample(seed)) for seed in range(4)] == fronts


def test_a_site_that_gives_way_in_one_scenario_stays_for_the_others(monkeypatch):
    monkeypatch.setattr(domain, "SMALL", 0)
    monkeypatch.setattr(neighbours, "suits", lambda _: False)
    for seed in range(12):
        instance = scattered(25, 2, [0.1, 0.2, 0.35], seed) | {"coverage": "scenario"}
        narrowed = whole_front(instance)
        with monkeypatch.context() as plainly:
            plainly.setattr(domain, "SMALL", 10**9)
            assert narrowed == whole_front(instance)


def test_a_first_plan_with_a_dominated_site_is_not_taken_for_the_ideal():
    instance = {
        "demand_points": [{"id": "town", "demand": [1, 50, 100]}],
        "sites": [{"id": "cheap", "cost": 1}, {"id": "near", "cost": [3, 4, 4]}, {"id": "far", "cost": 2}],
        "distances": {"matrix": [[[1, 2, 3], 1, [2, 3, 4]]]},
        "radius": 2,
        "budget": [3, 5, 9],
        "max_sites": 2,
        "coverage": "scenario",
    }
    (best,) = solved(instance).solutions
    assert (best.open_sites, best.covered_demand) == (("near",), (1, 50, 100))
