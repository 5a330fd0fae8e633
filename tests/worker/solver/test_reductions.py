"""Each reduction takes something away, and the front is the same without it."""

import random
from functools import cache

import numpy as np
import pytest

from fmclp_worker.solver import narrowing
from fmclp_worker.solver.backends import depth_first
from fmclp_worker.solver.heuristics import kicks
from fmclp_worker.solver.reductions import dominance, kernels, limits, merging, objectives, probing
from tests.support.instances import scattered
from tests.support.solving import whole_front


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
    "unaffordable sites": (limits, "drop_unaffordable", unchanged),
    "tighter limits": (limits, "tighten_limits", unchanged),
    "merged points": (merging, "merge_points", unchanged),
    "dominated sites": (dominance, "drop_dominated", unchanged),
    "mixed objectives": (objectives, "essential_mixes", lambda demand, _: np.eye(demand.shape[1])),
    "probing": (probing, "probe", lambda domain, *_: np.ones(len(domain), dtype=bool)),
    "shared kernels": (kernels.Kernels, "for_floor", lambda self, _: self._domain),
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
    assert [whole_front(sample(seed)) for seed in range(6)] == fronts
    assert max(savings) > 0


@pytest.mark.parametrize(
    ("place", "name", "value"),
    [
        (narrowing, "SMALL", 10**9),
        (kicks, "improve", lambda *_: None),
        (depth_first, "MOST_NODES", 0),
        (depth_first, "MOST_NODES", 2),
    ],
    ids=["no bounds", "no local search", "no depth-first search", "a search that gives up"],
)
def test_the_front_is_the_same_with(place, name, value, monkeypatch):
    fronts = [front_with_everything(seed) for seed in range(4)]
    monkeypatch.setattr(place, name, value)
    assert [whole_front(sample(seed)) for seed in range(4)] == fronts
