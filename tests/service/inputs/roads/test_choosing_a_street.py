"""A place joins the streets where one can, and crosses no gap or water in silence."""

import pytest

from tests.service.inputs.roads.maps import about

HOME, SITE = (200, 10), (400, 0)


def town_with_a_lane(town, tags):
    """The south side passes 10 m from the home. The home's own lane ends 60 m from it, and leads north."""
    town.way((0, 0), (400, 0), tags=tags).way((400, 0), (400, 300), (200, 300), (0, 300), (0, 0))
    return town.way((200, 300), (200, 70))


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        *(
            (tags, 790)
            for tags in ("highway=motorway", "highway=motorway_link", "highway=trunk, motorroad=yes")
        ),
        *((tags, 790) for tags in ("bridge=yes", "bridge=viaduct", "tunnel=yes", "route=ferry")),
        *((tags, 210) for tags in ("highway=trunk", "bridge=no", "tunnel=building_passage")),
    ],
)
@pytest.mark.parametrize("direction", ["to-site", "from-site"])
def test_nobody_steps_onto_a_motorway_a_bridge_or_into_a_tunnel(town, tags, metres, direction):
    assert town_with_a_lane(town, tags).distance(HOME, SITE, direction=direction) == about(metres)


def test_a_map_of_bridges_alone_is_taken_as_it_is(town):
    assert town.way((0, 0), SITE, tags="bridge=yes").distance(HOME, SITE) == about(210)


@pytest.mark.parametrize(
    ("tags", "length", "gap"),
    [("highway=residential", 2400, 200), ("highway=residential", 300, 80), ("highway=path", 1200, 120)],
)
def test_nobody_leaves_a_real_street_for_another_across_a_gap(town, tags, length, gap):
    town.block(size=(20_000, 20_000)).way((0, -gap), (length, -gap), tags=tags)
    found = town.pairs([(100, -gap - 5), (0, 0), (50, 0)], [SITE], mode="walk")
    assert found.points.tolist() == [1, 2]
    assert "1 of 3 points lies on streets that are not connected" in found.warnings[0]


def test_a_stray_path_is_no_real_street(town):
    town.block(size=(20_000, 20_000)).way((0, -150), (600, -150), tags="highway=footway")
    assert town.distance((100, -150), SITE, mode="walk") == about(450)


BANKS = [[(-500, -20), (900, -20)], [(-500, -40), (900, -40)]]
OBSTACLES = {
    "river": [("waterway=river", BANKS[0])],
    "canal": [("waterway=canal", BANKS[0])],
    "lake": [("natural=water", [*BANKS[0], *BANKS[1][::-1], BANKS[0][0]])],
    "strait": [("natural=coastline", bank) for bank in BANKS],
    "motorway": [("highway=motorway", BANKS[0])],
}


@pytest.mark.parametrize("lines", OBSTACLES.values(), ids=OBSTACLES)
def test_a_place_keeps_to_its_own_side_or_is_named(town, lines):
    town.block()
    for tags, corners in lines:
        town.way(*corners, tags=tags)
    found = town.pairs([(100, -60)], [SITE], mode="walk", point_ids=["a"])
    assert found.values[0, 0] == about(360)
    assert '("a") lies across a river, other water or a motorway' in found.warnings[0]

    town.way(SITE, (400, -200), tags="bridge=yes").way((400, -200), (0, -200)).write()
    found = town.pairs([(100, -60)], [SITE], mode="walk")
    assert (found.values[0, 0], found.warnings) == (about(140 + 300 + 200), ())


def test_across_a_river_even_a_scrap_is_ones_street(town):
    town.block().way(*BANKS[0], tags="waterway=river").way((90, -70), (110, -70), tags="highway=service")
    assert town.distance((100, -60), SITE) is None


@pytest.mark.parametrize("tags", ["waterway=river, tunnel=culvert", "waterway=stream", "natural=coastline"])
def test_what_is_no_obstacle(town, tags):
    """Beyond a single shore lies the middle of a grid cell whose people live on land."""
    assert town.block().way(*BANKS[0], tags=tags).pairs([(100, -60)], [SITE]).warnings == ()
