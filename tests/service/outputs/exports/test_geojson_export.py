import json
from math import nan

import numpy as np
import pytest

from fmclp_service.outputs.exports.geojson_export import plan_geojson
from fmclp_worker.model.plans.evaluation import evaluate
from tests.service.outputs.builders import (
    make_instance,
    village,
    village_distances,
    village_without_coordinates,
)


def features(instance, sites):
    collection = plan_geojson(instance, evaluate(instance, np.array(sites, dtype=int)))
    assert collection["type"] == "FeatureCollection"
    return json.loads(json.dumps(collection, allow_nan=False))["features"]


def triangle(field, low, likely, high):
    return {f"{field}_low": low, field: likely, f"{field}_high": high}


def test_open_sites_then_every_point():
    instance = make_instance(
        [(10, 50), (11, 50)], [(1, 2, 3), (4, 5, 6)], [(0, 0), (10, 50)], (90, 100, 120),
        point_ids=[7, "far"], geographic=True,
    )  # fmt: skip
    site, near, far = features(instance, [1])
    assert site == {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [10, 50]},
        "properties": {
            "kind": "site",
            "site": "s1",
            "required": False,
            "reach": 90,
            "served_points": 1,
            **triangle("cost", 1, 1, 1),
            **triangle("radius", 90, 100, 120),
            **triangle("served_demand", 1, 2, 3),
            "order": 1,
            **triangle("gain", 1, 2, 3),
            **triangle("loss", 1, 2, 3),
        },
    }
    assert near["properties"] == {
        "kind": "demand_point",
        "point": 7,
        "covered": True,
        "site": "s1",
        **triangle("demand", 1, 2, 3),
        **triangle("distance", 0, 0, 0),
        **triangle("share", 1, 1, 1),
    }
    assert far["geometry"]["coordinates"] == [11, 50]
    assert [far["properties"][name] for name in ("covered", "site", "distance")] == [False, None, None]


def test_a_point_is_served_by_one_site_only():
    instance = make_instance([(0, 0), (1, 0), (3, 0)], [1, 10, 100], [(3, 0), (0, 0), (50, 0)], 9)
    served = [feature["properties"]["served_demand"] for feature in features(instance, [0, 1, 2])[:3]]
    assert served == [100, 11, 0]


@pytest.mark.parametrize(
    ("given", "written"), [(190.1, -169.9), (-200, 160), (360, 0), (180, 180), (-73.9, -73.9)]
)
def test_longitudes_lie_within_180(given, written):
    [point] = features(make_instance([(given, 5)], [1], [(0, 0)], 1, geographic=True), [])
    assert point["geometry"]["coordinates"] == [written, 5]


def test_x_and_y_are_not_passed_off_as_degrees():
    east, *points = features(village(), [1])
    assert [feature["geometry"] for feature in (east, *points)] == [None] * 5
    assert (points[2]["properties"]["x"], points[2]["properties"]["y"]) == (9, 1.9)


@pytest.mark.parametrize("geographic", [True, False])
def test_a_row_without_coordinates_has_no_geometry(geographic):
    places = [(nan, nan), (9, 0), (9, 2), (4, 5)]
    a, b, _, _ = features(village(points=places, distances=village_distances(), geographic=geographic), [])
    assert a["geometry"] is None
    assert a["properties"].get("x") is None
    assert (b["geometry"] is not None) == geographic


def test_listed_distances_give_no_reach_and_need_no_coordinates():
    site = features(village_without_coordinates(), [0])[0]
    assert site["geometry"] is None
    assert not {"x", "y", "reach"} & site["properties"].keys()


def test_a_sum_has_all_the_digits_that_it_has_in_the_json():
    site = features(make_instance([(0, 0)], [440832.914224132], [(0, 0)], 1), [0])[0]["properties"]
    assert site["served_demand"] == site["gain"] == 440832.914224132
