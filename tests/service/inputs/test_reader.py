import copy
import json
from itertools import combinations

import pytest

from tests.service.inputs.samples import TOWNS, read, refusal, values_of
from tests.support.shared import SHARED, needs_shared

BASE = {
    "demand_points": [{"id": 7, "x": 0, "y": 0, "demand": 100}],
    "sites": [{"id": "N"}, {"id": "S"}],
    "distances": {"matrix": [[10, None]]},
    "radius": 2,
}


def test_site_columns_among_the_points_give_the_sites():
    text = "id,x,y,demand,rent,radius,required\na,1,2,3,4,5,x\nb,1,2,3,6,,\n"
    document = read(text, columns=["sites.cost=rent"]).instance
    assert document["demand_points"][0] == {"id": "a", "x": 1, "y": 2, "demand": 3}
    assert document["sites"] == [
        {"id": "a", "x": 1, "y": 2, "cost": 4, "radius": 5, "required": True},
        {"id": "b", "x": 1, "y": 2, "cost": 6},
    ]
    assert read(text, "id,x,y\nN,0,0").instance["sites"] == [{"id": "N", "x": 0, "y": 0}]
    assert "Write sites.cost" in refusal(text, "id,x,y\nN,0,0", columns=["points.cost=rent"])


def test_spreads_print_clean():
    widened = values_of("x,y,demand\n0,0,100\n0,0,0.7", "demand", demand_spread=0.1)
    assert json.dumps(widened) == "[[90.0, 100.0, 110.0], [0.63, 0.7, 0.77]]"
    assert values_of("x,y\n0,0", "demand", demand_spread=0.9) == [[0.1, 1, 1.9]]


def test_the_distance_spread_fits_the_kind_of_distance():
    assert read(TOWNS, distance_spread=0.1).instance["distances"] == {"metric": "haversine", "spread": 0.1}
    assert read("x,y\n0,0", distance_spread=0).instance["distances"] == {"metric": "euclidean", "spread": 0}
    listed = read(TOWNS, None, ",N\n007,10", distance_spread=0.1)
    assert listed.instance["distances"] == {"pairs": [["007", "N", [9, 10, 11]]]}


@pytest.mark.parametrize("spread", [-0.1, 20, float("nan")])
def test_a_spread_is_a_share(spread):
    assert "from 0 to 1" in refusal(TOWNS, demand_spread=spread)


def test_what_is_fuzzy_is_not_widened_again():
    assert "fuzzy already" in refusal("x,y,demand_low,demand,demand_high\n0,0,1,2,3", demand_spread=0.1)


def test_spreads_widen_a_copy_of_a_json_instance():
    base = copy.deepcopy(BASE)
    document = read(base, demand_spread=0.2, distance_spread=0.5).instance
    assert document["demand_points"][0]["demand"] == [80, 100, 120]
    assert document["distances"] == {"matrix": [[[5, 10, 15], None]]}
    assert base == BASE


def test_tables_replace_parts_of_a_json_instance():
    instance = read(BASE, "id\nE", ",E\n7,3")
    assert instance.instance == BASE | {"sites": [{"id": "E"}], "distances": {"pairs": [["7", "E", 3]]}}
    assert instance.locate(("demand_points", 0, "demand")) is None
    assert "Give --distances as well" in refusal(BASE, "id\nE")
    assert "FILE is JSON" in refusal(BASE, columns=["points.id=a"])


@pytest.mark.parametrize("junk", [None, "5", [None, {"demand": "5"}, {"demand": True}], {"pairs": [1, []]}])
def test_malformed_json_is_left_for_the_validator(junk):
    base = {"demand_points": junk, "distances": junk}
    assert read(base, demand_spread=0.1, distance_spread=0.1).instance == base


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (("demand_points",), "towns.csv"),
        (("demand_points", 1), "towns.csv, row 5"),
        (("demand_points", 1, "demand"), 'towns.csv, row 5, column "Pop"'),
        (("demand_points", 0, "demand", 2), 'towns.csv, row 3, column "Pop max"'),
        (("sites", 0, "id"), 'sites.csv, row 2, column "id"'),
        (("sites", 0, "radius"), "sites.csv, row 2"),
        (("distances", "pairs", 0, 0), 'trips.csv, row 3, column "point"'),
        (("distances", "pairs", 0, 2, 1), 'trips.csv, row 3, column "km"'),
        (("radius",), None),
        ((), None),
    ],
)
def test_locate(path, expected):
    points = "Title\nid,Pop min,Pop,Pop max\na,1,2,3\n\nb,1,2,3"
    assert read(points, "id\nN", "site,point,km\nN,a,\nN,b,1").locate(path) == expected


def test_locate_in_a_turned_matrix():
    instance = read("id\na\nb", None, ",a,b\nN,,1\nS,2,3")
    assert [instance.locate(("distances", "pairs", 0, part)) for part in range(3)] == [
        "trips.csv, row 1, column C",
        "trips.csv, row 2, column A",
        'trips.csv, row 2, column "b"',
    ]
    assert instance.locate(("sites", 1, "radius")) == "trips.csv, row 3, column A"


@needs_shared
def test_san_francisco_needs_no_flag():
    files = [(SHARED / f"data/sf_{name}.csv").read_bytes() for name in ("tracts", "stores", "distances")]
    document = read(*files).instance
    demand = {point["id"]: point["demand"] for point in document["demand_points"]}
    reach = {site["id"]: set() for site in document["sites"]}
    for point, site, distance in document["distances"]["pairs"]:
        if distance <= 5000:
            reach[site].add(point)
    plans = (set().union(*plan) for plan in combinations(reach.values(), 4))
    best = max(plans, key=lambda covered: sum(map(demand.get, covered)))
    assert (sum(map(demand.get, best)), len(demand) - len(best)) == (875_247, 21)
