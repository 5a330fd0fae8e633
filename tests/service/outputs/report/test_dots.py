import numpy as np
import pytest

from fmclp_service.outputs.report.comparison import compare
from fmclp_service.outputs.report.dots import MOST_POINTS, MOST_SQUARES, Cover, Dots, cover_by_plan, gather
from tests.service.outputs.builders import VILLAGE_PLANS, make_instance, make_result, village


def covers(instance, dots, plans):
    comparison = compare(instance, make_result(instance, plans))
    return [cover.tolist() for cover in cover_by_plan(instance, dots, comparison)]


def test_few_points_are_a_dot_each():
    instance = village()
    assert covers(instance, gather(instance.points.coordinates), VILLAGE_PLANS) == [
        [Cover.NONE, Cover.ALL, Cover.NONE, Cover.ALL],
        [Cover.ALL, Cover.NONE, Cover.NONE, Cover.ALL],
    ]


def test_a_square_is_covered_by_its_share_of_demand():
    places = [(0, 0), (5, 0), (10, 0)]
    instance = make_instance(places, [10, 1, 1], places, 1)
    square = Dots(np.arange(3), np.array([0]), np.zeros((1, 2)), side=20)
    assert covers(instance, square, [[], [1, 2], [0], [0, 1, 2]]) == [[cover] for cover in Cover]


def test_many_points_fall_into_squares_that_an_outlier_does_not_coarsen():
    positions = np.random.default_rng(0).random((3 * MOST_POINTS, 2)) * 100
    positions[:2] = [(np.nan, np.nan), (50_000, 50_000)]
    dots = gather(positions)
    assert dots.side == pytest.approx(1.5)
    assert len(dots.starts) <= MOST_SQUARES
    assert sorted(dots.members) == list(range(1, len(positions)))
    away = positions[dots.members] - np.repeat(dots.positions, dots.counts, axis=0)
    assert np.abs(away).max() <= 0.75 + 1e-9


def test_many_points_in_one_place_are_one_dot():
    dots = gather(np.full((MOST_POINTS + 1, 2), 3.0))
    assert dots.counts.tolist() == [MOST_POINTS + 1]
    assert dots.positions[0] == pytest.approx([3, 3])
