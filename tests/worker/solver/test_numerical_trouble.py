"""A solver that fails on a model loses no plan, and nothing is called proven for it."""

import gurobipy
import highspy
import pytest

from fmclp_worker.model.errors import StoppedWithoutPlan
from fmclp_worker.solver.backends import depth_first, highs
from tests.support.checking import checked_values, truth_of
from tests.support.instances import scattered, tricky
from tests.support.solving import seeds, solved


@pytest.fixture
def _failing_lp(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)


def fail_mip(monkeypatch, when=lambda options: True):
    real = highs._Process.send

    def send(process, request):
        return process._replies.put(("kSolveError",)) if when(request[-1]) else real(process, request)

    monkeypatch.setattr(highs._Process, "send", send)


def test_capacities_of_very_different_sizes():
    demands = {(11, 3): 3e7, (0, 12): [0, 0.04, 0.04], (0, 5): 3e7, (11, 0): [0, 0, 4e7]}
    sites = [(1, 10, 9, 4.8e7), (4, 7, 5, 0.138), (10, 5, 9, 7.2e7), (1, 4, 8, 1e12), (9, 2, 6, 0.168)]
    instance = {
        "demand_points": [{"id": f"{x} {y}", "x": x, "y": y, "demand": it} for (x, y), it in demands.items()],
        "sites": [
            {"id": n, "x": x, "y": y, "cost": [cost - 1, cost, cost + 1], "capacity": [most / 2, most, most]}
            for n, (x, y, cost, most) in enumerate(sites)
        ],
        "radius": [2, 4, 6],
        "coverage": "scenario",
        "budget": [23, 27, 31],
    }
    result = solved(instance, solver="highs")
    assert (result.status, result.ideal_point) == ("optimal", pytest.approx((3e7, 6e7, 1e8), abs=1))


@pytest.mark.usefixtures("_failing_lp")
def test_a_small_model_is_enumerated_where_its_lp_fails(monkeypatch):
    fail_mip(monkeypatch)
    for seed in seeds(4):
        checked_values(solved(tricky(seed), solver="highs", method="complete"), truth_of(tricky(seed)))


def test_the_mip_is_tried_again_without_presolve(monkeypatch):
    monkeypatch.setattr(depth_first, "MOST_NODES", 0)
    fail_mip(monkeypatch, when=lambda options: not options)
    checked_values(solved(tricky(1), solver="highs"), truth_of(tricky(1)))


def test_highs_takes_a_model_that_gurobi_fails_on(monkeypatch):
    class Troubled(gurobipy.Model):
        def optimize(self, *_):
            pass

        Status = gurobipy.GRB.NUMERIC

    monkeypatch.setattr(gurobipy, "Model", Troubled)
    instance = scattered(30, 3, 0.2)
    assert (solved(instance).status, solved(instance, solver="gurobi").status) == ("optimal", "solver_error")


@pytest.mark.usefixtures("_failing_lp")
def test_if_no_way_serves_the_plans_so_far_come_unproven(monkeypatch):
    fail_mip(monkeypatch)
    instance = scattered(34, 4, 0.15)
    result = solved(instance, solver="highs")
    assert (result.status, result.solutions[0].proven_pareto) == ("solver_error", False)
    assert len(result.solutions[0].open_sites) == 4
    assert result.ideal_bound >= solved(instance, solver="gurobi").ideal_point
    assert "status kSolveError, so the proof is unfinished" in result.warnings[-1]
    for point in instance["demand_points"]:
        point["region"] = int(3 * point["x"])
    with pytest.raises(StoppedWithoutPlan, match="the solver failed on"):
        solved(instance | {"region_floors": {"*": 0.9}}, solver="highs")
