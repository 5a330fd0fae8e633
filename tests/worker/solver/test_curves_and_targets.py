import re
from itertools import count, pairwise

import pytest

from fmclp_worker.model.errors import RulesClash, TargetOutOfReach
from fmclp_worker.solver.methods.pareto_search import ParetoSearch
from tests.support.brute_force import Plans, exact
from tests.support.checking import checked_values, truth_of
from tests.support.instances import scattered, with_features
from tests.support.solving import seeds, solved

MIXES = ["", "scenario decay", "groups spacing floors", "capacity"]
METHODS = ["tchebycheff", "complete", "tchebycheff"]


def test_a_curve_that_is_stopped_in_its_first_round_has_a_close_bound_on_its_last_step(monkeypatch):
    advanced, advance = [], ParetoSearch.advance
    monkeypatch.setattr(ParetoSearch, "advance", lambda search: advanced.append(advance(search)))
    hooks, curve = {"should_stop": lambda: bool(advanced)}, {"max_sites": [10, 20, 30]}
    result = solved(scattered(600, 30, 0.08, spread=0), hooks, curve=curve, solver="highs")
    assert result.status == "cancelled"
    assert result.curve[-1].solution.shortfall < 0.03


def test_a_stopped_curve_has_a_plan_and_a_true_bound_at_every_step():
    instance, options = (
        scattered(80, 6, 0.14, seed=4),
        {"curve": {"max_sites": [1, 3, 4, 6]}, "solver": "highs"},
    )
    looks = count()
    whole = solved(instance, {"should_stop": lambda: next(looks) < 0}, **options)
    total, stopped = next(looks), 0
    for moment in [0, 3, 4, *range(6, total, total // 8)]:
        hooks = {"should_stop": lambda looks=count(), moment=moment: next(looks) >= moment}  # noqa: B008
        curve = solved(instance, hooks, **options).curve
        stopped += curve[-1].status == "cancelled"
        for step, truth in zip(curve, whole.curve, strict=True):
            assert len(step.solution.open_sites) <= step.max_sites
            assert all(
                a <= b <= c
                for a, b, c in zip(step.ideal_point, truth.ideal_point, step.ideal_bound, strict=True)
            )
        for one, other in pairwise(curve):
            assert all(
                a <= b
                for a, b in zip(
                    one.ideal_point + one.ideal_bound, other.ideal_point + other.ideal_bound, strict=True
                )
            )
    assert stopped >= 8


def meeting(instance, truth, share):
    everything = truth.covered_demand(tuple(site["id"] for site in instance["sites"]))
    wanted = everything if share == "all" else [exact(share) * whole for whole in truth.total]
    return {p: v for p, v in truth.values.items() if all(a >= b for a, b in zip(v, wanted, strict=True))}


@pytest.mark.parametrize("features", MIXES)
def test_a_target_matches_brute_force(way, features):
    met = 0
    for seed in seeds(14):
        instance, share = with_features(seed, features, sites=7), (0.2, 0.4, "all", 0.5)[seed % 4]
        if seed % 3:
            instance = {
                name: value for name, value in instance.items() if name not in ("budget", "max_sites")
            }
        truth, options = truth_of(instance), way | {"target_share": share, "method": METHODS[seed // 2 % 3]}
        if not (plans := meeting(instance, truth, share)):
            with pytest.raises(TargetOutOfReach if truth.values else RulesClash) as failure:
                solved(instance, **options)
            if truth.values:
                most = max(min(a / b for a, b in zip(v, truth.total, strict=True) if b) for v in truth.front)
                told = re.search("at most ([0-9.]+)%", str(failure.value))
                assert float(told[1]) == pytest.approx(float(100 * most), abs=0.021)
            continue
        least, result = min(truth.cost(plan)[1] for plan in plans), solved(instance, **options)
        assert (result.target.share, exact(result.target.cost), exact(result.target.cost_bound)) == (
            share,
            least,
            least,
        )
        checked_values(result, truth, Plans({p: v for p, v in plans.items() if truth.cost(p)[1] == least}))
        rough = solved(instance, **options, gap=0.25)
        assert 0.75 * rough.target.cost <= rough.target.cost_bound * (1 + 1e-12)
        assert exact(rough.target.cost_bound) <= least
        assert all(solution.open_sites in plans for solution in rough.solutions)
        met += 1
    assert met >= 2


def test_a_target_with_costs_whose_digits_do_not_end(way):
    for seed in seeds(6):
        instance = with_features(seed, "", sites=7)
        instance = {name: value for name, value in instance.items() if name not in ("budget", "max_sites")}
        for site in instance["sites"]:
            site["cost"] = (site["id"] * (seed + 2) % 7 + 2) ** 0.5
        truth, target = truth_of(instance), solved(instance, **way, target_share="all").target
        least = min(truth.cost(plan)[1] for plan in meeting(instance, truth, "all"))
        assert target.cost == target.cost_bound == pytest.approx(float(least), rel=1e-12)


def test_a_group_of_every_site_holds_at_every_step(way):
    places = [{"id": n, "x": 10 * n, "y": 0} for n in range(3)]
    instance = {
        "demand_points": [place | {"demand": 10} for place in places],
        "sites": [place | {"group": "a"} for place in places],
        "radius": 1,
        "group_limits": {"a": {"max": 1}},
    }
    for step in solved(instance, **way, curve={"max_sites": [1, 2, 3]}).curve:
        assert (len(step.solution.open_sites), step.ideal_point, step.ideal_bound) == (1, *[(10, 10, 10)] * 2)
