"""Each mode's rules, seen in the distances around one block."""

import pytest

from fmclp_service.inputs.roads.rules.maxspeed import speed_limit
from tests.service.inputs.roads.maps import about, tags_of

WEST, EAST, DIRECT, AROUND = (0, 0), (400, 0), 400, 1000
MODES = ("walk", "bike", "drive")

# For walk, bike and drive: = both ways, > as drawn, < against it, x closed.
WAYS = {
    "highway=residential": "===",
    "highway=trunk": "===",
    "highway=trunk, motorroad=yes": "xx=",
    "highway=motorway": "xx>",
    "highway=motorway_link": "xx>",
    "highway=motorway, oneway=no": "xx=",
    "highway=motorway, bicycle=yes": "x>>",
    "highway=footway": "=xx",
    "highway=footway, access=yes": "=xx",
    "highway=footway, bicycle=yes": "==x",
    "highway=steps": "=xx",
    "highway=pedestrian, area=yes": "=xx",
    "highway=path": "==x",
    "highway=track": "==x",
    "highway=track, motor_vehicle=yes": "===",
    "highway=cycleway": "x=x",
    "highway=cycleway, foot=designated, oneway=yes": "=>x",
    "highway=construction, foot=yes": "xxx",
    "access=private": "xxx",
    "access=destination": "===",
    "access=no, foot=yes": "=xx",
    "access=no, vehicle=permissive": "x==",
    "access=no, motorcar=unknown": "xxx",
    "vehicle=no, bicycle=yes": "==x",
    "motor_vehicle=no, motorcar=yes": "===",
    "motor_vehicle=agricultural;forestry": "==x",
    "motor_vehicle=delivery; destination": "===",
    "foot=no, bicycle=use_sidepath": "xx=",
    "motor_vehicle:backward=no": "==>",
    "oneway=yes": "=>>",
    "oneway=true": "=>>",
    "oneway=-1": "=<<",
    "oneway=reversible": "=xx",
    "oneway=alternating": "===",
    "junction=roundabout": "=>>",
    "junction=roundabout, oneway=no": "===",
    "oneway:foot=yes": ">==",
    "oneway:bicycle=-1": "=<=",
    "oneway=yes, oneway:bicycle=no": "==>",
    "oneway=yes, cycleway=opposite_lane": "==>",
    "oneway=-1, cycleway:right=opposite_track": "==<",
    "oneway=yes, cycleway:left=lane, cycleway:left:oneway=-1": "==>",
    "oneway=yes, cycleway:right=lane": "=>>",
    "oneway=yes, bicycle=yes": "=>>",
    "oneway=yes, bicycle:backward=yes": "==>",
    "name=Straße 7,oneway%N\nn1, note:oneway=yes": "===",
}


@pytest.mark.parametrize(("tags", "signs"), WAYS.items())
def test_who_may_use_a_way(town, tags, signs):
    town.block(tags)
    for mode, sign in zip(MODES, signs, strict=True):
        _, westwards, eastwards, _ = town.pairs([WEST, EAST], [WEST, EAST], mode=mode).values[:, 0]
        assert eastwards == about(DIRECT if sign in "=>" else AROUND), mode
        assert westwards == about(DIRECT if sign in "=<" else AROUND), mode


@pytest.mark.parametrize("mode", MODES)
def test_the_direction_says_who_travels(town, mode):
    town.block("oneway=yes, oneway:foot=yes")
    assert town.distance(WEST, EAST, mode=mode, direction="to-site") == about(DIRECT)
    assert town.distance(WEST, EAST, mode=mode, direction="from-site") == about(AROUND)


@pytest.mark.parametrize(
    ("tags", "signs"),
    {
        "barrier=gate": "===",
        "barrier=gate, locked=yes": "xxx",
        "barrier=gate, access=private, foot=yes": "=xx",
        "barrier=bollard": "==x",
        "barrier=bollard, motor_vehicle=yes": "===",
        "barrier=stile": "=xx",
        "barrier=wall": "xxx",
        "highway=crossing, bicycle=no": "===",
    }.items(),
)
def test_a_barrier_can_be_reached_but_not_passed(town, tags, signs):
    town.way(WEST, (200, 0), EAST, (400, 300), (0, 300), WEST).node_tags[200, 0] = tags
    for mode, sign in zip(MODES, signs, strict=True):
        before, behind = town.pairs([(190, 0), (210, 0)], [WEST], mode=mode).values[:, 0]
        assert (before, behind) == (about(190), about(210 if sign == "=" else AROUND + 190)), mode


@pytest.mark.parametrize(
    ("tags", "limit"),
    {
        "maxspeed=70": 70,
        "maxspeed=70 km/h": 70,
        "maxspeed=7.5": 7.5,
        "maxspeed=30 mph": 48.28,
        "maxspeed=30mph": 48.28,
        "maxspeed=10 knots": 18.52,
        "maxspeed=70;50": 50,
        "maxspeed=none": 130,
        "maxspeed=walk": 7,
        "maxspeed=RO:urban": 50,
        "maxspeed=DE:rural": 100,
        "maxspeed=BE-VLG:urban": 50,
        "maxspeed=DE:zone30": 30,
        "maxspeed=DE:zone:20": 20,
        "maxspeed=GB:zone20": 32.19,
        "maxspeed:type=GB:nsl_single": 96.56,
        "zone:maxspeed=FR:30": 30,
        "maxspeed=40, source:maxspeed=DE:urban": 40,
        "maxspeed=40, maxspeed:forward=80, maxspeed:hgv=30": 80,
        "maxspeed=signals": 60,
        "maxspeed=0": 60,
        "maxspeed=-5": 60,
        "maxspeed=5 furlongs": 60,
        "": 60,
    }.items(),
)
def test_the_spellings_of_a_speed_limit(tags, limit):
    assert speed_limit({"highway": "primary"} | tags_of(tags), "forward") == pytest.approx(limit, abs=0.01)


def minutes(town, point, site, **options):
    return town.pairs([point], [site], timed=True, **options).values[0].tolist()


@pytest.mark.parametrize(
    ("mode", "speed", "fastest_first"),
    [
        ("walk", None, (5.5, 4.5, 3.5)),
        ("bike", None, (18, 15, 12)),
        ("drive", None, (48.28, 36.21, 24.14)),
        ("drive", [20], (20,)),
        ("walk", [2, 3, 4, 6], (6, 4, 3, 2)),
    ],
)
def test_a_fuzzy_speed_makes_a_fuzzy_time(town, mode, speed, fastest_first):
    found = minutes(town.block("maxspeed=30 mph"), WEST, EAST, mode=mode, speed=speed)
    assert found == pytest.approx([24 / kmh for kmh in fastest_first], rel=1e-3)


def test_a_car_takes_the_quickest_route_under_a_time_and_the_shortest_under_a_length(town):
    town.block("maxspeed:forward=60, maxspeed:backward=10")
    assert minutes(town, WEST, EAST)[0] == pytest.approx(0.4, rel=1e-3)
    assert minutes(town, EAST, WEST)[0] == pytest.approx(2, rel=1e-3)
    assert minutes(town, (100, -100), EAST)[0] == pytest.approx(0.3 + 0.3, rel=1e-3)
    assert town.distance(EAST, WEST) == about(DIRECT)


def test_a_bicycle_is_pushed_at_a_third_of_the_speed(town):
    town.block("highway=footway, bicycle=dismount", size=(400, 1000))
    assert minutes(town, WEST, EAST, mode="bike", speed=[12]) == pytest.approx([6], rel=1e-3)
    assert town.distance(WEST, EAST, mode="bike") == about(DIRECT)
