"""Too large for brute force: the search, the bounds and the proofs against plain models without them."""

import gzip
import json
import random

import pytest

import fmclp
from fmclp_worker.model.errors import BadProblem
from fmclp_worker.solver.backends.highs import Highs
from fmclp_worker.solver.local_search import neighbours
from fmclp_worker.solver.methods import complete
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.problem import domain
from fmclp_worker.solver.tree import covering, priced
from tests.support.instances import scattered
from tests.support.shared import SHARED, needs_shared
from tests.support.solving import front_of, seeds, solved, whole_front, with_cramped_sweeps, without_sweeps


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
    with monkeypatch.context() as patch:
        patch.setattr(domain, "SMALL", 10**9)
        without_sweeps(patch)
        plain = answer(*request(seed))
    monkeypatch.setattr(domain, "SMALL", 8)
    if seed % 2:  # then the proofs must find what the swaps would
        monkeypatch.setattr(neighbours, "suits", lambda _: False)
    assert answer(*request(seed)) == plain
    if seed % 4 > 1:
        with_cramped_sweeps(monkeypatch, most_effort=1_500)
    else:
        without_sweeps(monkeypatch)
    assert answer(*request(seed)) == plain


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("field", ["capacity", "busy"])
def test_under_a_gap_the_bounds_of_the_lagrangian_tree_are_those_of_plain_models(field, seed, monkeypatch):
    instance = scattered(40, 4, 0.25, seed, 0.3)
    likely = sum(point["demand"][1] for point in instance["demand_points"])
    instance[field] = {"capacity": 0.16 * likely, "busy": 0.1}[field]
    best, trees, exhaust = solved(instance, solver="highs").ideal_point, [], priced.exhaust
    monkeypatch.setattr(priced, "exhaust", lambda *given: trees.append(exhaust(*given)) or trees[-1])
    monkeypatch.setattr(domain, "SMALL", 1)
    monkeypatch.setattr(Subproblem, "is_eager", False)  # so that the tree must find the plans
    if field == "busy":  # there the relaxation alone often closes the gap
        monkeypatch.setattr(Subproblem, "narrow", lambda self: self._context.domain)
    result = solved(instance, solver="highs", gap=0.002)
    assert any(trees)
    for found, optimum, bound in zip(result.ideal_point, best, result.ideal_bound, strict=True):
        assert 0.998 * bound <= found <= optimum <= bound


@needs_shared
@pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")
def test_a_bound_half_a_unit_above_the_best_plan_is_a_proof(monkeypatch):
    """Without the grain, the tree would try each way to choose among York's many equal sites."""
    monkeypatch.setattr(covering, "MOST_NODES", 200)
    monkeypatch.delattr(Highs, "maximise")
    files = {"points": SHARED / "data/york_crimes.csv", "sites": SHARED / "data/york_sites.csv"}
    result = solved(fmclp.read(**files, radius="100m", add=62), solver="highs")
    assert (result.status, result.ideal_point[1]) == ("optimal", 661)


@needs_shared
@pytest.mark.parametrize("sites", [5, 10])
def test_sweeps_alone_prove_the_zones_of_porto_alegre(sites, monkeypatch):
    instance = json.loads(gzip.decompress((SHARED / "data/porto_alegre_walk.json.gz").read_bytes()))
    right = json.loads((SHARED / "expected/porto_alegre_fronts.json").read_text())[str(sites)]
    monkeypatch.delattr(complete, "_search_zone")
    assert whole_front(instance | {"max_sites": sites}) == set(map(tuple, right))
