"""Private streets and gates serve the places on and behind them, and no route passes through."""

import pytest

from tests.service.inputs.roads.maps import about

WEST, EAST = (0, 0), (400, 0)
WAYS = ["access=private", "access=destination", "access=customers", "access=permit"]
GATES = ["barrier=gate, access=private", "barrier=lift_gate, access=destination", "barrier=gate, locked=yes"]


def both_ways(town, here, there, **options):
    """The metres, which are the same there and back, whichever end is the site."""
    (metres, *others) = (
        town.distance(*ends, direction=direction, **options)
        for ends in ((here, there), (there, here))
        for direction in ("to-site", "from-site")
    )
    assert others == [about(metres)] * 3
    return metres


@pytest.mark.parametrize(("tags", "mode"), [*zip(WAYS, ["walk", "bike", "drive", "drive"], strict=True)])
def test_a_home_leaves_its_private_street_by_either_end(town, tags, mode):
    town.block(tags)
    assert both_ways(town, (100, -10), (0, 100), mode=mode) == about(210)
    assert both_ways(town, (100, -10), (400, 100), mode=mode) == about(410)
    assert both_ways(town, (0, 100), (400, 100), mode=mode) == about(800)


@pytest.mark.parametrize("length", [300, 30_000], ids=["small", "larger than the town"])
@pytest.mark.parametrize("gate", GATES)
def test_a_home_behind_a_gate_does_not_jump_the_fence(town, gate, length):
    town.block().way(EAST, (400, -30), (400, -60), (400 - length, -60)).node_tags[400, -30] = gate
    assert both_ways(town, (200, -50), (200, 0)) == about(10 + 200 + 60 + 200)
    assert both_ways(town, (200, -50), (400, -30)) == about(10 + 200 + 30)
    assert town.pairs([(200, -50), WEST], [EAST]).warnings == ()


def test_nobody_passes_through_an_estate_with_two_gates(town):
    town.way(WEST, (50, 0), (200, 0), (350, 0), EAST, (400, 300), (0, 300), WEST)
    town.node_tags |= {(50, 0): GATES[0], (350, 0): GATES[0]}
    assert both_ways(town, (10, 0), (390, 0)) == about(1020)
    assert both_ways(town, (100, 0), (390, 0)) == about(290)
    assert both_ways(town, (100, 0), (300, 0)) == about(200)


def test_nor_through_a_gate_and_out_by_a_one_way_street(town):
    town.way(WEST, (50, 0)).way((50, 0), (200, 0), EAST, tags="oneway=yes").way(
        EAST, (400, 300), (0, 300), WEST
    )
    town.node_tags[50, 0] = GATES[0]
    assert town.distance((0, 10), (400, 10)) == about(980)
    assert town.distance((0, 10), (300, 0)) == about(310)
    assert town.distance((100, 0), (0, 10)) == about(300 + 990)


def test_from_one_private_street_to_another_but_not_through_a_third(town):
    town.block(WAYS[0]).way(WEST, (-100, 0), tags=WAYS[0]).way(EAST, (500, 0), tags=WAYS[0])
    assert both_ways(town, (-50, 0), (450, 0)) == about(1100)
    town.way((0, 300), (-100, 300), tags=WAYS[0]).write()
    assert both_ways(town, (-50, 300), (450, 0)) == about(50 + 300 + 450)


def test_a_home_on_a_destination_street_may_not_cut_through_private_ground(town):
    town.way((-100, 0), WEST, tags="access=destination").way(WEST, (0, 300), tags="access=destination")
    town.way(WEST, EAST, tags="access=private").way((0, 300), (400, 300), EAST)
    assert both_ways(town, (-50, 0), (400, 10)) == about(50 + 990)
    assert both_ways(town, (100, 0), (0, 300)) == about(400)


def test_a_gate_on_a_private_street_is_no_further_hindrance(town):
    town.way(WEST, (50, 0), EAST, tags=WAYS[0]).way(EAST, (400, 300), (0, 300), WEST)
    town.node_tags[50, 0] = GATES[0]
    assert both_ways(town, (100, 0), (0, 10)) == about(110)


def test_untagged_streets_within_an_estate_are_part_of_it(town):
    town.way(WEST, (20, 0), tags=WAYS[0]).way((20, 0), (60, 0)).way((60, 0), EAST, tags=WAYS[0])
    town.way(EAST, (400, 300), (0, 300), WEST)
    assert both_ways(town, (100, 0), (0, 10)) == about(110)
    assert both_ways(town, (400, 10), (0, 10)) == about(980)


def test_the_only_way_between_two_towns_is_taken(town):
    town.block().way(EAST, (600, 0), tags=WAYS[0]).way((600, 0), (3000, 0))
    assert both_ways(town, WEST, (1000, 0)) == about(1000)


def test_a_map_of_private_streets_alone(town):
    town.way(WEST, (200, 0), EAST, tags=WAYS[0])
    assert both_ways(town, (10, 0), (390, 0)) == about(380)


@pytest.mark.parametrize(("grade", "metres"), [("grade2", 600), ("grade5", 200)])
def test_a_car_takes_a_firm_track_to_a_farm(town, grade, metres):
    town.block().way(EAST, (400, -100), (200, -100), tags=f"highway=track, tracktype={grade}")
    assert both_ways(town, (200, -100), (100, 0)) == about(metres)


def test_a_private_way_may_share_its_nodes_with_a_public_one(town):
    town.block("oneway=yes").way(WEST, EAST, tags=WAYS[0]).way(WEST, (0, 300), tags="route=ferry")
    assert [town.distance(WEST, EAST), town.distance(EAST, WEST)] == about([400, 1000])
