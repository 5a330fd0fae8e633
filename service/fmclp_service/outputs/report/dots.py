"""The dots on the map: a dot per demand point or, where those are too many, per square of a grid."""

import sys
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.outputs.report.comparison import Comparison
from fmclp_service.outputs.report.projection import located
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.fuzzy import central
from fmclp_worker.model.instance import Instance

MOST_POINTS = 10_000
MOST_SQUARES = 5_000

# A square's side is one of these times a power of ten, so that the caption can give it.
_ROUND_SIDES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


class Cover(IntEnum):
    """How much of a dot a plan covers. The page's script knows these values."""

    NONE = 0
    UNDER_HALF = 1
    HALF_OR_MORE = 2
    ALL = 3


@dataclass(frozen=True, eq=False)
class Dots:
    members: Indices  # the points that have coordinates, dot after dot
    starts: Indices  # where each dot begins in `members`
    positions: Floats
    side: float | None = None  # of the grid's squares

    @property
    def counts(self) -> Indices:
        return np.diff(self.starts, append=len(self.members))

    def add_up(self, per_point: Floats) -> Floats:
        sums: Floats = np.add.reduceat(per_point[self.members], self.starts)
        return sums

    def spacing(self) -> float | None:
        """The usual distance from a dot to the next, which says how large dots can be drawn."""
        places = np.unique(self.positions, axis=0)
        if len(places) < 2:
            return None
        gaps, _ = cKDTree(places).query(places, k=[2])
        return float(np.median(gaps))


def gather(positions: Floats) -> Dots:
    points = np.flatnonzero(located(positions))
    positions = positions[points]
    if len(points) <= MOST_POINTS:
        return Dots(points, np.arange(len(points)), positions)
    corner = positions.min(axis=0)
    offsets = positions - corner
    side = _finest_side(offsets)
    squares = _squares(offsets, side)
    order = np.argsort(squares)
    starts = np.flatnonzero(np.diff(squares[order], prepend=-1))
    centres = corner + (np.floor(offsets[order[starts]] / side) + 0.5) * side
    alone = np.diff(starts, append=len(order)) == 1
    centres[alone] = positions[order[starts[alone]]]
    return Dots(points[order], starts, centres, side)


def cover_by_plan(instance: Instance, dots: Dots, comparison: Comparison) -> Iterator[Indices]:
    """For each plan, the `Cover` of every dot."""
    # The solve has already held these pairs to whatever limit was set.
    coverage = find_coverage(instance, comparison.sites, max_pairs=sys.maxsize).widest[:, dots.members]
    by_shared_sites = np.zeros(len(dots.members), dtype=bool)
    by_shared_sites[coverage[np.flatnonzero(comparison.shared)].indices] = True
    demand = central(instance.points.demand)[dots.members]
    half = np.add.reduceat(demand, dots.starts) / 2
    for opens in comparison.opens:
        covered = by_shared_sites.copy()
        covered[coverage[np.flatnonzero(opens & ~comparison.shared)].indices] = True
        yield np.select(
            [
                np.logical_and.reduceat(covered, dots.starts),
                ~np.logical_or.reduceat(covered, dots.starts),
                np.add.reduceat(demand * covered, dots.starts) < half,
            ],
            [Cover.ALL, Cover.NONE, Cover.UNDER_HALF],
            Cover.HALF_OR_MORE,
        )


def _finest_side(offsets: Floats) -> float:
    """The finest grid with few enough occupied squares. Empty ones cost nothing, so outliers do no harm."""
    power = int(np.floor(np.log10(max(offsets.max(), 1e-200)))) if offsets.any() else 0
    sides = [side * 10.0**exponent for exponent in range(power - 6, power) for side in _ROUND_SIDES]

    def fits(side: float) -> bool:
        return bool(np.count_nonzero(np.diff(np.sort(_squares(offsets, side)))) < MOST_SQUARES)

    return sides[bisect_left(sides, True, hi=len(sides) - 1, key=fits)]


def _squares(offsets: Floats, side: float) -> Indices:
    column, row = (offsets / side).astype(np.intp).T
    squares: Indices = column * (row.max() + 1) + row
    return squares
