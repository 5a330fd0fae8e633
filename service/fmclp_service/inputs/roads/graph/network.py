"""The segments that a mode may use, with what each costs in either direction.

An arc is a segment in one direction: arc 2s runs from segment s's first end to its second, and 2s + 1 back.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fmclp_service.inputs.roads.graph.restrictions import Restrictions, resolve_restrictions
from fmclp_service.inputs.roads.osm.extract import Extract
from fmclp_service.inputs.roads.rules.access import Access, Passage, node_access, passages
from fmclp_service.inputs.roads.rules.classes import ROADS, Tags, class_of, has_frontage
from fmclp_service.inputs.roads.rules.ferries import crossing_minutes, longest_wait
from fmclp_service.inputs.roads.rules.modes import Mode
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import arc_lengths, on_globe

# What a metre costs on a way with these tags, going "forward" or "backward".
Pace = Callable[[Tags, str, Passage], float]


@dataclass(frozen=True, eq=False)
class Network:
    positions: Floats  # of the nodes, as `on_globe` gives them
    barriers: NDArray[np.int8]  # each node's `Access`
    restrictions: Restrictions
    # The rest is for each segment.
    ends: Indices
    lengths: Floats
    paces: Floats  # the cost of a metre from the first end to the second, and back; infinite where closed
    access: NDArray[np.int8]
    frontage: Mask  # whether one can step onto it from beside it
    roads: Mask  # no path, track, service lane or motorway
    ferries: NDArray[np.int32]  # its way, or -1 on land
    crossings: Floats  # minutes on the ferry
    waits: Floats  # the most minutes before that


def build_network(extract: Extract, mode: Mode, pace: Pace) -> Network:
    of_kind = np.array([_access_and_paces(mode, tags, pace) for tags in extract.tags])
    access, paces = of_kind[:, 0].astype(np.int8), of_kind[:, 1:]
    classes = np.array([*map(class_of, extract.tags)])
    node_ids, first_seen, nodes = np.unique(extract.node_ids, return_index=True, return_inverse=True)
    positions = on_globe(extract.coordinates[first_seen])

    starts = np.flatnonzero(
        extract.joined & (access != Access.CLOSED)[extract.kinds] & (nodes != np.roll(nodes, -1))
    )
    ends, kinds = np.column_stack([nodes[starts], nodes[starts + 1]]), extract.kinds[starts]
    turned, paces = ends[:, 0] > ends[:, 1], paces[kinds]
    ends[turned], paces[turned] = ends[turned, ::-1], paces[turned, ::-1]
    # Like ways that share a segment become one, with the better pace in each direction.
    likeness = (2 * access + (classes == "ferry"))[kinds]
    keys = (ends[:, 0] * len(node_ids) + ends[:, 1]) * 2 * len(Access) + likeness
    order = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[order], prepend=-1) != 0
    arcs = np.full(len(nodes), -1)
    arcs[starts[order]] = 2 * (np.cumsum(is_first) - 1) + turned[order]
    paces, kept = np.minimum.reduceat(paces[order], np.flatnonzero(is_first)), order[is_first]
    starts, ends, kinds = starts[kept], ends[kept], kinds[kept]
    lengths = arc_lengths(positions[ends[:, 0]], positions[ends[:, 1]])

    ferries, crossings, waits = np.full(len(ends), -1, np.int32), np.zeros(len(ends)), np.zeros(len(ends))
    afloat = np.flatnonzero((classes == "ferry")[kinds])
    ferries[afloat] = extract.ways_of(starts[afloat])
    for way in np.unique(ferries[afloat]).tolist():
        segments = afloat[ferries[afloat] == way]
        tags, metres = extract.tags[kinds[segments[0]]], _length_of_way(extract, way)
        crossings[segments] = crossing_minutes(tags, metres) * lengths[segments] / metres
        waits[segments] = longest_wait(tags)

    return Network(
        positions=positions,
        barriers=_barriers(extract, mode, node_ids),
        restrictions=resolve_restrictions(extract, mode, arcs, np.isfinite(paces).ravel()),
        ends=ends,
        lengths=lengths,
        paces=paces,
        access=access[kinds],
        frontage=np.array([*map(has_frontage, extract.tags)])[kinds],
        roads=np.isin(classes, [*ROADS])[kinds],
        ferries=ferries,
        crossings=crossings,
        waits=waits,
    )


def _access_and_paces(mode: Mode, tags: Tags, pace: Pace) -> tuple[float, ...]:
    """A way has the access of its more open direction. If the other is less open, that one is closed."""
    both = dict(zip(("forward", "backward"), passages(mode, tags), strict=True))
    paces = {
        direction: pace(tags, direction, passage)
        for direction, passage in both.items()
        if passage.access is not Access.CLOSED
    }
    access = min((both[it].access for it in paces if paces[it] < np.inf), default=Access.CLOSED)
    return access, *(paces.get(it, np.inf) if both[it].access is access else np.inf for it in both)


def _length_of_way(extract: Extract, way: int) -> float:
    line = on_globe(extract.coordinates[extract.vertices_of(way)])
    return max(float(arc_lengths(line[:-1], line[1:]).sum()), 1)


def _barriers(extract: Extract, mode: Mode, node_ids: Indices) -> NDArray[np.int8]:
    ids = np.array([*extract.barriers], dtype=np.intp)
    nodes = np.minimum(np.searchsorted(node_ids, ids), len(node_ids) - 1)
    on_way = node_ids[nodes] == ids
    barriers = np.zeros(len(node_ids), np.int8)
    barriers[nodes[on_way]] = [node_access(mode, extract.barriers[node]) for node in ids[on_way].tolist()]
    return barriers
