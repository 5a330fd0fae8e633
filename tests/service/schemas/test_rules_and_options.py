"""Coverage, rules, curves and targets: what they load as, and what is refused."""

import math

import orjson
import pytest

from fmclp_service.schemas import (
    InvalidRequest,
    detail_json,
    load_evaluation,
    load_instance,
    load_job_request,
)
from fmclp_worker.model.instance import DecayStep, Quota
from fmclp_worker.model.options import Limit
from fmclp_worker.model.plans.evaluation import evaluate
from tests.support.instances import north_side

DECAY = [{"within": 0.5, "share": 1}, {"within": 1, "share": 0.4}]


def labelled(west=(), **changes):
    instance = north_side(**changes)
    for point, region in zip(instance["demand_points"], ["Rural", 7, "7"], strict=True):
        point["region"] = region
    instance["sites"][0].update(west)
    instance["sites"][1]["group"] = "north"
    return instance


def faults(instance, **rest):
    with pytest.raises(InvalidRequest) as refusal:
        load_job_request({"instance": instance, **rest})
    return [(fault.pointer, fault.detail) for fault in refusal.value.faults]


def detail(instance, open_sites):
    loaded, sites = load_evaluation({"instance": instance, "open_sites": open_sites})
    return orjson.loads(b"".join(detail_json(loaded, evaluate(loaded, sites))))


def test_the_rules_reach_the_model():
    rules = {"group_limits": {"north": {"min": 1}, "*": {"max": 2}}, "region_floors": {"7": 0.6}}
    instance = load_instance(
        labelled({"group": None}, coverage="scenario", decay=DECAY, min_spacing=3, **rules)
    )
    assert (instance.coverage, instance.min_spacing) == ("scenario", 3)
    assert instance.decay == (DecayStep(0.5, 1), DecayStep(1, 0.4))
    assert instance.group_limits == {"north": Quota(1, None), "*": Quota(0, 2)}
    assert instance.region_floors == {"7": 0.6}
    assert (instance.sites.group.names, instance.sites.group.index.tolist()) == (["north"], [-1, 0])
    assert (instance.points.region.names, instance.points.region.index.tolist()) == (["Rural", 7], [0, 1, 1])


@pytest.mark.parametrize(("default", "east"), [(None, [math.inf] * 3), (9, [9] * 3)])
def test_a_site_without_a_capacity_has_the_instances_or_none(default, east):
    instance = load_instance(labelled({"capacity": [1, 2, 3]}, capacity=default))
    assert instance.sites.capacity.tolist() == [[1, 2, 3], east]


@pytest.mark.parametrize(
    ("instance", "place", "cause"),
    [
        (labelled(coverage="scenarios"), "coverage", 'Did you mean "scenario"?'),
        (labelled(decay=DECAY[::-1]), "decay/1/within", "within must rise"),
        (labelled(decay=[DECAY[0], {"within": 1, "share": 1}]), "decay/1/share", "share must fall"),
        (labelled(decay=DECAY[:1]), "decay/0/within", "must be 1"),
        (labelled(decay=[{"within": 1, "share": 0}]), "decay/0/share", "above 0"),
        (labelled(decay=DECAY * 6), "decay", "the limit is 10"),
        (labelled(group_limits={"nroth": {"max": 1}}), "group_limits/nroth", 'Did you mean "north"?'),
        (labelled(group_limits={"north": {"min": 2, "max": 1}}), "group_limits/north", "above the max"),
        (labelled(group_limits={"north": {"most": 1}}), "group_limits/north/most", "Unknown field"),
        (north_side(group_limits={"*": {"max": 1}}), "group_limits", "No site has a group"),
        (labelled(region_floors={"rural": 0.5}), "region_floors/rural", 'Did you mean "Rural"?'),
        (labelled(region_floors={"Rural": 60}), "region_floors/Rural", "Write 0.6 for 60%"),
        (north_side(region_floors={"*": 0.5}), "region_floors", "No demand point has a region"),
        (labelled({"group": 1.5}), "sites/0/group", "not an id"),
        (labelled({"capacity": [3, 2, 1]}), "sites/0/capacity", "decreases"),
        (labelled({"capacity": 5}, decay=DECAY), "decay", "together with capacity"),
        (labelled(capacity=5, region_floors={"*": 0.1}), "region_floors", "together with capacity"),
        (north_side(sites=[{"id": 1}], distances={"pairs": []}, min_spacing=1), "min_spacing", "coordinates"),
        (
            north_side(sites=[{"id": 1, "x": 0, "y": 0}, {"id": 2}], distances={"pairs": []}, min_spacing=1),
            "sites/1",
            "this row has none",
        ),
        (
            north_side(distances={"pairs": [["a", "west", [1, None, 3]]]}),
            "distances/pairs/0/2",
            "after a null",
        ),
        (
            north_side(distances={"pairs": [["a", "west", [1, 2, 3]], ["b", "west", None]]}),
            "distances/pairs/1/2",
            "null is not a number",
        ),
        (north_side(radius=[1, 2, None]), "radius", "null is not a number"),
    ],
)
def test_a_wrong_rule(instance, place, cause):
    ((pointer, told),) = faults(instance)
    assert pointer == f"/instance/{place}"
    assert cause in told


@pytest.mark.parametrize(
    ("rest", "place", "cause"),
    [
        ({"options": {"gap": 1}}, "options/gap", "below 1"),
        ({"options": {"target_share": 95}}, "options/target_share", "Write 0.95 for 95%"),
        ({"options": {"target_share": "most"}}, "options/target_share", '"all"'),
        (
            {"options": {"curve": [1, 2]}},
            "options/curve",
            'Its fields are "max_sites", "budget", "add", "move", "close", "max_vehicles".',
        ),
        ({"options": {"curve": {}}}, "options/curve", "exactly one"),
        ({"options": {"curve": {"max_sites": [1], "budget": [1]}}}, "options/curve", "exactly one"),
        ({"options": {"curve": {"max_sites": [1, 3, 3]}}}, "options/curve/max_sites/2", "must rise"),
        ({"options": {"curve": {"budget": [100, [90, 200, 300]]}}}, "options/curve/budget/1", "no component"),
        ({"options": {"curve": {"max_sites": [*range(201)]}}}, "options/curve/max_sites", "the limit is 200"),
        ({"options": {"curve": {"max_sites": [1]}, "target_share": 1}}, "options/target_share", "not both"),
        ({"metadata": {"order": 4711}}, "metadata/order", "not text"),
        ({"metadata": {"a:b": "c"}}, "metadata/a:b", "no colon"),
        ({"metadata": dict.fromkeys("abcdefghijklmnopq", "")}, "metadata", "the limit is 16"),
        ({"webhook": 1}, "webhook", "a URL"),
    ],
)
def test_a_wrong_option(rest, place, cause):
    ((pointer, told),) = faults(north_side(), **rest)
    assert pointer == f"/{place}"
    assert cause in told


def test_a_curve_or_a_target_needs_no_limit():
    instance = north_side(budget=None)
    _, options = load_job_request({"instance": instance, "options": {"target_share": "all", "gap": 0.01}})
    assert (options.target_share, options.gap) == ("all", 0.01)
    _, options = load_job_request({"instance": instance, "options": {"curve": {"max_sites": [0, 2]}}})
    assert options.curve == (Limit(max_sites=0), Limit(max_sites=2))


def test_a_trapezoid_on_a_curve_widens_the_instance():
    curve = {"budget": [100, [100, 200, 210, 230]]}
    instance, options = load_job_request({"instance": north_side(), "options": {"curve": curve}})
    assert instance.shape.components == 4
    assert [step.budget for step in options.curve] == [(100,) * 4, (100, 200, 210, 230)]


def test_required_sites_may_break_only_the_limit_that_a_curve_replaces():
    instance = labelled({"required": True}, budget=1)
    load_job_request({"instance": instance, "options": {"curve": {"budget": [1, 200]}}})
    ((_, told),) = faults(instance, options={"curve": {"max_sites": [1, 2]}})
    assert "break a limit" in told


def test_a_null_component_is_out_of_reach_in_its_case_alone():
    matrix = [[[1, 2, None], None], [[1, None, None], 9], [1, None]]
    found = detail(north_side(budget=None, coverage="scenario", distances={"matrix": matrix}), ["west"])
    assert found["covered_demand"] == found["scenario_demand"] == [30, 130, 275]
    assert [(row["distance"], row["share"]) for row in found["assignments"]] == [
        ([1, 2, None], [0, 1, 1]),
        ([1, None, None], [0, 0, 1]),
        ([1, 1, 1], [1, 1, 1]),
    ]


def test_a_detail_has_loads_and_regions_only_where_they_apply():
    plain = detail(north_side(), ["west"])
    assert plain["sites"] == [
        {
            "site": "west",
            "gain": [20, 100, 105],
            "loss": [20, 100, 105],
            "alternatives": [{"site": "east", "change": [50, -20, 35]}],
        }
    ]
    assert "regions" not in plain
    ruled = detail(labelled(capacity=50), ["west"])
    assert ruled["sites"][0]["load"] == [20, 50, 50]
    assert ruled["regions"][1] == {"region": 7, "covered_demand": [0] * 3, "covered_share": [0] * 3}


@pytest.mark.parametrize(
    ("axes", "told"),
    [
        (("x", "y"), "0.01 apart, and min_spacing is 2000."),
        (("lon", "lat"), "1111.951 m apart, and min_spacing is 2000 m."),
    ],
)
def test_a_broken_spacing_names_the_unit_where_it_is_known(axes, told):
    points = [{"id": n, axes[0]: 0, axes[1]: n / 100} for n in range(2)]
    instance = {"demand_points": points, "radius": 1, "min_spacing": 2000}
    assert detail(instance, [0, 1])["violations"] == [f"The sites 0 and 1 lie {told}"]
