import numpy as np
import pytest

from tests.service.inputs.samples import TOWNS, read, refusal, warnings_of

RULED = "id,lat,lon,group,region\na,50,7,north,rural\n"


@pytest.mark.parametrize(
    ("keyword", "given", "expected"),
    [
        ("radius", "5000", 5000),
        ("radius", "5km", 5000),
        ("radius", "4,5,5.5km", [4000, 5000, 5500]),
        ("radius", "900m, 1 KM, 1mi", [900, 1000, pytest.approx(1609.344)]),
        ("radius", "1000ft", 304.8),
        ("radius", "1e3", 1000),
        ("radius", (400, 500, 600.5), [400, 500, 600.5]),
        ("radius", np.array([400, 500, 600]), [400, 500, 600]),
        ("min_spacing", "1.1km", 1100),
        ("budget", "90,100,120", [90, 100, 120]),
        ("capacity", np.int64(7), 7),
        ("coverage", "scenario", "scenario"),
        ("decay", "0.5:1,1:0.4", [{"within": 0.5, "share": 1}, {"within": 1, "share": 0.4}]),
        ("decay", [(1, 0.4)], [{"within": 1, "share": 0.4}]),
        ("decay", [{"within": 1, "share": 0.4}], [{"within": 1, "share": 0.4}]),
        (
            "group_limits",
            ("north=1..3", "a=b=2"),
            {"north": {"min": 1, "max": 3}, "a=b": {"min": 2, "max": 2}},
        ),
        ("group_limits", ["north=1..", "*=..1"], {"north": {"min": 1}, "*": {"max": 1}}),
        ("group_limits", {"north": (None, 3), "*": {"max": 1}}, {"north": {"max": 3}, "*": {"max": 1}}),
        ("region_floors", ("rural=0.6", "*=0.3"), {"rural": 0.6, "*": 0.3}),
        ("region_floors", {"rural": 0.6}, {"rural": 0.6}),
        ("region_floors", ("rural=60%", "*=33.3 %"), {"rural": 0.6, "*": 0.333}),
    ],
)
def test_a_flag_as_text_or_as_a_value(keyword, given, expected):
    assert read(RULED, **{keyword: given}).instance[keyword] == expected


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"radius": "1,5km"}, "one number or three"),
        ({"radius": "4km,5,6"}, "a unit after each value"),
        ({"radius": "5 leagues"}, '"leagues" is not a unit'),
        ({"radius": "1km,5min,9km"}, "mixes lengths and times"),
        ({"radius": "15min"}, "a time needs --roads"),
        ({"budget": "1,000,000"}, "one number or three"),
        ({"min_spacing": "1,2,3"}, "Write one length"),
        ({"decay": "0.5"}, "WITHIN:SHARE"),
        ({"group_limits": "north"}, "NAME=VALUE"),
        ({"group_limits": "north=.."}, "Write 1..3"),
        ({"group_limits": "north=1-3"}, "Write 1..3"),
        ({"group_limits": ["north=1", "north=2"]}, "given twice"),
        ({"region_floors": "rural=most"}, "not a number"),
        ({"mode": "walk"}, "Give --roads FILE"),
        ({"roads": "a.osm"}, "needs --mode"),
    ],
)
def test_a_flag_that_cannot_be_read(flags, expected):
    assert expected in refusal(RULED, **flags)


def test_a_few_metres_are_a_doubt_unless_the_unit_says_so():
    assert "write 4,5,6km" in warnings_of(TOWNS, radius="4,5,6")
    assert not warnings_of(TOWNS, radius="5m")
    assert not warnings_of(TOWNS, radius=500)


@pytest.mark.parametrize(
    ("trips", "radius", "expected", "unit"),
    [
        ("point,site,distance_m\n007,N,1", "5km", 5000, "m"),
        ("point,site,Distance (km)\n007,N,1", "500m", 0.5, "km"),
        ("point,site,Total_Miles\n007,N,1", "5280ft", 1, "mi"),
        ("point,site,time_min\n007,N,1", "90s", 1.5, "min"),
        ("point,site,durationSeconds\n007,N,1", "15min", 900, "s"),
        ("Distance in km,N,S\n007,1,2", "500m", 0.5, "km"),
        ("point,site,distance_km\n007,N,1", "5", 5, "km"),
    ],
)
def test_the_radius_takes_the_unit_that_the_distances_state(trips, radius, expected, unit):
    request = read(TOWNS, None, trips, radius=radius)
    assert (request.instance["radius"], request.distance_unit) == (expected, unit)


def test_distances_that_state_no_unit_or_another_kind():
    assert "does not state a unit" in refusal(TOWNS, None, "point,site,distance\n007,N,1", radius="5km")
    assert "has minutes" in refusal(TOWNS, None, "point,site,minutes\n007,N,1", radius="5km")
    assert "does not state the unit" in refusal(
        {"demand_points": [], "distances": {"pairs": []}}, radius="5km"
    )


def test_a_column_of_radii_states_its_own_unit():
    assert read(TOWNS, "lat,lon,Radius (km)\n50,7,1.5").instance["sites"][0]["radius"] == 1500
    assert read("x,y,Radius (km)\n50,7,1.5").instance["sites"][0]["radius"] == 1.5
    assert "radius_km" in warnings_of(TOWNS, "lat,lon,radius\n50,7,1.5")


def test_a_spacing_with_a_unit_does_not_change_what_a_bare_radius_means():
    assert "Give both a unit" in refusal("x,y\n7,50", radius=0.1, min_spacing="500m")


def test_the_facts_for_a_report():
    assert read(TOWNS, radius="4,5,6km", demand_spread=0.2).facts == {
        "Read from": "towns.csv",
        "Radius": "(4, 5, 6) km",
        "Widened": "Demand by ±20 %",
    }


def test_like_faults_are_explained_together():
    request = read("x,y,demand\n" + "0,0,-3\n" * 9, max_sites=1)
    faults = [
        (f"/instance/demand_points/{row}/demand", f'Point "{row}": -{row} is negative.') for row in range(9)
    ]
    assert request.explain([*faults, ("/instance/max_sites", "Too few.")])[2:] == [
        'towns.csv, row 4, column "demand": Point "2": -2 is negative.',
        "… and at least 6 more of this kind.",
        "--max-sites: Too few.",
    ]
