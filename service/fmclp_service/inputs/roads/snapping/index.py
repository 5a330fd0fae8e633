"""The nearest spot along a street."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.inputs.roads.graph.linking import SLACK_METRES, Spots
from fmclp_service.inputs.roads.graph.network import Network
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import EARTH_RADIUS_METRES, arc_lengths

_SHORTEST_STRETCH_METRES = 40.0
_BATCH_CANDIDATES = 200_000


# Whether nothing lies between each of the first positions and each of the second.
IsClear = Callable[[Floats, Floats], Mask]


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

    def nearest(
        self,
        positions: Floats,
        usable: Mask,
        within: Floats | float = np.inf,
        is_clear: IsClear | None = None,
    ) -> Spots:
        """The nearest spots on usable segments. `away` is infinite if none is `within` so many metres."""
        spots = Spots(np.zeros(len(positions), np.intp), np.zeros(len(positions)), np.zeros(len(positions)))
        unsure, count, limits = np.arange(len(positions)), 8, np.broadcast_to(within, len(positions))
        while len(unsure):
            count = min(count, self._tree.n)
            batches = np.array_split(unsure, min(len(unsure), len(unsure) * count // _BATCH_CANDIDATES + 1))
            horizon = np.concatenate(
                [self._look(positions, rows, count, usable, limits, is_clear, spots) for rows in batches]
            )
            if count == self._tree.n:
                break
            # No spot of a stretch whose middle was not seen is nearer than this.
            unsure = unsure[
                horizon - self._stretch / 2 < np.minimum(spots.away[unsure] + SLACK_METRES, limits[unsure])
            ]
            count *= 4
        spots.away[spots.away > limits] = np.inf
        return spots

    def positions_of(self, spots: Spots) -> Floats:
        fractions = spots.along / np.maximum(self._network.lengths[spots.segments], 1e-9)
        return _between(*self._ends(spots.segments), fractions)

    def _look(
        self,
        positions: Floats,
        rows: Indices,
        count: int,
        usable: Mask,
        limits: Floats,
        is_clear: IsClear | None,
        spots: Spots,
    ) -> Floats:
        """Notes the best spot among each row's `count` nearest stretches, and returns how far it looked."""
        distances, found = self._tree.query(positions[rows], count)
        segments = self._segments[found.reshape(len(rows), count)]
        here, (first, second) = positions[rows, None], self._ends(segments)
        step = second - first
        squared = np.maximum((step * step).sum(axis=-1), 1e-12)
        fractions = np.clip(((here - first) * step).sum(axis=-1) / squared, 0, 1)
        there = _between(first, second, fractions)
        away = np.where(usable[segments], arc_lengths(here, there), np.inf)
        if is_clear:  # the test is slow, and most places find a clear way among their nearest
            away[away > limits[rows, None]] = np.inf
            for row, rank in _nearest_first(away):
                away[row, rank] = np.where(
                    is_clear(positions[rows[row]], there[row, rank]), away[row, rank], np.inf
                )
        # At the mouth of a private street, one is on the public one.
        best = np.arange(len(rows)), (away + SLACK_METRES / 2 * self._network.access[segments]).argmin(axis=1)
        spots.segments[rows], spots.away[rows] = segments[best], away[best]
        spots.along[rows] = fractions[best] * self._network.lengths[segments[best]]
        horizon: Floats = distances.reshape(len(rows), count)[:, -1]
        return horizon

    def _ends(self, segments: Indices) -> tuple[Floats, Floats]:
        positions, ends = self._network.positions, self._network.ends
        return positions[ends[segments, 0]], positions[ends[segments, 1]]


def _nearest_first(away: Floats) -> Iterator[tuple[Indices, Indices]]:
    """Ever more finite entries of each row, until one that has stayed finite is plainly its least."""
    order, start, least = np.argsort(away, axis=1), 0, np.full(len(away), np.inf)
    while start < away.shape[1]:
        ranks = order[:, start : 2 * start + 2]
        row, at = np.nonzero(np.take_along_axis(away, ranks, axis=1) < least[:, None] + 2 * SLACK_METRES)
        yield row, ranks[row, at]
        start, least = 2 * start + 2, np.minimum(least, np.take_along_axis(away, ranks, axis=1).min(axis=1))


def _between(first: Floats, second: Floats, fractions: Floats) -> Floats:
    """That far along the straight line, lifted to the surface."""
    below = first + fractions[..., None] * (second - first)
    lifted: Floats = below * (EARTH_RADIUS_METRES / np.linalg.norm(below, axis=-1, keepdims=True))
    return lifted
