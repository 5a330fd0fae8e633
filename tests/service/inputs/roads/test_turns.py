"""Turn restrictions: on a junction, and on random grids against a search of all paths."""

import heapq
import random
from itertools import pairwise, product

import pytest

from tests.service.inputs.roads.maps import Map, about

WEST, MIDDLE, NORTH, EAST, SOUTH = (-100, 0), (0, 0), (0, 100), (200, 0), (0, -400)
LEFT, AROUND = 200, 100 + 200 + 100 + 200


@pytest.fixture
def junction(town):
    """Ways 1 to 4 lead west, north, east and south. Way 5 leads round from the east to the north."""
    for end in (WEST, NORTH):
        town.way(end, MIDDLE)
    return town.way(MIDDLE, (10, 0), EAST).way(MIDDLE, SOUTH).way(EAST, (200, 100), NORTH)


@pytest.mark.parametrize(
    ("tags", "target", "bound"),
    [
        ("restriction=no_left_turn", 2, "bike drive"),
        ("restriction=only_straight_on", 3, "bike drive"),
        ("restriction=no_left_turn, except=psv; bicycle", 2, "drive"),
        ("restriction=no_left_turn, except=motorcar", 2, "bike"),
        ("restriction=no_left_turn, restriction:bicycle=give_way", 2, "drive"),
        ("restriction:motorcar=no_left_turn", 2, "drive"),
        ("restriction:bicycle=only_straight_on", 3, "bike"),
        ("type=restriction:motor_vehicle, restriction=no_left_turn", 2, "drive"),
        ("type=restriction:hgv, restriction=no_left_turn", 2, ""),
        ("restriction:hgv=no_left_turn", 2, ""),
        ("restriction:conditional=no_left_turn @ (07:00-09:00)", 2, ""),
        ("restriction=no_left_turn, hour_on=7", 2, ""),
        ("restriction=no_right_turn_on_red", 2, ""),
    ],
)
def test_whom_a_restriction_binds(junction, tags, target, bound):
    junction.restriction(tags, [1], MIDDLE, [target])
    for mode in ("walk", "bike", "drive"):
        assert junction.distance(WEST, NORTH, mode=mode) == about(AROUND if mode in bound else LEFT), mode


def test_it_holds_in_the_direction_of_travel_and_not_for_places_at_the_junction(junction):
    junction.restriction("restriction=no_entry", [1, 4], MIDDLE, [2])
    assert junction.distance(NORTH, WEST, direction="from-site") == about(AROUND)
    assert junction.distance(SOUTH, (0, 50)) == about(400 + 500 + 50)
    assert junction.distance(NORTH, WEST) == about(LEFT)
    assert [junction.distance(WEST, MIDDLE), junction.distance(MIDDLE, NORTH)] == about([100, 100])


def test_a_car_turns_round_at_a_dead_end_but_not_at_a_bend(town):
    town.way(WEST, MIDDLE).way(MIDDLE, NORTH).way(MIDDLE, (10, 0), (500, 0), (900, 0))
    town.restriction("restriction=no_left_turn", [1], MIDDLE, [2])
    assert town.distance(WEST, NORTH) == about(100 + 2 * 900 + 100)


def test_nor_at_the_next_junction(town):
    town.way(WEST, MIDDLE).way(MIDDLE, NORTH).way(MIDDLE, (400, 0), (900, 0)).way((400, 0), (400, -300))
    town.restriction("restriction=no_left_turn", [1], MIDDLE, [2])
    assert town.distance(WEST, NORTH) == about(100 + 2 * 700 + 100)


def test_a_restriction_by_way_of_several_ways(town):
    town.way(WEST, MIDDLE).way((0, 20), MIDDLE).way((0, 20), (0, 50)).way((0, 50), (-100, 50))
    town.way(MIDDLE, EAST, (200, 50), (0, 50)).restriction("restriction=no_u_turn", [1], [3, 2], [4])
    assert town.distance(WEST, (-100, 50)) == about(100 + 200 + 50 + 300)
    assert town.distance(WEST, (0, 40)) == about(140)
    assert town.distance((50, 0), (-100, 50)) == about(200)


def test_a_way_that_the_mode_cannot_take_is_not_forced_on_it(junction):
    junction.ways[2][1]["bicycle"] = "no"
    junction.restriction("restriction=only_straight_on", [1], MIDDLE, [3])
    found = junction.pairs([WEST], [NORTH], mode="bike")
    assert (found.values[0, 0], len(found.notes)) == (about(LEFT), 1)


@pytest.mark.parametrize(
    ("sources", "via", "targets"),
    [
        ([], MIDDLE, [3]),
        ([1], [], [3]),
        ([1], MIDDLE, []),
        ([1], MIDDLE, [99]),
        ([1], [99], [3]),
        ([1], SOUTH, [3]),
        ([1], [4, 5], [3]),
        ([1], [3, 3], [5]),
        ([3], (10, 0), [3]),
    ],
)
def test_a_broken_relation_is_passed_over_and_counted(junction, sources, via, targets):
    found = junction.restriction("restriction=only_straight_on", sources, via, targets).pairs([WEST], [NORTH])
    assert found.values[0, 0] == about(LEFT)
    assert "1 of its turn restrictions cannot be used" in found.notes[1]


def test_a_restriction_deleted_in_an_editor_is_gone(junction):
    junction.restriction("restriction=no_left_turn", [1], MIDDLE, [2])
    junction.write([line.replace("<relation ", '<relation action="delete" ') for line in junction.elements()])
    assert junction.distance(WEST, NORTH) == about(LEFT)


def lawful_lengths(neighbours, signs, start):
    """Remembers the last four corners, which is enough for every sign. All of the grid is near one."""

    def breaks(path):
        return any(
            any(
                path[-last - 1 : -1] == sign[:last] and path[-1] != sign[last] for last in range(2, len(sign))
            )
            if is_only
            else path[-len(sign) :] == sign
            for sign, is_only in signs
        )

    best, seen, queue = {}, set(), [(0, (start,))]
    while queue:
        metres, path = heapq.heappop(queue)
        if path not in seen:
            seen.add(path)
            best.setdefault(path[-1], metres)
            lawful = [corner for corner in neighbours[path[-1]] if not breaks((*path, corner))]
            for corner in [it for it in lawful if (it,) != path[-2:-1]] or lawful:
                heapq.heappush(queue, (metres + 10, (*path[-3:], corner)))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_random_restrictions_against_all_paths(tmp_path, seed):
    rng, town, corners = random.Random(seed), Map(tmp_path), list(product(range(0, 31, 10), repeat=2))
    neighbours = {a: [b for b in corners if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 10] for a in corners}
    numbers, signs = {}, []
    for a, b in [(here, there) for here in corners for there in neighbours[here] if here < there]:
        numbers[a, b] = numbers[b, a] = len(town.way(*rng.sample([a, b], 2)).ways)
    while len(signs) < 10:
        path = [rng.choice(corners)]
        for _ in range(rng.choice([2, 2, 3, 4])):
            path.append(rng.choice(neighbours[path[-1]]))
        is_only = rng.random() < 0.3
        if len(set(path)) == len(path) and not any(only and it[:2] == tuple(path[:2]) for it, only in signs):
            first, *middle, last = (numbers[ends] for ends in pairwise(path))
            sign = "only_straight_on" if is_only else "no_left_turn"
            town.restriction(f"restriction={sign}", [first], middle or path[1], [last])
            signs.append((tuple(path), is_only))
    direction = rng.choice(["to-site", "from-site"])
    found = town.pairs(corners, corners, direction=direction)
    ends = (found.points, found.sites) if direction == "to-site" else (found.sites, found.points)
    ours = {(corners[a], corners[b]): metres for a, b, metres in zip(*ends, found.values[:, 0], strict=True)}
    right = {(a, b): metres for a in corners for b, metres in lawful_lengths(neighbours, signs, a).items()}
    assert ours == pytest.approx(right, abs=0.2)
