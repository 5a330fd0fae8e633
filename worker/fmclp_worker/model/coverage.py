"""Which site covers which point."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.errors import TooManyPairs
from fmclp_worker.model.fuzzy import at_most, with_tolerance
from fmclp_worker.model.instance import Instance

MAX_COVERING_PAIRS = 50_000_000

# Work goes in batches of about this many pairs: memory stays flat, and a stop is seen soon.
_BATCH_PAIRS = 500_000


def find_coverage(
    instance: Instance,
    sites: Indices | None = None,
    *,
    max_pairs: int = MAX_COVERING_PAIRS,
    checkpoint: Callable[[], None] = lambda: None,
) -> csr_array:
    """A row for each of `sites` (default: all), true at the points that it covers.

    `checkpoint` is called between batches and may raise to end the work.
    """
    if sites is None:
        sites = np.arange(len(instance.sites.ids))
    if isinstance(instance.distances, ListedDistances):
        return _listed_coverage(instance, instance.distances, max_pairs, checkpoint)[sites]
    return _measured_coverage(instance, instance.distances, sites, max_pairs, checkpoint)


def pair_distances(instance: Instance, sites: Indices, points: Indices) -> Floats:
    """The fuzzy distance of each covering pair (sites[n], points[n])."""
    distances = instance.distances
    if isinstance(distances, MetricDistances):
        site_places, point_places = _coordinates(instance)
        measured = distances.between(site_places[sites], point_places[points])
        return measured[:, None] * distances.factors(instance.shape)
    width = len(instance.points.ids)
    keys = distances.sites.astype(np.int64) * width + distances.points
    order = np.argsort(keys)
    rows = order[np.searchsorted(keys[order], sites.astype(np.int64) * width + points)]
    return instance.shape.lift(distances.values[rows])


def _listed_coverage(
    instance: Instance, listed: ListedDistances, max_pairs: int, checkpoint: Callable[[], None]
) -> csr_array:
    covers = np.zeros(len(listed.sites), dtype=bool)
    for start in range(0, len(covers), _BATCH_PAIRS):
        checkpoint()
        batch = slice(start, start + _BATCH_PAIRS)
        radii = instance.sites.radius.take(listed.sites[batch], axis=0)
        covers[batch] = at_most(instance.shape.lift(listed.values[batch]), radii)
    count = int(covers.sum())
    if count > max_pairs:
        raise TooManyPairs(max_pairs)
    return csr_array(
        (np.ones(count, dtype=bool), (listed.sites[covers], listed.points[covers])),
        shape=(len(instance.sites.ids), len(instance.points.ids)),
    )


def _measured_coverage(
    instance: Instance,
    metric: MetricDistances,
    sites: Indices,
    max_pairs: int,
    checkpoint: Callable[[], None],
) -> csr_array:
    site_places, point_places = _coordinates(instance)
    site_places = site_places[sites]
    reach = with_tolerance(metric.reach(instance.sites.radius[sites], instance.shape))
    centres, lengths = metric.embed(site_places), metric.embedded_length(reach)
    checkpoint()
    tree = cKDTree(metric.embed(point_places), leafsize=32, balanced_tree=False)

    # Count first, so that a radius that covers too much is refused before the memory is spent.
    counts = np.zeros(len(sites), dtype=np.intp)
    for batch in _batches(np.full(len(sites), len(point_places) // 100)):
        checkpoint()
        counts[batch] = tree.query_ball_point(centres[batch], lengths[batch], return_length=True)
        if counts.sum() > max_pairs:
            raise TooManyPairs(max_pairs)

    columns = [np.empty(0, dtype=np.int32)]
    for batch in _batches(counts):
        checkpoint()
        near = tree.query_ball_point(centres[batch], lengths[batch], return_sorted=False)
        points = np.fromiter(chain.from_iterable(near), np.int32, counts[batch].sum())
        rows = np.repeat(np.arange(len(near)), counts[batch])
        measured = metric.between(site_places[batch].take(rows, axis=0), point_places.take(points, axis=0))
        covers = measured <= reach[batch][rows]
        counts[batch] = np.bincount(rows[covers], minlength=len(near))
        in_order = np.sort(rows[covers] * len(point_places) + points[covers])
        columns.append((in_order % len(point_places)).astype(np.int32))
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
    return csr_array(
        (np.ones(starts[-1], dtype=bool), np.concatenate(columns), starts),
        shape=(len(sites), len(point_places)),
    )


def _batches(sizes: Indices) -> Iterator[slice]:
    """Consecutive slices whose sizes add up to about one batch each."""
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BATCH_PAIRS, prepend=-1))
    for start, stop in zip(cuts, [*cuts[1:], len(sizes)], strict=False):
        yield slice(start, stop)


def _coordinates(instance: Instance) -> tuple[Floats, Floats]:
    sites, points = instance.sites.coordinates, instance.points.coordinates
    if sites is None or points is None:
        raise ValueError("measured distances need coordinates for every site and point")
    return sites, points
