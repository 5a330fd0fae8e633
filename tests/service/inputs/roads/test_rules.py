"""Each mode's rules, seen in the distances around one block."""

import pytest

from fmclp_service.inputs.roads.rules.maxspeed import speed_limit
from tests.service.inputs.roads.maps import about, tags_of

WEST, EAST, DIRECT, AROUND = (0, 0), (400, 0), 400, 1000
MODES = ("walk", "bike", "drive")

# For walk, bike and drive: = both ways, > as drawn, < against it, x no way through.
WAYS = {
    "highway=residential": "===",
    "highway=trunk": "===",
    "highway=trunk, motorroad=yes": "xx=",
    "highway=motorway": "xx>",
    "highway=motorway_link": "xx=",
    "highway=motorway, oneway=no": "xx=",
    "highway=motorway, bicycle=yes": "x>>",
    "highway=footway": "==x",
    "highway=footway, bicycle=no": "=xx",
    "highway=footway, foot=no": "xxx",
    "highway=footway, oneway=yes": "=>x",
    "highway=footway, access=yes": "==x",
    "highway=footway, bicycle=yes": "==x",
    "highway=steps": "==x",
    "highway=steps, oneway=yes": ">>x",
    "highway=corridor": "=xx",
    "man_made=pier": "==x",
    "man_made=pier, access=no": "xxx",
    "railway=platform": "==x",
    "railway=rail": "xxx",
    "waterway=canal, foot=yes": "xxx",
    "highway=pedestrian, area=yes": "==x",
    "highway=pedestrian, access=yes": "===",
    "highway=service, area=yes": "==x",
    "highway=service, service=emergency_access, access=yes": "==x",
    "smoothness=impassable": "==x",
    "status=impassable": "==x",
    "impassable=yes": "xxx",
    "highway=path": "==x",
    "highway=track": "==x",
    "highway=track, access=permissive": "===",
    "highway=track, motor_vehicle=yes": "===",
    "highway=cycleway": "x=x",
    "highway=cycleway, foot=designated, oneway=yes": "=>x",
    "highway=construction, foot=yes": "xxx",
    "access=private": "xxx",
    "access=destination": "xxx",
    "motor_vehicle=destination": "==x",
    "access=restricted": "xxx",
    "access=no, foot=yes": "=xx",
    "access=no, vehicle=permissive": "x==",
    "access=no, motorcar=unknown": "xxx",
    "vehicle=no, bicycle=yes": "==x",
    "motor_vehicle=no, motorcar=yes": "===",
    "motor_vehicle=agricultural;forestry": "==x",
    "motor_vehicle=delivery; yes": "===",
    "foot=no, bicycle=use_sidepath": "x==",
    "motor_vehicle:backward=no": "==>",
    "motor_vehicle:backward=private": "==>",
    "route=ferry": "===",
    "route=shuttle_train, motorcar=yes, foot=no, bicycle=no": "xx=",
    "route=ferry, foot=yes": "==x",
    "route=ferry, foot=yes, motor_vehicle=yes, oneway=yes": ">>>",
    "route=ferry, access=no": "xxx",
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
    "oneway=yes, cycleway:both=lane": "==>",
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
        "barrier=bollard, bollard=rising": "===",
        "barrier=stile": "==x",
        "barrier=coupure": "===",
        "barrier=yes": "===",
        "barrier=jersey_barrier": "==x",
        "barrier=gate, locked=yes, foot=yes": "=xx",
        "barrier=gate, access=no": "xxx",
        "motor_vehicle=no": "==x",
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
        "maxspeed=500": 60,
        "highway=residential, maxspeed=none": 30,
        "highway=living_street, zone:traffic=DE:urban": 10,
        "highway=service, source:maxspeed=DE:rural": 20,
        "highway=residential, zone:maxspeed=DE:20": 20,
        "highway=residential, maxspeed=DE:urban": 50,
        "maxspeed=-5": 60,
        "maxspeed=5 furlongs": 60,
        "": 60,
    }.items(),
)
def test_the_spellings_of_a_speed_limit(tags, limit):
    assert speed_limit({"highway": "primary"} | tags_of(tags), "forward") == pytest.approx(limit, abs=0.01)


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
    found = town.block("maxspeed=30 mph").minutes(WEST, EAST, mode=mode, speed=speed)
    assert found == pytest.approx([24 / kmh for kmh in fastest_first], rel=1e-3)


def test_a_car_takes_the_quickest_route_under_a_time_and_the_shortest_under_a_length(town):
    town.block("maxspeed:forward=60, maxspeed:backward=10")
    assert town.minutes(WEST, EAST)[0] == pytest.approx(0.4, rel=1e-3)
    assert town.minutes(EAST, WEST)[0] == pytest.approx(2, rel=1e-3)
    assert town.minutes((100, -100), EAST)[0] == pytest.approx(0.3 + 0.3, rel=1e-3)
    assert town.distance(EAST, WEST) == about(DIRECT)


@pytest.mark.parametrize(
    ("tags", "times_slower"),
    {
        "bicycle=dismount": 3,
        "highway=footway": 3,
        "highway=footway, bicycle=yes": 1,
        "highway=steps, bicycle=yes": 3,
        "man_made=pier": 3,
        "smoothness=impassable": 3,
        "oneway=-1": 3,
        "oneway=-1, oneway:bicycle=no": 1,
    }.items(),
)
def test_a_bicycle_is_pushed_at_a_third_of_the_speed(town, tags, times_slower):
    town.block(tags, size=(400, 1000))
    assert town.minutes(WEST, EAST, mode="bike", speed=[12]) == pytest.approx([2 * times_slower], rel=1e-3)


@pytest.mark.parametrize(
    "tags", ["oneway=-1, foot=no", "oneway=-1, junction=roundabout", "oneway=-1, bicycle:forward=no"]
)
def test_where_a_bicycle_is_not_pushed_against_the_traffic(town, tags):
    town.block(tags, size=(400, 1000))
    assert town.minutes(WEST, EAST, mode="bike", speed=[12]) == pytest.approx([12], rel=1e-3)
