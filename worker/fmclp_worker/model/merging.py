"""Points that the same sites cover in the same way are one class, and are measured as one.

Among a million points and a hundred sites there are only some thousands, and the pairs need never exist.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.instance import DemandPoints

FEWEST_POINTS, POINTS_PER_SITE = 10_000, 200  # from which on merging pays
TILE = 4_096  # points that lie together, and are compared with each other
_MOST_SITES = 256  # whose edges cross a tile; between more, hardly two points are equal


@dataclass(frozen=True, eq=False)
class PointClasses:
    of_point: Indices
    first: Indices  # a point of each class
    parts: Floats  # parts × classes × K. They add up to each class's demand with no rounding at all.

    @classmethod
    def each_alone(cls, points: DemandPoints) -> "PointClasses":
        rows = np.arange(len(points.ids))
        return cls(rows, rows, points.demand[None])

    @cached_property
    def demand(self) -> Floats:
        demand: Floats = self.parts[::-1].sum(axis=0) if len(self.parts) > 1 else self.parts[0]
        return demand

    @cached_property
    def sizes(self) -> Indices:
        return np.bincount(self.of_point)

    def per_point(self, per_class: Floats) -> Floats:
        return per_class if len(self.first) == len(self.of_point) else per_class.take(self.of_point, axis=0)

    def total(self, shares: Floats, levels: list[float]) -> figures.Figures:
        """The demand in these shares, each 0 or one of the `levels`. Merging changes none of its digits."""
        return figures.clean_all(
            math.fsum(
                level * math.fsum(self.parts[:, share == level, k].ravel().data) for level in levels if level
            )
            for k, share in enumerate(shares.T)
        )


def is_worth_merging(points: int, sites: int) -> bool:
    return points >= max(FEWEST_POINTS, POINTS_PER_SITE * sites)


def merge_points(
    points: DemandPoints,
    metric: MetricDistances,
    sites: Floats,
    reaches: Floats,
    checkpoint: Callable[[], None],
) -> PointClasses:
    """`sites` are coordinates, and `reaches` (sites × tests) the distances within which each covers."""
    places = points.coordinates
    if places is None or not is_worth_merging(len(places), len(sites)):
        return PointClasses.each_alone(points)
    centres, lengths = metric.embed(sites), metric.embedded_length(reaches)
    of_point, firsts, count = np.empty(len(places), dtype=np.intp), [], 0
    for tile in _tiles(places):
        checkpoint()
        own = places.take(tile, axis=0)
        spots = np.ascontiguousarray(metric.embed(own).T)
        low, high = spots.min(axis=1), spots.max(axis=1)
        nearest = np.linalg.norm(centres - np.clip(centres, low, high), axis=1)[:, None]
        farthest = np.linalg.norm(np.maximum(centres - low, high - centres), axis=1)[:, None]
        # Any other site covers all of the tile or none of it, by a wider margin than rounding has.
        is_crossing = (nearest <= lengths * (1 + 1e-9)) & (farthest >= lengths * (1 - 1e-9) - 1e-13)
        crossing, keys = np.flatnonzero(is_crossing.any(axis=1)), [tile]
        if len(crossing) <= _MOST_SITES:
            apart = metric.between(sites[crossing, None], own[None])
            site, test = np.nonzero(is_crossing[crossing])
            keys = [*np.packbits(apart[site] <= reaches[crossing[site], test, None], axis=0)]
            keys += [points.region.index[tile]] if points.region else []
        order = np.lexsort(keys) if keys else np.arange(len(tile))
        is_first = np.arange(len(tile)) == 0
        for key in keys:
            is_first[1:] |= np.diff(key[order]) != 0
        of_point[tile[order]] = count + np.cumsum(is_first) - 1
        firsts.append(tile[order[is_first]])
        count += len(firsts[-1])
    if count == len(places):
        return PointClasses.each_alone(points)
    return PointClasses(of_point, np.concatenate(firsts), _exact_sums(points.demand, of_point, count))


def _tiles(places: Floats) -> Iterator[Indices]:
    """Strips of about as many points each, cut across."""
    strips = min(math.isqrt(len(places) // TILE) + 1, 255)
    edges = np.quantile(places[:: len(places) // 10_000 + 1, 0], np.arange(1, strips) / strips)
    strip = np.searchsorted(edges, places[:, 0]).astype(np.uint8)
    for members in np.split(np.argsort(strip, kind="stable"), np.cumsum(np.bincount(strip))[:-1]):
        in_order = members[np.argsort(places[members, 1])]
        yield from (in_order[start : start + TILE] for start in range(0, len(in_order), TILE))


def _exact_sums(values: Floats, group: Indices, count: int) -> Floats:
    """Each part takes the bits so far above the last place that no sum of them is rounded (Rump)."""
    parts = [np.zeros((count, values.shape[1]))]
    for k, column in enumerate(values.T):
        left, part = column.copy(), 0
        while largest := max(left.max(), -left.min()):
            pivot = 2.0 ** math.ceil(math.log2(largest) + math.log2(len(left)) + 2)
            high = (left + pivot) - pivot
            if part == len(parts):
                parts.append(np.zeros_like(parts[0]))
            parts[part][:, k], left, part = np.bincount(group, high, count), left - high, part + 1
    return np.array(parts)
