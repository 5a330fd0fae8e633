"""The graph in which the routes from the origins to the destinations are searched.

On a route, the streets get ever more open up to the public ones, and then ever less. So each state off the
public streets has a copy for leaving, from which one may change to the state itself, for arriving, but never
back.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fmclp_service.inputs.roads.graph.moves import Moves
from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.graph.pieces import Pieces
from fmclp_service.inputs.roads.rules.access import Access
from fmclp_worker.model.arrays import Floats, Indices, Mask

# Coordinates are rounded, and a place at a junction must not be sent round the block for a hand's breadth.
SLACK_METRES = 0.5


@dataclass(frozen=True, eq=False)
class Spots:
    """Where each place meets the streets."""

    segments: Indices
    along: Floats  # metres from the segment's first end
    away: Floats  # metres from the place

    def from_ends(self, network: Network) -> Floats:
        """Metres along the segment from its first end and from its second; the latter are negative."""
        return np.column_stack([self.along, self.along - network.lengths[self.segments]])


@dataclass(frozen=True, eq=False)
class Graph:
    size: int
    tails: Indices
    heads: Indices
    costs: Floats  # without the time on ferries and the wait for them
    ferries: Indices  # the arcs that have such a time
    crossings: Floats  # their minutes
    waits: Floats  # the most minutes before them
    # For each place, a node at either end of its segment.
    origins: Indices
    destinations: Indices

    def reversed(self) -> Self:
        return replace(
            self, tails=self.heads, heads=self.tails, origins=self.destinations, destinations=self.origins
        )


def link(network: Network, moves: Moves, pieces: Pieces, origins: Spots, destinations: Spots) -> Graph:
    inward, outward, size = pieces.from_public, pieces.to_public, len(moves.nodes)
    has_copy = (inward > 0) | (outward > 0)
    copied = np.flatnonzero(has_copy)
    first = np.arange(size)
    first[copied] = size + np.arange(len(copied))
    size += len(copied)

    on_arrival = np.maximum(inward[moves.tails], moves.access)
    # Someone who sets out at a split node may arrive by any of its arcs.
    sets_out = np.append(moves.is_split, np.zeros(len(first) - len(moves.is_split), dtype=bool))[moves.tails]
    arriving = np.flatnonzero(sets_out | (on_arrival == inward[moves.heads]))
    leaving = np.flatnonzero(has_copy[moves.tails])
    access, ahead = moves.access[leaving], outward[moves.heads[leaving]]
    leaving = leaving[
        (access == Access.PUBLIC) | (outward[moves.tails[leaving]] == np.maximum(access, ahead))
    ]
    tails = [moves.tails[arriving], first[moves.tails[leaving]], first[copied]]
    heads = [moves.heads[arriving], first[moves.heads[leaving]], copied]

    # A split node has many states, so a destination beyond it, or at it, gets a node that gathers them.
    entries, at_node = network.ends[destinations.segments], _at_node(network, destinations)
    beyond, at_node = moves.is_split[entries] & ~at_node, moves.is_split[entries] & at_node
    arcs, rows = np.unique(_arcs(destinations)[beyond], return_inverse=True)
    entries[beyond] = size + rows
    onto = np.flatnonzero(np.isin(moves.arcs, [arcs, arcs ^ 1]))
    onto = onto[sets_out[onto] | _least_in_group(on_arrival[onto], moves.arcs[onto] // 2)]
    for chosen, state in ((onto, np.arange(len(first))), (leaving, first)):
        wanted = chosen[np.isin(moves.arcs[chosen], arcs)]
        tails.append(state[moves.tails[wanted]])
        heads.append(size + np.searchsorted(arcs, moves.arcs[wanted]))
    size += len(arcs)

    nodes, rows = np.unique(entries[at_node], return_inverse=True)
    entries[at_node] = size + rows
    states = np.flatnonzero(np.isin(moves.nodes, nodes))
    gathering = size + np.searchsorted(nodes, moves.nodes[states])
    least = _least_in_group(inward[states], gathering)
    tails += [states[least], first[states]]
    heads += [gathering[least], gathering]
    size += len(nodes)

    exits = moves.state_after[_arcs(origins)[:, ::-1]]
    exits = np.where(_at_node(network, origins), network.ends[origins.segments], exits)

    taken = np.append(arriving, leaving)
    ferries = np.flatnonzero((network.ferries >= 0).repeat(2)[moves.arcs][taken])
    segments, costs = moves.arcs[taken[ferries]] // 2, np.zeros(sum(map(len, tails)))
    metre_costs = np.where(np.isfinite(network.paces), network.paces, 0)
    costs[: len(taken)] = (network.lengths[:, None] * metre_costs).ravel()[moves.arcs[taken]]
    return Graph(
        size=size,
        tails=np.concatenate(tails),
        heads=np.concatenate(heads),
        costs=costs,
        ferries=ferries,
        crossings=network.crossings[segments],
        waits=network.waits[segments] * moves.boards[taken[ferries]],
        origins=first[exits],
        destinations=entries,
    )


def _arcs(spots: Spots) -> Indices:
    """From the first end of each spot's segment, and from the second."""
    return np.column_stack([2 * spots.segments, 2 * spots.segments + 1])


def _at_node(network: Network, spots: Spots) -> Mask:
    """Whether each spot is at either end of its segment. At a closed barrier, it stays on its own side."""
    is_open = network.barriers[network.ends[spots.segments]] != Access.CLOSED
    at_node: Mask = is_open & (np.abs(spots.from_ends(network)) <= SLACK_METRES)
    return at_node


def _least_in_group(values: NDArray[np.int8], groups: Indices) -> Mask:
    names, groups = np.unique(groups, return_inverse=True)
    least = np.full(len(names), Access.CLOSED, np.int8)
    np.minimum.at(least, groups, values)
    is_least: Mask = values == least[groups]
    return is_least
