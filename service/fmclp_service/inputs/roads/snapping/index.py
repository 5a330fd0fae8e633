"""The nearest spot along a street."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.inputs.roads.graph.network import Network, arc_lengths
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import EARTH_RADIUS_METRES

_SHORTEST_STRETCH_METRES = 40.0
_BATCH_CANDIDATES = 200_000


@dataclass(frozen=True, eq=False)
class Spots:
    """Where each place meets the streets."""

    segments: Indices
    along: Floats  # metres from the segment's first end
    away: Floats  # metres from the place


class StreetIndex:
    """A k-d tree of the middles of short stretches, so that a long segment is found beside any part of it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        # No shorter than the mean, so that there are at most twice as many stretches as segments.
        self._stretch = max(_SHORTEST_STRETCH_METRES, 1.01 * network.lengths.mean())
        counts = (network.lengths // self._stretch).astype(np.intp) + 1
        self._segments = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(self._segments)) - (np.cumsum(counts) - counts)[self._segments]
        fractions = (steps + 0.5) / counts[self._segments]
        middles = np.empty((len(steps), 3))
        for start in range(0, len(steps), _BATCH_CANDIDATES):
            batch = slice(start, start + _BATCH_CANDIDATES)
            middles[batch] = _between(*self._ends(self._segments[batch]), fractions[batch])
        self._tree = cKDTree(middles, leafsize=32, balanced_tree=False)

    def nearest(self, positions: Floats, usable: Mask, within: float = np.inf) -> Spots:
        """The nearest spots on usable segments. They are exact as far as `within`; the rest lie beyond it."""
        spots = Spots(np.zeros(len(positions), np.intp), np.zeros(len(positions)), np.zeros(len(positions)))
        unsure, count = np.arange(len(positions)), 8
        while len(unsure):
            count = min(count, self._tree.n)
            batches = np.array_split(unsure, min(len(unsure), len(unsure) * count // _BATCH_CANDIDATES + 1))
            horizon = np.concatenate([self._look(positions, rows, count, usable, spots) for rows in batches])
            if count == self._tree.n:
                break
            # No spot of a stretch whose middle was not seen is nearer than this.
            unsure = unsure[horizon - self._stretch / 2 < np.minimum(spots.away[unsure], within)]
            count *= 4
        return spots

    def _look(self, positions: Floats, rows: Indices, count: int, usable: Mask, spots: Spots) -> Floats:
        """Notes the best spot among each row's `count` nearest stretches, and returns how far it looked."""
        distances, found = self._tree.query(positions[rows], count)
        segments = self._segments[found.reshape(len(rows), count)]
        here, (first, second) = positions[rows, None], self._ends(segments)
        step = second - first
        squared = np.maximum((step * step).sum(axis=-1), 1e-12)
        fractions = np.clip(((here - first) * step).sum(axis=-1) / squared, 0, 1)
        away = np.where(usable[segments], arc_lengths(here, _between(first, second, fractions)), np.inf)
        best = np.arange(len(rows)), away.argmin(axis=1)
        spots.segments[rows], spots.away[rows] = segments[best], away[best]
        spots.along[rows] = fractions[best] * self._network.lengths[segments[best]]
        horizon: Floats = distances.reshape(len(rows), count)[:, -1]
        return horizon

    def _ends(self, segments: Indices) -> tuple[Floats, Floats]:
        positions, ends = self._network.positions, self._network.ends
        return positions[ends[segments, 0]], positions[ends[segments, 1]]


def _between(first: Floats, second: Floats, fractions: Floats) -> Floats:
    """That far along the straight line, lifted to the surface."""
    below = first + fractions[..., None] * (second - first)
    lifted: Floats = below * (EARTH_RADIUS_METRES / np.linalg.norm(below, axis=-1, keepdims=True))
    return lifted
