"""The cheapest routes from each site to the points within its reach.

SciPy's search fills a row of all nodes for each source. So the sites are split into ever smaller
neighbourhoods, and one search from all of a neighbourhood's sites at once cuts the graph down to their reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from fmclp_service.inputs.roads.graph.network import Network, bypassed
from fmclp_service.inputs.roads.snapping.index import Spots
from fmclp_worker.model.arrays import Floats, Indices

_NEIGHBOURHOOD_SITES = 32
_BRANCHES = 8
_BATCH_CELLS = 2_000_000
# Coordinates are rounded, and a place at a junction must not be sent round the block for a hand's breadth.
_SLACK_METRES = 0.5


@dataclass(frozen=True, eq=False)
class Stops:
    """The sites or the points."""

    spots: Spots
    places: Indices  # equal for equal coordinates, among sites and points alike
    legs: Floats  # the cost between the place and its spot


@dataclass(frozen=True, eq=False)
class Routes:
    """All routes of the next `searched` sites."""

    searched: int
    sites: Indices
    points: Indices
    costs: Floats


@dataclass(frozen=True, eq=False)
class _Area:
    """A part of the graph, in which each site is a node. The last node is never reached."""

    graph: csr_array
    sites: Indices
    sources: Indices  # the sites' nodes
    points: Indices
    entries: Indices  # the two ends of each point's segment


class Search:
    def __init__(self, network: Network, sites: Stops, points: Stops, reach: Floats) -> None:
        self._network, self._sites, self._points, self._reach = network, sites, points, reach
        self._entry_costs = points.legs[:, None] + self._costs(points.spots, sign=-1)

    def routes(self, graph: csr_array) -> Iterator[Routes]:
        ends, spots, nodes = self._network.ends, self._sites.spots, graph.shape[0]
        costs = self._sites.legs[:, None] + self._costs(spots, sign=1)
        entries = ends[self._points.spots.segments]
        graph = bypassed(graph, np.append(entries, ends[spots.segments]))
        site, side = np.nonzero(np.isfinite(costs))
        arcs = site.astype(np.int32), ends[spots.segments[site], side].astype(np.int32)
        whole = vstack([graph, csr_array((costs[site, side], arcs), shape=(len(costs), nodes))], format="csr")
        whole.resize((nodes + len(costs) + 1,) * 2)
        # A k-d tree's order keeps neighbours together.
        sites = cKDTree(self._network.positions[ends[spots.segments, 0]]).indices
        return self._split(_Area(whole, sites, nodes + sites, np.arange(len(entries)), entries))

    def _split(self, area: _Area) -> Iterator[Routes]:
        parts = min(_BRANCHES, -(-len(area.sites) // _NEIGHBOURHOOD_SITES))
        for rows in np.array_split(np.arange(len(area.sites)), parts):
            near = self._narrowed(area, area.sites[rows], area.sources[rows])
            if len(rows) > _NEIGHBOURHOOD_SITES:
                yield from self._split(near)
                continue
            size = max(1, _BATCH_CELLS // max(near.graph.shape[0], len(near.points)))
            for start in range(0, len(rows), size):
                yield self._measured(near, slice(start, start + size))

    def _narrowed(self, area: _Area, sites: Indices, sources: Indices) -> _Area:
        costs = dijkstra(area.graph, indices=sources, limit=self._reach[sites].max(), min_only=True)
        reached = np.isfinite(costs)
        near = (
            reached[area.entries].any(axis=1)
            | np.isin(self._points.spots.segments[area.points], self._sites.spots.segments[sites])
            | np.isin(self._points.places[area.points], self._sites.places[sites])
        )
        nodes = np.append(np.flatnonzero(reached), len(reached) - 1)
        renumbered = np.where(reached, np.cumsum(reached) - 1, len(nodes) - 1)
        graph = area.graph[nodes][:, nodes]
        return _Area(graph, sites, renumbered[sources], area.points[near], renumbered[area.entries[near]])

    def _measured(self, area: _Area, rows: slice) -> Routes:
        sites, points = area.sites[rows], area.points
        to_nodes = dijkstra(area.graph, indices=area.sources[rows], limit=self._reach[sites].max())
        costs = np.minimum(
            *(to_nodes[:, area.entries[:, end]] + self._entry_costs[points, end] for end in (0, 1))
        )

        here, there = self._sites.spots, self._points.spots
        shared = row, column = np.nonzero(here.segments[sites, None] == there.segments[points])
        site, point = sites[row], points[column]
        direct = self._along(here.segments[site], there.along[point] - here.along[site])
        costs[shared] = np.minimum(costs[shared], self._sites.legs[site] + direct + self._points.legs[point])
        # Nobody goes to the street and back to get to where they are.
        costs[self._sites.places[sites, None] == self._points.places[points]] = 0

        row, column = np.nonzero(costs <= self._reach[sites, None])
        return Routes(len(sites), sites[row], points[column], costs[row, column])

    def _costs(self, spots: Spots, sign: int) -> Floats:
        """From each spot to the two ends of its segment or, with the sign -1, from them to it."""
        to_ends = -spots.along, self._network.lengths[spots.segments] - spots.along
        return np.column_stack([self._along(spots.segments, sign * metres) for metres in to_ends])

    def _along(self, segments: Indices, metres: Floats) -> Floats:
        """The cost of going so far along each segment; backward where negative."""
        paces = self._network.paces[segments]
        pace = np.where(metres > 0, paces[:, 0], paces[:, 1])
        pace = np.where(np.isinf(pace) & (np.abs(metres) <= _SLACK_METRES), paces.min(axis=1), pace)
        return np.abs(metres) * pace
