import re

import numpy as np
import pytest

from fmclp_service.schemas import load_instance
from fmclp_worker.model.errors import RulesClash, StoppedWithoutPlan
from fmclp_worker.model.plans.evaluation import evaluate
from tests.support.brute_force import subsets
from tests.support.checking import checked_values, exactly, truth_of
from tests.support.instances import scattered, with_features
from tests.support.solving import seeds, solved

MIXES = [
    *("groups", "spacing", "floors", "capacity", "scenario capacity"),
    *("groups spacing floors", "scenario decay groups floors", "groups spacing capacity"),
]


def assert_explained(error, instance, truth):
    """The message names a smallest set of rules that clash, and what each of its floors can reach."""
    plans = list(subsets([site["id"] for site in instance["sites"]]))
    breaches = {plan: frozenset(truth.broken(plan)) for plan in plans}
    rules, kinds = frozenset().union(*breaches.values()), set(breaches.values())
    named = {rule for rule in rules if rule in str(error)}
    assert all(broken & named for broken in kinds)
    assert not any(all(broken & set(some) for broken in kinds) for some in subsets(rules, len(named) - 1))
    for region, points, _ in truth.regions():
        if (rule := f"region floor of {region!r}") in named:
            whole = truth.demand_of(points)
            reached = (
                truth.covered_demand(plan, points=points)
                for plan in plans
                if breaches[plan] & named <= {rule}
            )
            most = max(min(a / b for a, b in zip(covered, whole, strict=True) if b) for covered in reached)
            told = re.search(f"{'For the ' * (len(named) > 1)}{rule} .*? at most ([0-9.]+)%", str(error))
            assert float(told[1]) == pytest.approx(float(100 * most), abs=0.021)


@pytest.mark.parametrize("features", MIXES)
def test_rules_match_brute_force_clashes_included(way, features):
    solvable = 0
    for seed in seeds(12):
        components = (3, 3, 3, 4)[seed % 4]
        instance = with_features(seed, features, components, sites=7)
        if (truth := truth_of(instance, components)).values:
            checked_values(solved(instance, **way, method=("tchebycheff", "complete")[seed % 2]), truth)
            solvable += 1
        else:
            with pytest.raises(RulesClash) as clash:
                solved(instance, **way)
            assert_explained(clash.value, instance, truth)
    assert solvable >= 2


@pytest.mark.parametrize(
    "features", ["scenario decay groups spacing floors", "scenario capacity", "capacity"]
)
def test_any_plan_is_evaluated_as_brute_force_does(features):
    for seed in seeds(20):
        document = with_features(seed, features, sites=7)
        instance, truth = load_instance(document), truth_of(document)
        plan = tuple(np.flatnonzero(np.random.default_rng(seed).random(7) < 0.6).tolist())
        detail = evaluate(instance, np.array(plan))
        assert exactly(detail.plan.covered_demand) == truth.covered_demand(plan)
        assert len(detail.violations) == len(list(truth.broken(plan)))
        assert (detail.share * instance.points.demand).sum(axis=0) == pytest.approx(
            detail.plan.covered_demand
        )

        def more(some, site, truth=truth):
            return tuple(np.subtract(truth.covered_demand((*some, site)), truth.covered_demand(some)))

        def worth(some, site, truth=truth, more=more):
            gain, cost = more(some, site)[1], truth.cost([site])[1]
            return (
                (True, 0)
                if site in truth.required
                else (False, gain / cost if cost else np.inf if gain else 0)
            )

        built = ()
        for entry in detail.order:
            waiting = [site for site in plan if site not in built]
            assert entry.site == max(waiting, key=lambda site, built=built: worth(built, site))
            assert exactly(entry.gain) == more(built, entry.site)
            assert exactly(entry.loss) == more(tuple(set(plan) - {entry.site}), entry.site)
            assert entry.load is None or (entry.load <= instance.sites.capacity[entry.site]).all()
            built += (entry.site,)
        assert sorted(built) == list(plan)


def test_a_site_that_a_rule_needs_stays_open_though_it_adds_nothing(way):
    instance = {
        "demand_points": [{"id": "town", "x": 0, "y": 0, "demand": 5}],
        "sites": [{"id": "near", "x": 0, "y": 0}, {"id": "far", "x": 9, "y": 9, "group": "hills"}],
        "group_limits": {"hills": {"min": 1}},
    }
    assert solved(instance | {"radius": 1, "max_sites": 2}, **way).solutions[0].open_sites == ("near", "far")


@pytest.mark.parametrize("stage", ["coverage", "reduction"])
def test_a_stop_before_any_plan_keeps_the_rules_says_so(stage):
    instance, seen = scattered(60, 2, 0.2), []
    for point in instance["demand_points"]:
        point |= {"region": "far west"} if point["x"] < 0.03 else {"demand": 1000}
    hooks = {"on_progress": lambda now: seen.append(now.stage), "should_stop": lambda: stage in seen}
    with pytest.raises(StoppedWithoutPlan, match="cancelled before it found a plan that keeps the rules"):
        solved(instance | {"region_floors": {"far west": 0.3}}, hooks)
