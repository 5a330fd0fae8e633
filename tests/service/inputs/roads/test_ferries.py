import pytest

from fmclp_service.inputs.roads.rules.ferries import crossing_minutes
from tests.service.inputs.roads.maps import about

WEST, EAST = (-100, 0), (700, 0)
SPEED = {"mode": "walk", "speed": [2, 3, 6]}  # 100 m take 1, 2 or 3 minutes


def roughly(*minutes):
    return pytest.approx(minutes, abs=0.01)


def banks(town):
    return town.way(WEST, (0, 0)).way((600, 0), EAST)


@pytest.mark.parametrize("direction", ["to-site", "from-site"])
@pytest.mark.parametrize(
    ("tags", "minutes"),
    [
        ("duration=00:05", (7, 19, 31)),
        ("duration=5, interval=01:00", (7, 39, 71)),
        ("duration=soon, interval=0", (5.6, 17.6, 29.6)),
    ],
)
def test_the_crossing_is_crisp_and_the_wait_is_fuzzy(town, tags, minutes, direction):
    banks(town).way((0, 0), (100, 0), (600, 0), tags=f"route=ferry, {tags}")
    found = town.pairs([WEST], [EAST], minutes[0] + 0.01, timed=True, direction=direction, **SPEED)
    assert (found.values[0].tolist(), found.warnings) == (roughly(*minutes), ())
    assert "a wait for each ferry" in found.facts["Distances"]
    assert town.distance(WEST, EAST, reach=minutes[0] - 0.01, timed=True, **SPEED) is None


def test_other_shapes_of_speed_and_a_length(town):
    banks(town).way((0, 0), (600, 0), tags="route=ferry, duration=5, interval=30")
    assert town.minutes(WEST, EAST, mode="walk", speed=[6]) == roughly(2 + 5 + 15)
    assert town.minutes(WEST, EAST, mode="walk", speed=[2, 3, 6, 6]) == roughly(7, 17, 29, 41)
    assert town.minutes(WEST, EAST, mode="drive") == roughly(5.4, 20.53, 35.8)
    assert town.distance(WEST, EAST) == about(800)


def test_each_case_takes_its_own_best_route(town):
    """At best the ferry is there, and at worst the bridge is quicker."""
    banks(town).way((0, 0), (600, 0), tags="route=ferry, duration=2").way(
        (0, 0), (0, 50), (600, 50), (600, 0)
    )
    assert town.minutes(WEST, EAST, reach=5, **SPEED) == roughly(4, 16, 27)


def test_a_slow_walker_may_take_a_ferry_that_a_quick_one_does_not(town):
    banks(town).way((0, 0), (600, 0), tags="route=ferry, duration=10, interval=2")
    town.way((0, 0), (0, 50), (600, 50), (600, 0))
    assert town.minutes(WEST, EAST, **SPEED) == roughly(9, 15, 18)


@pytest.mark.parametrize(("landing", "waits"), [(False, 1), (True, 2)])
def test_one_waits_once_for_each_ferry(town, landing, waits):
    banks(town)
    for ends in (((0, 0), (300, 0)), ((300, 0), (600, 0))):
        town.way(*ends, tags="route=ferry, duration=2")
    if landing:
        town.way((300, 0), (300, 50))
    assert town.minutes(WEST, EAST, reach=7, **SPEED) == roughly(6, 8 + 10 * waits, 10 + 20 * waits)


def test_places_at_the_landings_wait_too_and_far_ones_are_untouched(town):
    banks(town).way((0, 0), (600, 0), tags="route=ferry, duration=2").way(WEST, (-3000, 0))
    found = town.pairs([(0, 0), (-2900, 0)], [(-3000, 0), (600, 0)], 3, timed=True, **SPEED)
    assert found.values.tolist() == [roughly(1, 2, 3), roughly(2, 12, 22)]


@pytest.mark.parametrize(
    ("text", "minutes"),
    {"45": 45, "1:30": 90, "00:02:30": 2.5, "PT1H5M": 65, "20 min": 20, "": 6, "-5": 6, "9" * 400: 6}.items(),
    ids=range(8),
)
def test_the_spellings_of_a_duration(text, minutes):
    assert crossing_minutes({"duration": text}, 1000) == pytest.approx(minutes)
