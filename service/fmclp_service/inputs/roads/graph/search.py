"""The cheapest routes from each site to the points within its reach.

SciPy's search fills a row of all nodes for each source. So the sites are split into ever smaller
neighbourhoods, and one search from all of a neighbourhood's sites at once cuts the graph down to their reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from fmclp_service.inputs.roads.graph.linking import SLACK_METRES, Graph, Spots
from fmclp_service.inputs.roads.graph.network import Network
from fmclp_service.inputs.roads.graph.sparse import between, bypassed, graph_of, without_detours
from fmclp_worker.model.arrays import Floats, Indices

_NEIGHBOURHOOD_SITES = 32
_BRANCHES = 8
_BATCH_CELLS = 2_000_000
_SAMPLE_OF_SITES = 8
_WORTH_MORE_BYPASSING = 100  # searches for each node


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
    """Every search starts at a site, so the way to a site is searched backwards."""

    def __init__(
        self, network: Network, graph: Graph, sites: Stops, points: Stops, *, to_site: bool, reach: Floats
    ) -> None:
        self._sites, self._points = sites, points
        self._paces = network.paces[:, ::-1] if to_site else network.paces
        graph = graph.reversed() if to_site else graph
        self._entries, self._ferry_tails = graph.destinations, graph.tails[graph.ferries]
        last_metres = points.spots.from_ends(network)
        self._entry_costs = points.legs[:, None] + self._along(points.spots.segments, last_metres)
        self._sources = graph.size + np.arange(len(sites.legs))
        # A k-d tree's order keeps neighbours together.
        self._order = cKDTree(network.positions[network.ends[sites.spots.segments, 0]]).indices

        land = _on_land(graph, reach).tocoo()
        costs = sites.legs[:, None] + self._along(sites.spots.segments, -sites.spots.from_ends(network))
        site, side = np.nonzero(np.isfinite(costs))
        self._tails = np.concatenate([land.row, self._sources[site], self._ferry_tails])
        self._heads = np.concatenate([land.col, graph.origins[site, side], graph.heads[graph.ferries]])
        self._land_costs = np.append(land.data, costs[site, side])

    def routes(self, ferry_costs: Floats, reach: Floats) -> Iterator[Routes]:
        """`ferry_costs` are for the graph's `ferries`. A site whose reach is negative is left out."""
        sites, points = self._order[reach[self._order] >= 0], np.arange(len(self._entries))
        whole = _Area(self._graph(ferry_costs), sites, self._sources[sites], points, self._entries)
        return self._split(whole, reach)

    def costs_to_a_ferry(self, limit: float) -> Floats:
        """For each site; infinite beyond the limit."""
        landings, graph = np.unique(self._ferry_tails), self._graph(np.zeros(len(self._ferry_tails)))
        costs: Floats = dijkstra(graph.T, indices=landings, limit=limit, min_only=True)[self._sources]
        return costs

    def _graph(self, ferry_costs: Floats) -> csr_array:
        costs = np.append(self._land_costs, ferry_costs)
        return graph_of(self._tails, self._heads, costs, size=self._sources[-1] + 2)

    def _split(self, area: _Area, reach: Floats) -> Iterator[Routes]:
        parts = min(_BRANCHES, -(-len(area.sites) // _NEIGHBOURHOOD_SITES))
        for rows in np.array_split(np.arange(len(area.sites)), parts):
            near = self._narrowed(area, area.sites[rows], area.sources[rows], reach)
            if len(rows) > _NEIGHBOURHOOD_SITES:
                yield from self._split(near, reach)
                continue
            size = max(1, _BATCH_CELLS // max(near.graph.shape[0], len(near.points)))
            for start in range(0, len(rows), size):
                yield self._measured(near, slice(start, start + size), reach)

    def _narrowed(self, area: _Area, sites: Indices, sources: Indices, reach: Floats) -> _Area:
        costs = dijkstra(area.graph, indices=sources, limit=reach[sites].max(), min_only=True)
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

    def _measured(self, area: _Area, rows: slice, reach: Floats) -> Routes:
        sites, points = area.sites[rows], area.points
        to_nodes = dijkstra(area.graph, indices=area.sources[rows], limit=reach[sites].max())
        costs = np.minimum(
            *(to_nodes[:, area.entries[:, end]] + self._entry_costs[points, end] for end in (0, 1))
        )

        here, there = self._sites.spots, self._points.spots
        shared = row, column = np.nonzero(here.segments[sites, None] == there.segments[points])
        site, point = sites[row], points[column]
        direct = self._along(here.segments[site], (there.along[point] - here.along[site])[:, None])[:, 0]
        costs[shared] = np.minimum(costs[shared], self._sites.legs[site] + direct + self._points.legs[point])
        # Nobody goes to the street and back to get to where they are.
        costs[self._sites.places[sites, None] == self._points.places[points]] = 0

        row, column = np.nonzero(costs <= reach[sites, None])
        return Routes(len(sites), sites[row], points[column], costs[row, column])

    def _along(self, segments: Indices, metres: Floats) -> Floats:
        """The cost of going so far along each segment, for each column of metres; backward where negative."""
        paces = self._paces[segments]
        pace = np.where(metres > 0, paces[:, :1], paces[:, 1:])
        pace = np.where(np.isinf(pace) & (np.abs(metres) <= SLACK_METRES), paces.min(axis=1)[:, None], pace)
        return np.abs(metres) * pace


def _on_land(graph: Graph, reach: Floats) -> csr_array:
    """As small a graph as is worth making, with the same costs between the places and the ferries."""
    arcs = np.delete(np.arange(len(graph.costs)), graph.ferries) if len(graph.ferries) else slice(None)
    land = graph_of(graph.tails[arcs], graph.heads[arcs], graph.costs[arcs], graph.size)
    sources = np.append(graph.origins, graph.heads[graph.ferries])
    targets = np.append(graph.destinations, graph.tails[graph.ferries])
    needed = np.append(sources, targets)
    land = bypassed(between(land, sources, targets), needed)
    if _searches_per_node(land, graph.origins, reach) > _WORTH_MORE_BYPASSING:
        for most_neighbours in (4, 5):
            land = without_detours(bypassed(land, needed, most_neighbours))
    return land


def _searches_per_node(graph: csr_array, sources: Indices, reach: Floats) -> float:
    """Roughly how many of the sites reach a node, in the mean."""
    sample = np.linspace(0, len(reach) - 1, min(len(reach), _SAMPLE_OF_SITES)).astype(int)
    costs = (dijkstra(graph, indices=sources[site], limit=reach[site], min_only=True) for site in sample)
    reached = np.mean([np.isfinite(each).sum() for each in costs])
    return float(reached * len(reach) / max(np.count_nonzero(np.diff(graph.indptr)), 1))
