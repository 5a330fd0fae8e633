"""The segments that a mode may use, with what each costs in either direction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from fmclp_service.inputs.roads.osm.extract import Extract
from fmclp_service.inputs.roads.rules.ways import Mode, Tags, directions, passes
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import EARTH_RADIUS_METRES, MetricDistances

# What a metre costs on a way with these tags, going "forward" or "backward".
Pace = Callable[[Tags, str], float]

_WORTH_A_ROUND = 0.05  # of the nodes


@dataclass(frozen=True, eq=False)
class Network:
    positions: Floats  # of the nodes, as `on_globe` gives them
    ends: Indices  # two nodes for each segment
    lengths: Floats
    paces: Floats  # the cost of a metre from the first end to the second, and back; infinite where closed

    def reversed(self) -> Self:
        return replace(self, paces=self.paces[:, ::-1])

    def graph(self) -> csr_array:
        segment, side = np.nonzero(np.isfinite(self.paces))
        ends = self.ends.astype(np.int32)
        return csr_array(
            (
                self.lengths[segment] * self.paces[segment, side],
                (ends[segment, side], ends[segment, 1 - side]),
            ),
            shape=(len(self.positions),) * 2,
        )


def on_globe(places: Floats) -> Floats:
    """Lon and lat as metres from the Earth's centre, where neither a pole nor the antimeridian is special."""
    return EARTH_RADIUS_METRES * MetricDistances("haversine").embed(places)


def arc_lengths(here: Floats, there: Floats) -> Floats:
    diameter = 2 * EARTH_RADIUS_METRES
    metres: Floats = diameter * np.arcsin(np.minimum(np.linalg.norm(here - there, axis=-1) / diameter, 1))
    return metres


def build_network(extract: Extract, mode: Mode, pace: Pace) -> Network:
    pace_of_kind = np.array([_paces(mode, tags, pace) for tags in extract.tags])
    usable = np.isfinite(pace_of_kind).any(axis=1)[extract.kinds]
    node_ids, first_seen, nodes = np.unique(extract.node_ids, return_index=True, return_inverse=True)
    starts = np.flatnonzero(extract.joined & usable & (nodes != np.roll(nodes, -1)))
    ends, paces = _without_twins(
        np.column_stack([nodes[starts], nodes[starts + 1]]), pace_of_kind[extract.kinds[starts]]
    )
    # Each segment gets a node of its own at a closed barrier: one can go up to it, but not through.
    closed = [node for node, tags in extract.barriers.items() if not passes(mode, tags)]
    stopped = np.isin(node_ids, closed)[ends]
    vertices = np.concatenate([first_seen, first_seen[ends[stopped]]])
    ends[stopped] = np.arange(len(node_ids), len(vertices))
    positions = on_globe(extract.coordinates[vertices])
    return Network(positions, ends, arc_lengths(positions[ends[:, 0]], positions[ends[:, 1]]), paces)


def _paces(mode: Mode, tags: Tags, pace: Pace) -> tuple[float, float]:
    forward, backward = directions(mode, tags)
    return pace(tags, "forward") if forward else np.inf, pace(tags, "backward") if backward else np.inf


def _without_twins(ends: Indices, paces: Floats) -> tuple[Indices, Floats]:
    """Ways that share a segment become one, with the better pace in each direction."""
    turned = ends[:, 0] > ends[:, 1]
    ends[turned], paces[turned] = ends[turned, ::-1], paces[turned, ::-1]
    return _cheapest(ends, paces)


def _cheapest(ends: Indices, costs: Floats) -> tuple[Indices, Floats]:
    """Each pair of ends once, with the least of its costs."""
    keys = ends[:, 0].astype(np.int64) * (ends.max(initial=0) + 1) + ends[:, 1]
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return ends[order[firsts]], np.minimum.reduceat(costs[order], firsts)


def bypassed(graph: csr_array, needed: Indices) -> csr_array:
    """A graph with the same costs between the needed nodes, in which most bends and forks have no arcs.

    A node with up to three neighbours can give way to arcs between them, and the arcs get no more.
    """
    turn = np.random.default_rng(0).permutation(graph.shape[0])
    while True:
        tails, heads = graph.tocoo().coords
        pattern = csr_array((np.ones(graph.nnz, dtype=bool), graph.indices, graph.indptr), shape=graph.shape)
        neighbours = np.diff((pattern + pattern.T).indptr)
        spare = (neighbours > 0) & (neighbours <= 3)
        spare[needed] = False
        # Of two neighbours, one waits for a later round.
        both = spare[tails] & spare[heads]
        spare[np.where(turn[tails[both]] < turn[heads[both]], tails[both], heads[both])] = False
        if spare.sum() <= _WORTH_A_ROUND * np.count_nonzero(neighbours):
            return graph
        kept, entering = ~(spare[tails] | spare[heads]), np.flatnonzero(spare[heads])
        leaving = graph[heads[entering]].tocoo()
        entering = entering[leaving.row]
        ends = np.column_stack([np.append(tails[kept], tails[entering]), np.append(heads[kept], leaving.col)])
        costs = np.append(graph.data[kept], graph.data[entering] + leaving.data)
        onward = ends[:, 0] != ends[:, 1]
        ends, costs = _cheapest(ends[onward], costs[onward])
        graph = csr_array((costs, (ends[:, 0], ends[:, 1])), shape=graph.shape)
