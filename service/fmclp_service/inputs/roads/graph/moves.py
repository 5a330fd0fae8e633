"""Where a traveller may go next.

At most nodes that depends on the node alone. At a barrier, where private and public ways meet, at a ferry's
landing and around a turn restriction, it also depends on how one came. Such a node is split: it has a state
for each arc that leads to it, and one for each longer path that begins a restriction. The node's own number
is then the state of someone who sets out there.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from fmclp_service.inputs.roads.graph.contraction import graph_of
from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.graph.restrictions import Path, Restrictions
from fmclp_service.inputs.roads.rules.access import Access
from fmclp_worker.model.arrays import Floats, Indices, Mask

# By `Access`. A move's penalty is how far it rises and falls on this scale.
_PRIVACY = np.array([0.0, 1.0, 16.0, np.inf])
# A U-turn would undo any restriction. To ban it everywhere would split every node, and treble the search.
_NO_U_TURN_METRES = 300


@dataclass(frozen=True, eq=False)
class Moves:
    """Each leads from one state along an arc to another. They are sorted by their tails."""

    nodes: Indices  # of each state
    is_split: Mask  # for each node
    state_after: Indices  # for each arc, if one sets out on it
    tails: Indices
    heads: Indices
    arcs: Indices
    penalties: Floats
    boards: Mask  # whether one waits for a ferry first

    def graph(self, chosen: Mask | slice = slice(None)) -> csr_array:
        """With the penalties as its costs."""
        size = len(self.nodes)
        starts = np.append(0, np.cumsum(np.bincount(self.tails[chosen], minlength=size))).astype(np.int32)
        return csr_array(
            (self.penalties[chosen], self.heads[chosen].astype(np.int32), starts), shape=(size, size)
        )


def find_moves(network: Network) -> Moves:
    node_count, arc_tails, arc_heads = (
        len(network.positions),
        network.ends.ravel(),
        network.ends[:, ::-1].ravel(),
    )
    open_arcs = np.flatnonzero(np.isfinite(network.paces))
    beginnings = sorted(network.restrictions.beginnings())
    no_u_turn = _around(network, arc_heads[[path[-1] for path in beginnings]])
    most_open, least_open = _range_at_nodes(network, network.access)
    is_landing = np.less(*_range_at_nodes(network, (network.ferries >= 0).astype(np.int8)))
    is_split = no_u_turn | is_landing | (most_open < least_open) | (network.barriers > 0)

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

    tails, arcs = _leaving(nodes, open_arcs, arc_tails[open_arcs], node_count)
    heads, allowed = state_after[arcs], np.ones(len(arcs), dtype=bool)
    _obey(network.restrictions, states, tails, arcs, heads, allowed)

    turns = np.flatnonzero(is_split[nodes][tails])
    at, before, after = nodes[tails[turns]], came_by[tails[turns]], arcs[turns]
    turns_back = before ^ 1 == after
    barrier = np.where(turns_back, 0, network.barriers[at])
    allowed[turns[barrier == Access.CLOSED]] = False
    barrier[barrier == Access.CLOSED] = 0
    left = np.where(before < 0, np.maximum(most_open[at], barrier), network.access[before // 2])
    entered = network.access[after // 2]
    penalties, boards = np.zeros(len(arcs)), np.zeros(len(arcs), dtype=bool)
    penalties[turns] = (
        2 * _PRIVACY[np.max([left, barrier, entered], axis=0)] - _PRIVACY[left] - _PRIVACY[entered]
    )
    ferry = network.ferries[after // 2]
    boards[turns] = is_landing[at] & (ferry >= 0) & ((before < 0) | (network.ferries[before // 2] != ferry))

    # At a dead end one may always turn round.
    leads_on = np.zeros(len(nodes), dtype=bool)
    leads_on[tails[turns[allowed[turns] & ~turns_back & (penalties[turns] == 0)]]] = True
    allowed[turns[turns_back & no_u_turn[at] & leads_on[tails[turns]]]] = False
    kept = slice(None) if allowed.all() else allowed
    return Moves(
        nodes, is_split, state_after, tails[kept], heads[kept], arcs[kept], penalties[kept], boards[kept]
    )


def _range_at_nodes(network: Network, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest value among each node's segments. The values are small whole numbers."""
    least, greatest = np.zeros((2, len(network.positions)), np.int8)
    present = np.flatnonzero(np.bincount(values))
    if len(present) == 1:
        return least + present[0], greatest + present[0]
    for value in present:
        greatest[network.ends[values == value]] = value
    for value in present[::-1]:
        least[network.ends[values == value]] = value
    return least, greatest


def _around(network: Network, restricted: Indices) -> Mask:
    """The nodes near the restricted ones, and the bends from those up to the next junction."""
    size, (first, second) = len(network.positions), network.ends.T
    if not len(restricted):
        return np.zeros(size, dtype=bool)
    streets = graph_of(first, second, network.lengths, size)
    metres = dijkstra(
        streets, directed=False, indices=np.unique(restricted), limit=_NO_U_TURN_METRES, min_only=True
    )
    near = np.isfinite(metres)
    spreads = near | (np.bincount(network.ends.ravel(), minlength=size) == 2)
    inner = spreads[first] & spreads[second]
    _, labels = connected_components(
        graph_of(first[inner], second[inner], network.lengths[inner], size), directed=False
    )
    return np.isin(labels, labels[near])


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
    allowed: Mask,
) -> None:
    """Clears `allowed` for banned moves, and points `heads` at the longest path that a move continues."""
    paths = {state: path for path, state in states.items()}
    for move in np.flatnonzero(np.isin(tails, [*paths])).tolist():
        path, arc = paths[int(tails[move])], int(arcs[move])
        allowed[move] = restrictions.allow(path, arc)
        endings = ((*path[start:], arc) for start in range(len(path)))
        heads[move] = next((states[ending] for ending in endings if ending in states), heads[move])
