"""Too large for brute force: the search, the bounds and the probing against plain models without them."""

import random

import pytest

from fmclp_worker.model.errors import BadProblem
from fmclp_worker.solver.bounds import branch_and_bound
from fmclp_worker.solver.local_search import neighbours
from fmclp_worker.solver.methods import subproblem
from tests.support.instances import scattered
from tests.support.solving import front_of, seeds, solved


def request(seed):
    draw = random.Random(seed)
    instance = scattered(
        45, draw.randint(2, 4), sorted(draw.uniform(0.15, 0.22) for _ in range(3)), seed, 0.5
    )
    points = instance["demand_points"]
    sites = instance["sites"] = [{name: point[name] for name in ("id", "x", "y")} for point in points]
    for point, site in zip(points, sites, strict=True):
        point["region"], site["group"] = "ab"[point["x"] < 0.3], "cde"[int(3 * point["y"])]
        site |= {"cost": draw.randint(8, 12), "required": site["id"] == 0 and seed % 3 == 0}
    choices = {
        "coverage": "scenario",
        "decay": [{"within": 0.6, "share": 1}, {"within": 1, "share": 0.5}],
        "budget": 33,
        "group_limits": {"c": {"min": 1}, "*": {"max": 1}},
        "min_spacing": 0.4,
        "region_floors": {"b": 0.25},
    }
    instance |= {name: value for name, value in choices.items() if draw.random() < 0.35}
    options = draw.choice([{}, {}, {"curve": {"max_sites": [1, 2, 3]}}, {"target_share": 0.25}])
    return instance, options | {"method": draw.choice(["tchebycheff", "complete"]), "solver": "highs"}


def answer(instance, options):
    try:
        result = solved(instance, **options)
    except BadProblem as problem:
        return problem.title
    steps = [(step.status, step.ideal_point) for step in result.curve or ()]
    front = front_of(result) if result.method == "complete" else None
    return result.status, result.ideal_point, [run.score for run in result.runs], front, steps, result.target


@pytest.mark.parametrize("seed", seeds(24))
def test_the_answer_is_that_of_plain_models(seed, monkeypatch):
    monkeypatch.setattr(subproblem, "SMALL", 10**9)
    plain = answer(*request(seed))
    monkeypatch.setattr(subproblem, "SMALL", 8)
    monkeypatch.setattr(branch_and_bound, "LARGE", 8)
    if seed % 2:  # then the models must find what the swaps would
        monkeypatch.setattr(neighbours, "suits", lambda _: False)
    assert answer(*request(seed)) == plain
