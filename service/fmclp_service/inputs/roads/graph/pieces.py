"""How the streets hang together: in which pieces, and how far behind gates and private streets."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from fmclp_service.inputs.roads.graph.moves import Moves
from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.graph.sparse import reached_from
from fmclp_service.inputs.roads.rules.access import Access
from fmclp_worker.model.arrays import Floats, Indices, Mask

# Metres of street.
_HAMLET_ROADS = 200
_VILLAGE = 1_000
_TOWN = 20_000


@dataclass(frozen=True, eq=False)
class Pieces:
    # For each segment.
    labels: Indices  # no route joins two pieces
    large: Mask  # whether its piece is among the map's chief ones
    scraps: Mask  # whether its piece is too small to be a place's street
    starts: Mask  # whether a route may start on it, and not be trapped by one-way streets
    finishes: Mask
    # For each state, the `Access` that it takes to get there from the public streets, and to get to them.
    from_public: NDArray[np.int8]
    to_public: NDArray[np.int8]


def find_pieces(network: Network, moves: Moves) -> Pieces:
    graph, segments = moves.graph(Access.PRIVATE), moves.arcs // 2
    metres = np.where(network.ferries < 0, network.lengths, 0)
    count, piece = connected_components(graph, connection="weak")
    open_side = np.isinf(network.paces[:, 0])
    labels = piece[moves.state_after[2 * np.arange(len(metres)) + open_side]]
    lengths, roads = (
        np.bincount(labels, each, count).astype(float) for each in (metres, metres * network.roads)
    )
    large = _sizeable(lengths, lengths.max())

    # In a core, every state can be reached from every other.
    _, part = connected_components(graph, connection="strong")
    core = _sizeable(_lengths(moves, part, metres, Access.PRIVATE)[part], lengths[piece])
    public = core & _chief_public_parts(moves, part, metres) if moves.access.any() else core
    from_public, to_public = np.full((2, len(core)), Access.CLOSED, np.int8)
    # A core may have no public streets at all, so the least open access starts from all of it.
    for access, sources in ((Access.PRIVATE, core), (Access.DESTINATION, public), (Access.PUBLIC, public)):
        if access is Access.PRIVATE or moves.access.any():
            usable, starts = moves.graph(access), np.flatnonzero(sources)
            inward, outward = reached_from(usable, starts), reached_from(usable.T, starts)
        from_public[inward], to_public[outward] = access, access

    # A piece that is mostly one-way streets with no way back has no core, and is taken as it is.
    coreless = (np.bincount(piece[core], minlength=count) == 0)[labels]
    finishes = coreless.copy()
    finishes[segments[(from_public < Access.CLOSED)[moves.tails]]] = True
    leads_on = (to_public < Access.CLOSED)[moves.state_after].reshape(-1, 2) & np.isfinite(network.paces)
    return Pieces(
        labels=labels,
        large=large[labels],
        scraps=(~large & (lengths < _VILLAGE) & (roads < _HAMLET_ROADS))[labels],
        starts=coreless | leads_on[:, 0] | leads_on[:, 1],
        finishes=finishes,
        from_public=from_public,
        to_public=to_public,
    )


def _sizeable(lengths: Floats, whole: Floats) -> Mask:
    return (lengths >= whole / 2) | (lengths >= np.clip(whole / 10, _VILLAGE, _TOWN))


def _lengths(moves: Moves, parts: Indices, metres: Floats, at_most: Access) -> Floats:
    """Of the segments that can be travelled within each part of the states."""
    part_of_move = parts[moves.tails]
    inner = (part_of_move == parts[moves.heads]) & (moves.access <= at_most)
    outside = parts.max() + 1
    part_of_arc = np.full(2 * len(metres), outside)
    part_of_arc[moves.arcs[inner]] = part_of_move[inner]
    along, back = part_of_arc[::2], part_of_arc[1::2]
    lengths = np.bincount(along, metres, outside + 1) + np.bincount(
        back, metres * (back != along), outside + 1
    )
    return lengths[:-1].astype(float)


def _chief_public_parts(moves: Moves, parts: Indices, metres: Floats) -> Mask:
    """In each part, the states of the longest network that needs no gate and no private street."""
    count, zones = connected_components(moves.graph(Access.PUBLIC), connection="strong")
    lengths, part = _lengths(moves, zones, metres, Access.PUBLIC), np.zeros(count, np.intp)
    part[zones] = parts
    order = np.lexsort((-lengths, part))
    is_chief = np.zeros(count, dtype=bool)
    is_chief[order[np.diff(part[order], prepend=-1) != 0]] = True
    chief: Mask = (is_chief & (lengths > 0))[zones]
    return chief
