"""Squares of one size that tile a plane or, row by row, the globe."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import EARTH_RADIUS_METRES

METRES_PER_DEGREE = math.radians(EARTH_RADIUS_METRES)
MOST_ACROSS = 2**30  # rows, and squares in one


@dataclass(frozen=True)
class Lattice:
    """A square's key grows along its row, and from row to row. Spots are x and y, or lon and lat."""

    side: float  # in metres on the globe
    is_globe: bool

    def keys(self, spots: Floats) -> Indices:
        rows = np.floor(spots[:, 1] / self._height)
        return _key(rows, np.floor(spots[:, 0] / self._widths(rows)))

    def centres(self, keys: Indices) -> Floats:
        rows, columns = _parts(keys)
        return np.column_stack([(columns + 0.5) * self._widths(rows), (rows + 0.5) * self._height])

    def offsets(self, spots: Floats, keys: Indices) -> Floats:
        """From the centre of each one's square, in the unit of the side."""
        sizes = np.column_stack(np.broadcast_arrays(self._widths(_parts(keys)[0]), self._height))
        return np.asarray((spots - self.centres(keys)) / sizes * self.side)

    def around(self, keys: Indices, reach: float) -> Iterator[Indices]:
        """Row by row, the squares whose centres may lie within reach of a spot in these, which rise."""
        rows, steps = _parts(keys)[0], math.ceil(reach / self.side + 0.5)
        xs, done = self.centres(keys)[:, 0], -math.inf
        for taken in np.unique(rows).tolist():
            for row in range(int(max(taken - steps, done)), taken + steps + 1):
                near = xs[
                    np.searchsorted(rows, row - steps) : np.searchsorted(rows, row + steps, side="right")
                ]
                yield self._along(row, near, steps)
            done = taken + steps + 1

    def _along(self, row: int, xs: Floats, steps: int) -> Indices:
        width = float(self._widths(np.array(row)))
        if self.is_globe:
            if abs((row + 0.5) * self._height) > 90:
                return np.empty(0, dtype=np.int64)
            # Towards a pole, the same reach spans more of this row's squares.
            steps = math.ceil(min((steps + 1) * float(self._widths(np.array(abs(row) + steps))), 360) / width)
            at_the_seam = xs[np.abs(xs) > 180 - steps * width]
            xs = np.append(xs, at_the_seam - 360 * np.sign(at_the_seam))
        middles = np.unique(np.floor(xs / width))
        # Stretches that overlap are joined, so that no square is listed twice.
        starts = np.maximum(middles - steps, np.append(-np.inf, middles[:-1] + steps + 1))
        lengths = (middles + steps + 1 - starts).astype(np.intp)
        columns = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
        columns = columns[np.abs((columns + 0.5) * width) <= 180] if self.is_globe else columns
        return _key(np.full(len(columns), row), columns)

    @property
    def _height(self) -> float:
        return self.side / METRES_PER_DEGREE if self.is_globe else self.side

    def _widths(self, rows: Floats | Indices) -> Floats:
        if not self.is_globe:
            return np.full(rows.shape, self.side)
        latitudes = np.radians(np.clip((rows + 0.5) * self._height, -90, 90))
        return np.asarray(np.minimum(self._height / np.maximum(np.cos(latitudes), 1e-9), 360))


def round_sizes(least: float) -> Iterator[float]:
    """1, 2, 5, 10 and so on, from the first that is at least this."""
    power = math.floor(math.log10(least))
    sizes = (step * 10.0**exponent for exponent in range(power, power + 30) for step in (1, 2, 5))
    return (size for size in sizes if size >= least)


def _key(rows: Floats, columns: Floats) -> Indices:
    return rows.astype(np.int64) * (4 * MOST_ACROSS) + columns.astype(np.int64)


def _parts(keys: Indices) -> tuple[Indices, Indices]:
    rows, columns = np.divmod(keys + 2 * MOST_ACROSS, 4 * MOST_ACROSS)
    return rows, columns - 2 * MOST_ACROSS
