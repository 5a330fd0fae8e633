"""Snapping, and the routes between the spots."""

import numpy as np
import pytest

from tests.service.inputs.roads.maps import Map, about


def test_a_distance_is_the_way_to_the_street_the_path_and_the_way_from_it(town):
    assert town.block().distance((100, -30), (440, 200)) == about(30 + 300 + 200 + 40)


def test_a_long_segment_wins_over_many_nearer_nodes(town):
    town.way((-9000, 0), (9000, 0), (9000, 50), (100, 50)).way(*((x, 50) for x in range(100, -100, -1)))
    assert town.distance((0, 20), (-700, -5)) == about(20 + 700 + 5)


@pytest.mark.parametrize(
    ("point", "site", "metres"),
    [
        ((100, -10), (300, 20), 230),
        ((300, 20), (100, -10), 1230),
        ((100, -10), (100, 20), 30),
        ((100, -10), (100, -10), 0),
        ((0.2, 0), (0, 100), 100.2),
    ],
)
def test_places_on_one_one_way_segment(town, point, site, metres):
    town.block("oneway=yes")
    assert town.distance(point, site) == about(metres)
    assert town.distance(site, point, direction="from-site") == about(metres)


def test_neighbours_need_not_reach_an_end_of_their_segment(town):
    assert town.block().distance((190, 0), (210, 0), reach=25) == about(20)


def test_a_site_covers_its_own_place_however_far_the_street(town):
    assert town.block().distance((200, -200), (200, -200), reach=0) == 0


def test_ways_that_share_their_nodes_do_not_add_up(town):
    town.block("oneway=yes").way((400, 0), (0, 0), tags="oneway=yes").way((0, 0), (400, 0), tags="oneway=yes")
    assert town.distance((100, 0), (300, 0)) == town.distance((300, 0), (100, 0)) == about(200)
    assert town.distance((0, 50), (400, 50)) == about(500)


def test_two_nodes_at_one_spot_are_joined(town):
    town.way((0, 0), (100, 0), (200, 0), (200, 1e-6), (200, 1e-6), (300, 0), (400, 0))
    assert town.distance((0, 0), (400, 0)) == about(400)


def test_a_bridge_does_not_meet_the_street_below(town):
    town.block().way((200, -100), (200, 100), (0, 300))
    assert town.distance((200, -50), (250, 0)) == about(150 + 200 * 2**0.5 + 300 + 250)


@pytest.mark.parametrize("scrap", [[(100, -55), (300, -55)], [(100, -55), (300, -55), (300, -1200)]])
def test_nothing_snaps_to_a_scrap(town, scrap):
    town.block(size=(5000, 5000)).way(*scrap)
    found = town.pairs([(200, -50)], [(0, 0)])
    assert (found.values[0, 0], found.warnings) == (about(250), ())


def test_a_one_way_street_out_of_the_extract_traps_nobody(town):
    town.block().way((400, 0), (450, 0), (700, 0), tags="oneway=yes")
    assert town.distance((0, 0), (600, 10)) == about(610)
    assert town.distance((600, 50), (0, 0)) == about(200 + 50 + 400)


def test_a_lone_one_way_street_is_taken_as_it_is(town):
    town.way((0, 0), (200, 0), (400, 0), tags="oneway=yes")
    assert town.distance((50, 0), (350, 0)) == about(300)
    assert town.distance((350, 0), (50, 0)) is None


@pytest.mark.parametrize(("length", "gap"), [(4000, 50), (1200, 400)], ids=["other bank", "island"])
def test_separate_towns_are_no_scraps(town, length, gap):
    town.block(size=(5000, 5000)).way((0, -gap), (length, -gap))
    points = [(0, 0), (100, 0), (100, -gap - 5)]
    found = town.pairs(points, [(300, 0), (300, -gap)], point_ids=["a", "b", "c"])
    assert (found.sites.tolist(), found.points.tolist()) == ([0, 0, 1], [0, 1, 2])
    assert found.values[:, 0] == about([300, 200, 205])
    assert '1 of 3 points ("c") lies on streets that are not connected' in found.warnings[0]


def test_a_one_way_bridge_is_not_jumped_the_other_way(town):
    town.block().way((0, 0), (0, -100), tags="oneway=yes").way((0, -100), (1200, -100))
    assert town.distance((100, 0), (100, -100)) == about(300)
    assert town.distance((100, -100), (100, 0)) is None


@pytest.mark.parametrize("origin", [(179.998, -16.8), (-0.002, 51.5), (25, 70)])
def test_anywhere_on_earth(tmp_path, origin):
    found = Map(tmp_path, origin).block().pairs([(100, -30)], [(440, 200)])
    assert found.values[0, 0] == pytest.approx(570, abs=0.1)
    assert (len(found.streets.coordinates), found.warnings) == (6, ())


def test_each_site_keeps_the_pairs_whose_lowest_time_is_within_its_own_reach(town):
    points = [(x, 0) for x in (50, 150, 250, 350)]
    found = town.block().pairs(points, [(0, 0), (0, 0)], [3, 1], timed=True, mode="walk", speed=[1, 2, 6])
    assert list(zip(found.sites, found.points, strict=True)) == [(0, 0), (0, 1), (0, 2), (1, 0)]
    assert found.values[2] == pytest.approx([2.5, 7.5, 15], rel=1e-3)


def test_a_pair_exactly_at_the_radius_is_kept(town):
    lowest = town.block().distance((37, -11), (400, 123), timed=True)
    assert town.distance((37, -11), (400, 123), reach=lowest, timed=True) == lowest
    assert town.distance((37, -11), (400, 123), reach=lowest * 0.999999, timed=True) is None


def test_many_sites_along_a_street(town):
    town.way(*((x, 0) for x in range(0, 9001, 30)))
    rng = np.random.default_rng(1)
    points, sites = (rng.uniform((0, -40), (9000, 40), (count, 2)) for count in (200, 600))
    reach, told = rng.uniform(50, 500, len(sites)), []
    found = town.pairs(points, sites, reach, progress=lambda *news: told.append(news))
    metres = np.abs(sites[:, [0]] - points[:, 0]) + np.abs(sites[:, [1]]) + np.abs(points[:, 1])
    within = np.nonzero(metres <= reach[:, None])
    assert np.array_equal([found.sites, found.points], within)
    assert found.values[:, 0] == about(metres[within])
    assert (told[0][0], told[-1]) == ("Reading the streets", ("Measuring routes", 600, 600))


def test_far_places_are_counted(town):
    found = town.block().pairs([(0, 0), (0, -240), (0, -300), (0, -2000)], [(0, 0), (0, 900)])
    assert "2 of 4 points lie far from any usable street" in found.warnings[0]
    assert "up to 2,000 m" in found.warnings[0]
    assert "1 of 2 sites lies far" in found.warnings[1]
    assert found.values[3, 0] == about(2000)


def test_the_background_has_the_streets_of_all_modes_near_the_data(town):
    town.way((-9000, 0), (-5000, 0), (5000, 0), (9000, 0), tags="highway=primary_link")
    town.way((0, 9000), (100, 9000)).way((0, 50), (50, 50), (50, 90), tags="highway=footway")
    streets = town.pairs([(0, 0)], [(100, 0)]).streets
    assert (streets.starts.tolist(), streets.ranks.tolist()) == ([0, 2], [1, 5])
    drawn = town.degrees([(-5000, 0), (5000, 0), (0, 50), (50, 50), (50, 90)])
    assert streets.coordinates == pytest.approx(drawn, abs=1e-7)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mode": "fly"}, '--mode "fly" is unknown. Choose one of "walk", "bike", "drive"'),
        ({"direction": "up"}, '--direction "up" is unknown'),
        ({"max_pairs": 0}, "more than 0 pairs"),
        ({"points": [(0, np.nan)]}, "each with a lat and a lon"),
        *(
            ({"speed": speed}, "--speed takes km/h")
            for speed in ([], [0], [5, 4, 3], [np.nan], [1, 2, np.inf])
        ),
    ],
)
def test_bad_options_are_refused(town, options, words):
    assert words in town.block().refusal(**options)


def test_a_speed_under_a_length_is_said_to_be_unused(town):
    assert "--speed is not used" in town.block().pairs([(0, 0)], [(9, 0)], speed=[5]).warnings[0]
