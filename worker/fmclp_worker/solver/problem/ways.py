"""The distances of the points to their sites, as one more component of covered demand.

With D above every distance, a covered point gains its demand × (D − its distance). Where the covered demand
is fixed, the most gain is the least mean distance. A row for each distinct distance of a point, which all
nearer sites cover too, makes that gain a covering.

A point's site is the nearest that covers it in any case. Where radii differ, it need not cover the point
in the likely case. The rows then overrate some plans, and become exact as such sites are decided.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Coverage, Rows, pair_distances
from fmclp_worker.model.errors import TooManyWays
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.evaluation import nearness


class Ways:
    """The pairs, point by point and the nearest site first."""

    def __init__(self, instance: Instance, coverage: Coverage, most_entries: int) -> None:
        """`coverage` has each point as a class of its own. Raises TooManyWays."""
        likely, widest = instance.shape.likely, coverage.widest
        self._rows, self._demand = coverage.rows(), instance.points.demand[:, likely]
        covering = next(layer.cover for layer in coverage.layers if layer.components[likely])
        rivals = np.bincount(covering.indices, minlength=len(self._demand))[self._demand > 0]
        if (rivals * (rivals + 1) // 2).sum() > most_entries:
            raise TooManyWays(most_entries)
        sites, points = np.repeat(np.arange(widest.shape[0]), np.diff(widest.indptr)), widest.indices
        distances = pair_distances(instance, sites, points)
        order = np.lexsort((*nearness(distances), points))
        order = order[(self._demand[points[order]] > 0) & np.isfinite(distances[order, likely])]
        self._sites, self._points, self._distance = sites[order], points[order], distances[order, likely]
        self._covers: Mask = covering[self._sites, self._points] if order.size else order > 0
        self._farthest = float(self._distance.max(initial=0))
        follows = self._covers[1:] & (np.diff(self._points) == 0)
        # Whether the rows are exact from the start.
        self.are_exact = not (follows & (~self._covers[:-1] | (np.diff(self._distance) < 0))).any()

    def gain(self, plan: Indices) -> float:
        demand, distance = self._served(plan)
        return math.fsum((demand * (self._farthest - distance)).data)

    def total(self, plan: Indices) -> float:
        """Demand × distance."""
        return math.fsum(np.multiply(*self._served(plan)).data)

    def rows(self, opened: Indices, closed: Indices) -> Rows:
        """Those of the coverage and of the gain, for the plans with `opened` and without `closed`."""
        pairs, distance = self._at_best(opened, closed)
        order = np.lexsort((distance, self._points[pairs]))
        sites, points, distance = self._sites[pairs[order]], self._points[pairs[order]], distance[order]
        is_last = np.diff(points, append=-1) != 0
        gains = self._demand[points] * (np.where(is_last, self._farthest, np.roll(distance, -1)) - distance)
        ends = np.flatnonzero(gains > 0)
        sizes = ends + 1 - np.searchsorted(points, points[ends])
        starts = np.append(0, np.cumsum(sizes))
        members = sites[np.arange(starts[-1]) + np.repeat(ends + 1 - starts[1:], sizes)]
        own = self._rows
        cover = csr_array(
            (np.ones(len(members), dtype=bool), members, starts), (len(ends), own.cover.shape[0])
        )
        demand = np.pad(own.demand, ((0, len(ends)), (0, 1)))
        demand[len(own.demand) :, -1] = gains[ends]
        both = sparse.hstack([own.cover, cover.T.tocsr()], format="csr")
        return Rows(both, demand, np.append(own.point, points[ends]))

    def site_in_doubt(self, plan: Indices, opened: Indices, closed: Indices) -> int | None:
        """An undecided site at the point where the rows overrate the plan most; None if they do not."""
        pairs, distance = self._at_best(opened, closed)
        is_open, rated = np.isin(self._sites[pairs], plan), np.full(len(self._demand), self._farthest)
        np.minimum.at(rated, self._points[pairs[is_open]], distance[is_open])
        demand, true = self._served(plan)
        if not (excess := demand * (true - rated)).max(initial=0) > 0:
            return None
        own = self._sites[self._points == excess.argmax()]
        return int(own[~np.isin(own, [*opened, *closed])][0])

    def _served(self, plan: Indices) -> tuple[Floats, Floats]:
        """Per point, its covered demand and its distance."""
        pairs = np.flatnonzero(np.isin(self._sites, plan))
        first, distance = pairs[np.diff(self._points[pairs], prepend=-1) > 0], np.zeros(len(self._demand))
        distance[self._points[first]] = self._distance[first]
        is_covered = np.bincount(self._points[pairs], self._covers[pairs], len(self._demand)) > 0
        return self._demand * is_covered, distance

    def _at_best(self, opened: Indices, closed: Indices) -> tuple[Indices, Floats]:
        """The pairs that may be the first to cover their point, and the least distance that it then has."""
        pairs = np.flatnonzero(~np.isin(self._sites, closed))
        if self.are_exact:
            return pairs[self._covers[pairs]], self._distance[pairs[self._covers[pairs]]]
        points, covers, distance = self._points[pairs], self._covers[pairs], self._distance[pairs]
        is_open = np.isin(self._sites[pairs], opened)

        def follows(marked: Mask) -> Mask:
            before: Indices = np.cumsum(marked) - marked
            return np.asarray(before > before[np.searchsorted(points, points)])

        # The least distance so far among the sites that may serve the point without covering it. Ranks with
        # an offset for each point make that one running minimum.
        levels, rank = np.unique(np.append(distance, np.inf), return_inverse=True)
        may_serve, offset = ~follows(is_open), points.astype(np.int64) * len(levels)
        nearer = np.minimum.accumulate(np.where(may_serve & ~covers, rank[:-1], rank[-1]) - offset) + offset
        best = np.minimum(levels[nearer], np.where(may_serve, distance, np.inf))
        kept = covers & ~follows(is_open & covers)
        return pairs[kept], best[kept]
