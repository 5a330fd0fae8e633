import math
import random
from dataclasses import replace

import pytest

from fmclp_worker.solver.bounds import probing
from fmclp_worker.solver.objectives import coverage
from fmclp_worker.solver.tree import lanes
from tests.support.instances import scattered
from tests.support.solving import on_both_solvers, solved, whole_front


@pytest.fixture(params=range(3))
def instance(request):
    return scattered(70, 5, [0.14, 0.15, 0.17], seed=request.param) | {
        "distances": {"metric": "euclidean", "spread": 0.1}
    }


def with_points(instance, change):
    return instance | {"demand_points": [point | change(point) for point in instance["demand_points"]]}


def test_shuffled_rows_and_new_ids_keep_the_front(instance):
    renamed = with_points(instance, lambda point: {"id": f"town {1000 - point['id']}"})
    random.Random(0).shuffle(renamed["demand_points"])
    assert whole_front(renamed) == whole_front(instance)


def test_matrix_pairs_and_coordinates_give_one_front(instance):
    places = [(point["x"], point["y"]) for point in instance["demand_points"]]
    matrix = [[[math.dist(a, b) * factor for factor in (0.9, 1, 1.1)] for b in places] for a in places]
    pairs = [[i, str(j), cell] for i, row in enumerate(matrix) for j, cell in enumerate(row) if cell[1] < 0.3]
    front = whole_front(instance)
    assert whole_front(instance | {"distances": {"matrix": matrix}}) == front
    assert whole_front(instance | {"distances": {"pairs": pairs}}) == front


def test_a_triangle_written_as_a_trapezoid_or_polygon_keeps_the_front(instance):
    front = whole_front(instance)
    trapezoids = with_points(instance, lambda point: {"demand": [point["demand"][k] for k in (0, 1, 1, 2)]})
    assert whole_front(trapezoids) == {(a, b, b, c) for a, b, c in front}
    polygons = instance | {"alpha_levels": [0, 0.5, 1]}
    assert whole_front(polygons) == {(a, (a + b) / 2, b, b, (b + c) / 2, c) for a, b, c in front}


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_demand_changes_no_plan(instance, unit):
    scaled = with_points(instance, lambda point: {"demand": [value * unit for value in point["demand"]]})
    assert {tuple(round(v / unit) for v in plan) for plan in whole_front(scaled)} == whole_front(instance)


@on_both_solvers
@pytest.mark.parametrize("method", ["tchebycheff", "complete"])
def test_the_same_request_gives_the_same_result(instance, solver, method):
    first, second = (replace(solved(instance, solver=solver, method=method), seconds=0) for _ in range(2))
    assert first == second


@on_both_solvers
def test_more_threads_give_the_same_result(instance, solver, monkeypatch):
    """With all that threads share made to start at this size."""
    for module, name in [(lanes, "_NODES_IN_ONE_LANE"), (probing, "_LARGE")]:
        monkeypatch.setattr(module, name, 0)
    monkeypatch.setattr(lanes, "TURN", 40)
    monkeypatch.setattr(coverage, "_QUICKLY_PROVEN", 20)
    one, two, three = (
        replace(solved(instance, {"threads": n}, solver=solver, method="complete"), seconds=0)
        for n in (1, 2, 3)
    )
    assert one == two == three
