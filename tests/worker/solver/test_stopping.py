from itertools import count

import numpy as np
import pytest

from fmclp_service.schemas import load_instance
from fmclp_worker.model.plans.evaluation import evaluate
from fmclp_worker.solver import entry
from fmclp_worker.solver.backends import depth_first
from fmclp_worker.solver.tree import covering
from tests.support.brute_force import dominates
from tests.support.instances import endless, scattered
from tests.support.solving import front_of, on_both_solvers, solved, whole_front

INSTANCE = scattered(70, 5, 0.15, seed=4)
STAGES = ["coverage", "reduction", "heuristic", "ideal_point"]
methods = pytest.mark.parametrize(
    ("method", "last_stage"), [("tchebycheff", "weights"), ("complete", "front")]
)


@pytest.fixture(scope="module")
def front():
    found = whole_front(INSTANCE)
    assert len(found) > 2
    return found


def assert_honest(result, front):
    instance, ideal = load_instance(INSTANCE), [max(component) for component in zip(*front, strict=True)]
    assert all(a <= b <= c for a, b, c in zip(result.ideal_point, ideal, result.ideal_bound, strict=True))
    assert not result.ideal_attained
    assert not result.complete or front_of(result) == front
    for solution in result.solutions:
        detail = evaluate(instance, instance.sites.rows_of(solution.open_sites))
        assert detail.feasible
        assert detail.plan.covered_demand == solution.covered_demand
        assert not solution.proven_pareto or solution.covered_demand in front
        assert not any(dominates(other, solution.covered_demand) for other in front_of(result))
        shares = [
            1 - value / bound
            for value, bound in zip(solution.covered_demand, result.ideal_bound, strict=True)
        ]
        assert solution.shortfall == pytest.approx(max(shares))


@on_both_solvers
@methods
def test_a_stop_at_each_stage_gives_an_honest_result(solver, method, last_stage, front):
    for stage in [*STAGES, last_stage]:
        seen = []
        hooks = {
            "on_progress": lambda progress, seen=seen: seen.append(progress.stage),
            "should_stop": lambda stage=stage, seen=seen: stage in seen,
        }
        result = solved(INSTANCE, hooks, solver=solver, method=method)
        assert (result.status, seen[-1]) == ("cancelled", stage)
        assert_honest(result, front)
        assert stage == "coverage" or result.solutions[0].covered_demand[1] > 0.9 * max(
            plan[1] for plan in front
        )


@pytest.mark.parametrize(
    ("solver", "nodes"), [("gurobi", 0), ("highs", 0), ("highs", depth_first.MOST_NODES)]
)
@pytest.mark.parametrize("method", ["tchebycheff", "complete"])
def test_a_stop_at_any_moment_gives_an_honest_result(solver, nodes, method, front, monkeypatch):
    """The signal is also read inside the solvers, so some of these stops land there."""
    for tree in (covering, depth_first):
        monkeypatch.setattr(tree, "MOST_NODES", nodes)
    looks = count()
    solved(INSTANCE, {"should_stop": lambda: next(looks) < 0}, solver=solver, method=method)
    total, statuses = next(looks), []
    for moment in range(1, total, total // 12):
        hooks = {"should_stop": lambda looks=count(), moment=moment: next(looks) >= moment}  # noqa: B008
        result = solved(INSTANCE, hooks, solver=solver, method=method)
        assert_honest(result, front)
        statuses.append(result.status)
    assert statuses.count("cancelled") >= 8


def test_the_time_limit_gives_a_plan_and_a_bound():
    result = solved(endless()["instance"], **endless()["options"], time_limit=1)
    assert (result.status, result.complete, result.ideal_attained) == ("time_limit", False, False)
    assert 0 < result.solutions[0].shortfall < 0.3


@pytest.mark.parametrize("spread", [0, 0.9])
def test_a_component_that_mixes_others_gets_their_bound(spread):
    seen = []
    hooks = {"on_progress": lambda now: seen.append(now.stage), "should_stop": lambda: "ideal_point" in seen}
    result = solved(scattered(400, 20, 0.1, spread=spread) | {"alpha_levels": [0, 0.5, 1]}, hooks)
    low, between, likely, *_ = result.ideal_bound
    assert between <= (low + likely) / 2 + 0.5
    assert spread or len(set(result.ideal_bound)) == 1


def test_progress_counts_up_through_the_stages():
    seen = []
    solved(INSTANCE, {"on_progress": seen.append}, solver="highs")
    assert list(dict.fromkeys(progress.stage for progress in seen)) == [*STAGES, "weights"]
    assert sorted({(now.done, now.total) for now in seen if now.stage == "weights"}) == [
        (n, 9) for n in range(9)
    ]
    assert seen[-1].solutions > 1


@pytest.mark.parametrize(
    "options",
    [{}, {"curve": {"max_sites": [20, 30, 40]}}, {"target_share": 0.8}],
    ids=["plain", "curve", "target"],
)
def test_a_later_attempt_starts_from_the_saved_plans_and_bounds(options, monkeypatch):
    monkeypatch.setattr(entry, "SAVE_SECONDS", 0.2)
    instance, saved = endless()["instance"], []
    solved(
        instance, {"on_best": saved.append, "should_stop": lambda: len(saved) > 1}, solver="highs", **options
    )
    assert {result.status for result in saved} == {"running"}
    for stage in ("coverage", "reduction"):
        seen = []
        hooks = {
            "on_progress": lambda now, seen=seen: seen.append(now.stage),
            "should_stop": lambda stage=stage, seen=seen: stage in seen,
            "earlier": saved[-1],
        }
        later = solved(instance, hooks, solver="highs", **options)
        assert later.status == "cancelled"
        assert later.target == saved[-1].target
        for now, before in zip(later.curve or [later], saved[-1].curve or saved[-1:], strict=True):
            assert now.status != "running"
            assert all(a <= b for a, b in zip(now.ideal_bound, before.ideal_bound, strict=True))
            assert (
                np.array((getattr(before, "solution", None) or before.solutions[0]).covered_demand)
                <= now.ideal_point
            ).all()
        assert (np.array([*front_of(saved[-1])]) <= later.ideal_point).all()


def test_progress_shows_the_best_plan_and_the_bound_as_they_close():
    seen = []
    result = solved(INSTANCE, {"on_progress": seen.append}, solver="highs")
    best, bound = (np.array([getattr(now, name) for now in seen if now.best]) for name in ("best", "bound"))
    assert (np.diff(best, axis=0) >= 0).all()
    assert (np.diff(bound, axis=0) <= 0).all()
    assert (bound[0] > best[0]).all()
    assert seen[-1].best == seen[-1].bound == result.ideal_point


def test_a_solve_whose_thread_dies_without_a_word_is_out_of_memory_and_gives_no_empty_plan(monkeypatch):
    monkeypatch.setattr(entry, "_run", lambda *_: None)
    with pytest.raises(MemoryError):
        solved(INSTANCE)
