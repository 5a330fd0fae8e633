"""Capacities forbid no plan. They change its worth: it covers the most that its sites can serve."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices

_Whole = NDArray[np.int64]

# SciPy's flows are 32-bit, and an edge and its reverse add up.
_LARGEST_EDGE = 2**30 - 1


def most_served(cover: csr_array, demand: Floats, capacity: Floats) -> float:
    """In one component. `cover` is open sites × points."""
    return figures.clean(float(serve(cover, demand, capacity).sum()), 14)


def serve(cover: csr_array, demand: Floats, capacity: Floats, distance: Floats | None = None) -> Floats:
    """A maximum flow, as the amount on each pair of `cover`.

    With the pairs' distances, points go to their nearest site first, and move only to make room for others.
    """
    sites = np.repeat(np.arange(cover.shape[0]), np.diff(cover.indptr))
    reached, points = np.unique(cover.indices, return_inverse=True)
    demand = demand[reached]
    if not (total := float(demand.sum())):
        return np.zeros(cover.nnz)
    unit = figures.last_decimal_place(np.concatenate([demand, capacity[capacity < total]]))
    down: np.ufunc = np.rint
    up: np.ufunc = np.rint
    if total > 2**53 * unit:  # rounded so that a site still holds the demands that it just holds
        unit, down, up = 2.0 ** (np.ceil(np.log2(total)) - 52), np.floor, np.ceil
    need = np.maximum(down(demand / unit), demand > 0).astype(np.int64)
    room = np.where(capacity < total, up(np.minimum(capacity, total) / unit), need.sum()).astype(np.int64)
    flow = np.zeros(cover.nnz, dtype=np.int64)
    if distance is not None:
        _fill_nearest(sites, points, need, room, distance, flow)
    _augment(sites, points, need, room, flow)
    # A point that is served in full has all its demand served, whatever the unit made of it.
    is_full = np.bincount(points, flow, len(need)) == need
    amounts: Floats = flow * np.where(is_full, demand / np.maximum(need, 1), unit)[points]
    return amounts


def _fill_nearest(
    sites: Indices, points: Indices, need: _Whole, room: _Whole, distance: Floats, flow: _Whole
) -> None:
    by_point = np.lexsort((distance, points))
    nearest = by_point[np.diff(points[by_point], prepend=-1) > 0]
    queue = nearest[np.lexsort((distance[nearest], sites[nearest]))]
    wanted = need[points[queue]]
    ahead = np.cumsum(wanted) - wanted
    ahead -= ahead[np.searchsorted(sites[queue], sites[queue])]
    flow[queue] = np.clip(room[sites[queue]] - ahead, 0, wanted)


def _augment(sites: Indices, points: Indices, need: _Whole, room: _Whole, flow: _Whole) -> None:
    """Capacity scaling: each round moves whole lots, and leaves less than a lot on each edge of a cut."""
    site_nodes, source = len(need) + sites, len(need) + len(room)
    sink = source + 1
    tails = np.concatenate([np.full(len(need), source), points, site_nodes, np.arange(len(need), source)])
    heads = np.concatenate([np.arange(len(need)), site_nodes, points, np.full(len(room), sink)])
    at_most = int(need.sum())
    while True:
        waiting = need - np.bincount(points, flow, len(need)).astype(np.int64)
        free = room - np.bincount(sites, flow, len(room)).astype(np.int64)
        if not (at_most := min(at_most, int(waiting.sum()), int(free.sum(dtype=float)))):
            return
        lot = -(-at_most // _LARGEST_EDGE)
        edges = np.concatenate([waiting, np.full(len(flow), _LARGEST_EDGE * lot), flow, free]) // lot
        lots = np.minimum(edges, _LARGEST_EDGE).astype(np.int32)
        graph = csr_array(
            (lots, (tails.astype(np.int32), heads.astype(np.int32))), shape=(sink + 1, sink + 1)
        )
        flow += lot * maximum_flow(graph, source, sink).flow[points, site_nodes].astype(np.int64)
        at_most = (lot - 1) * len(edges)
