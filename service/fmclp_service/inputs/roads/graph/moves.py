"""Where a traveller may go next.

At most nodes that depends on the node alone. At a barrier, at a ferry's landing and around a turn
restriction, it also depends on how one came. Such a node is split: it has a state for each arc that leads to
it, and one for each longer path that begins a restriction. The node's own number is then the state of
someone who sets out there.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.graph.restrictions import Path, Restrictions
from fmclp_service.inputs.roads.graph.sparse import graph_of
from fmclp_service.inputs.roads.rules.access import Access
from fmclp_worker.model.arrays import Indices, Mask

# A U-turn would undo any restriction. To ban it everywhere would split every node, and treble the search.
_NO_U_TURN_METRES = 100


@dataclass(frozen=True, eq=False)
class Moves:
    """Each leads from one state along an arc to another. They are sorted by their tails."""

    nodes: Indices  # of each state
    is_split: Mask  # for each node
    state_after: Indices  # for each arc, if one sets out on it
    tails: Indices
    heads: Indices
    arcs: Indices
    access: NDArray[np.int8]  # of the arc, or of the barrier before it if that is less open
    boards: Mask  # whether one waits for a ferry first

    def graph(self, at_most: Access) -> csr_array:
        chosen, size = self.access <= at_most, len(self.nodes)
        starts = np.append(0, np.cumsum(np.bincount(self.tails[chosen], minlength=size))).astype(np.int32)
        heads = self.heads[chosen].astype(np.int32)
        graph = csr_array((np.ones(len(heads)), heads, starts), shape=(size, size))
        graph.sum_duplicates()  # with parallel arcs, SciPy's search for strong components never ends
        return graph


def find_moves(network: Network) -> Moves:
    node_count, arc_heads = len(network.positions), network.ends[:, ::-1].ravel()
    open_arcs = np.flatnonzero(np.isfinite(network.paces))
    beginnings = sorted(network.restrictions.beginnings())
    no_u_turn = _around(network, arc_heads[[path[-1] for path in beginnings]])
    is_landing = _ends_of(network, network.ferries >= 0) & _ends_of(network, network.ferries < 0)
    is_split = no_u_turn | is_landing | (network.barriers != Access.PUBLIC)

    arriving = open_arcs[is_split[arc_heads[open_arcs]]]
    state_after = arc_heads.copy()
    state_after[arriving] = node_count + np.arange(len(arriving))
    longer = [path for path in beginnings if len(path) > 1]
    states: dict[Path, int] = {path: int(state_after[path[0]]) for path in beginnings if len(path) == 1}
    states |= {path: state for state, path in enumerate(longer, node_count + len(arriving))}
    came_by = np.concatenate(
        [np.full(node_count, -1), arriving, np.array([it[-1] for it in longer], np.intp)]
    )
    nodes = np.append(np.arange(node_count), arc_heads[came_by[node_count:]])

    tails, arcs = _leaving(nodes, open_arcs, network.ends.ravel()[open_arcs], node_count)
    heads, access, boards = state_after[arcs], network.access[arcs // 2], np.zeros(len(arcs), dtype=bool)
    _obey(network.restrictions, states, tails, arcs, heads, access)

    turns = np.flatnonzero(is_split[nodes][tails])
    at, before, after = nodes[tails[turns]], came_by[tails[turns]], arcs[turns]
    turns_back, barrier = before ^ 1 == after, network.barriers[at]
    passes = ~turns_back & ((before >= 0) | (barrier == Access.CLOSED))
    access[turns] = np.maximum(access[turns], barrier * passes)
    ferry = network.ferries[after // 2]
    boards[turns] = is_landing[at] & (ferry >= 0) & ((before < 0) | (network.ferries[before // 2] != ferry))

    # Where no street as open leads on, one may always turn round.
    leads_on = np.zeros(len(nodes), dtype=bool)
    leads_on[tails[turns[~turns_back & (access[turns] <= network.access[before // 2])]]] = True
    access[turns[turns_back & no_u_turn[at] & leads_on[tails[turns]]]] = Access.CLOSED
    kept = access != Access.CLOSED
    return Moves(
        nodes, is_split, state_after, tails[kept], heads[kept], arcs[kept], access[kept], boards[kept]
    )


def _ends_of(network: Network, segments: Mask) -> Mask:
    nodes = np.zeros(len(network.positions), dtype=bool)
    nodes[network.ends[segments]] = True
    return nodes


def _around(network: Network, restricted: Indices) -> Mask:
    """The nodes near the restricted ones, and the bends up to the next junction.

    The junction next to a restricted node is always near. To turn round at the one after it is about as
    far as to go round the block.
    """
    size, (first, second) = len(network.positions), network.ends.T
    near = np.zeros(size, dtype=bool)
    if not len(restricted):
        return near
    is_bend = np.bincount(network.ends.ravel(), minlength=size) == 2

    def with_bends(nodes: Mask) -> Mask:
        inner = (nodes | is_bend)[network.ends].all(axis=1)
        streets = graph_of(first[inner], second[inner], network.lengths[inner], size)
        _, labels = connected_components(streets, directed=False)
        return np.isin(labels, labels[nodes])

    near[restricted] = True
    streets = graph_of(first, second, network.lengths, size)
    metres = dijkstra(
        streets, directed=False, indices=np.flatnonzero(near), limit=_NO_U_TURN_METRES, min_only=True
    )
    nearest = with_bends(near)
    return with_bends(np.isfinite(metres) | _ends_of(network, nearest[first] | nearest[second]))


def _leaving(nodes: Indices, arcs: Indices, arc_tails: Indices, node_count: int) -> tuple[Indices, Indices]:
    """Each state with each arc that leaves its node."""
    degrees = np.bincount(arc_tails, minlength=node_count)
    counts = degrees[nodes]
    shifts = np.cumsum(degrees)[nodes] - np.cumsum(counts)
    by_tail = arcs[np.argsort(arc_tails, kind="stable")]
    return np.repeat(np.arange(len(nodes)), counts), by_tail[
        np.repeat(shifts, counts) + np.arange(counts.sum())
    ]


def _obey(
    restrictions: Restrictions,
    states: dict[Path, int],
    tails: Indices,
    arcs: Indices,
    heads: Indices,
    access: NDArray[np.int8],
) -> None:
    """Closes the banned moves, and points `heads` at the longest path that a move continues."""
    paths = {state: path for path, state in states.items()}
    for move in np.flatnonzero(np.isin(tails, [*paths])).tolist():
        path, arc = paths[int(tails[move])], int(arcs[move])
        if not restrictions.allow(path, arc):
            access[move] = Access.CLOSED
        endings = ((*path[start:], arc) for start in range(len(path)))
        heads[move] = next((states[ending] for ending in endings if ending in states), heads[move])
