import numpy as np
import pytest

from fmclp_service.outputs.report.map.dots import MOST_POINTS, MOST_SQUARES, Dots, gather


@pytest.mark.parametrize(
    ("shares", "percentage"),
    [((0, 0, 1), 0), ((0, 1, 0), 1), ((0.4, 0.4, 0), 40), ((1, 0, 1), 99), ((1, 1, 0), 100)],
)
def test_a_square_is_covered_by_its_share_of_demand_and_never_rounded_to_all_or_nothing(shares, percentage):
    square = Dots(np.arange(3), np.array([0]), np.zeros((1, 2)), side=20)
    assert square.percentages(np.array(shares, dtype=float), np.array([1e4, 1, 0])).tolist() == [percentage]


def test_many_points_fall_into_squares_that_an_outlier_does_not_coarsen():
    positions = np.random.default_rng(0).random((3 * MOST_POINTS, 2)) * 100
    positions[:2] = [(np.nan, np.nan), (50_000, 50_000)]
    dots = gather(positions)
    assert dots.side == pytest.approx(1)
    assert len(dots.starts) <= MOST_SQUARES
    assert sorted(dots.members) == list(range(1, len(positions)))
    away = positions[dots.members] - np.repeat(dots.positions, dots.counts, axis=0)
    assert np.abs(away).max() < dots.side


def test_many_points_in_one_place_are_one_dot():
    dots = gather(np.full((MOST_POINTS + 1, 2), 3.0))
    assert dots.counts.tolist() == [MOST_POINTS + 1]
    assert dots.positions[0] == pytest.approx([3, 3])
