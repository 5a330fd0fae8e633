"""The dots on the map: a dot per demand point or, where those are too many, per square of a grid."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.outputs.report.map.projection import located
from fmclp_worker.model.arrays import Floats, Indices

MOST_POINTS = 10_000
MOST_SQUARES = 10_000

# A square's side is one of these times a power of ten, so that the caption can give it.
_ROUND_SIDES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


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

    def points_of(self, dots: Indices) -> Indices:
        return self.members[np.repeat(np.isin(np.arange(len(self.starts)), dots), self.counts)]

    def percentages(self, share: Floats, weight: Floats) -> Indices:
        """Each dot's weighted mean of its points' shares; 0 and 100 only where that is exact."""
        inside, outside = self.add_up(share * weight), self.add_up((1 - share) * weight)
        mean = np.divide(inside, inside + outside, out=np.zeros_like(inside), where=inside > 0)
        rounded: Floats = np.clip(np.rint(100 * mean), inside > 0, 100 - (outside > 0))
        return rounded.astype(np.intp)

    def spacing(self) -> float | None:
        """The usual distance from a dot to the next, which says how large dots can be drawn."""
        if self.side:
            return self.side
        places = np.unique(self.positions, axis=0)
        if len(places) < 2:
            return None
        gaps, _ = cKDTree(places).query(places, k=[2])
        return float(np.median(gaps))


def gather(positions: Floats, cell: float | None = None) -> Dots:
    """The squares of a raster with that size of `cell` stand side by side, and each holds several."""
    points = np.flatnonzero(located(positions))
    positions = positions[points]
    if len(points) <= MOST_POINTS:
        return Dots(points, np.arange(len(points)), positions)
    offsets = positions - positions.min(axis=0)
    side = _finest_side(offsets, 1.5 * (cell or 0))
    squares = _squares(offsets, side)
    order = np.argsort(squares)
    starts = np.flatnonzero(np.diff(squares[order], prepend=-1))
    centres = np.add.reduceat(positions[order], starts) / np.diff(starts, append=len(order))[:, None]
    if cell:
        centres = positions.min(axis=0) + (offsets[order[starts]] // side + 0.5) * side
    return Dots(points[order], starts, centres, side)


def _finest_side(offsets: Floats, least: float) -> float:
    """The finest grid with few enough occupied squares. Empty ones cost nothing, so outliers do no harm."""
    power = int(np.floor(np.log10(max(offsets.max(), 1e-200)))) if offsets.any() else 0
    sides = [side * 10.0**exponent for exponent in range(power - 6, power) for side in _ROUND_SIDES]
    sides = [side for side in sides if side >= least] or [least]

    def fits(side: float) -> bool:
        return bool(np.count_nonzero(np.diff(np.sort(_squares(offsets, side)))) < MOST_SQUARES)

    return sides[bisect_left(sides, True, hi=len(sides) - 1, key=fits)]


def _squares(offsets: Floats, side: float) -> Indices:
    column, row = (offsets / side).astype(np.intp).T
    squares: Indices = column * (row.max() + 1) + row
    return squares
