"""A real city, against networkx on a graph that is read, snapped to and cut in another way.

Only the reading of a way's tags is shared; test_rules.py holds that to known distances.
"""

import csv
from collections import defaultdict
from itertools import pairwise

import networkx as nx
import numpy as np
import osmium
import pytest
import shapely
from pyproj import Geod, Proj

from fmclp_service.inputs.roads import MODES, road_pairs
from fmclp_service.inputs.roads.rules.access import Access, node_access, passages
from fmclp_service.inputs.roads.rules.classes import has_frontage, is_street
from fmclp_service.inputs.roads.rules.maxspeed import speed_limit
from tests.support.shared import SHARED, needs_shared

EXTRACT = SHARED / "data/porto_alegre.osm.pbf"
SPHERE = Geod(a=6_371_008.8, f=0)
PLANE = Proj(proj="aeqd", lon_0=-51.2, lat_0=-30.05, R=6_371_008.8)


@pytest.fixture(scope="module")
def city():
    ways, barriers = [], {}
    for found in osmium.FileProcessor(EXTRACT).with_locations().with_filter(osmium.filter.EmptyTagFilter()):
        if found.is_node():
            barriers[found.id] = dict(found.tags)
        elif found.is_way() and is_street(dict(found.tags)):
            ways.append((dict(found.tags), [(node.ref, node.lon, node.lat) for node in found.nodes]))
    with (SHARED / "data/porto_alegre.csv").open() as file:
        cells = np.array([[float(row["lon"]), float(row["lat"])] for row in csv.DictReader(file)])
    # Beside a motorway, the nearest street may be on its other side.
    motorway = shapely.multilinestrings(
        [
            shapely.LineString([PLANE(*node[1:]) for node in nodes])
            for tags, nodes in ways
            if tags.get("highway", "").startswith("motorway")
        ]
    )
    return ways, barriers, cells[shapely.distance(motorway, shapely.points(*PLANE(*cells.T))) > 100]


def street_graph(ways, barriers, mode, limit_of):
    """Of the public streets; and all the segments that a cell may be nearest to."""
    graph, frontage = nx.DiGraph(), set()
    closed = {node for node, tags in barriers.items() if node_access(mode, tags) is not Access.PUBLIC}
    for tags, nodes in ways:
        for direction, (access, *_) in zip(("forward", "backward"), passages(mode, tags), strict=True):
            allowed = access is not Access.CLOSED
            pace = 0.06 / limit_of(tags, direction)
            for a, b in pairwise((nodes if direction == "forward" else nodes[::-1]) if allowed else ()):
                tail, head = (*a, b[0]) if a[0] in closed else a, (*b, a[0]) if b[0] in closed else b
                minutes = SPHERE.inv(*a[1:], *b[1:])[2] * pace
                if has_frontage(tags):
                    frontage.add(tuple(sorted((tail, head))))
                known = graph.get_edge_data(tail, head, {"weight": np.inf})["weight"]
                if access is Access.PUBLIC and minutes < known:
                    graph.add_edge(tail, head, weight=minutes)
    return graph, list(frontage)


def add_cells(graph, segments, cells):
    """Cuts the streets at the cells whose nearest street is in the main part; returns their metres to it."""
    main = max(nx.strongly_connected_components(graph), key=len)
    corners = np.array([[a[1:3], b[1:3]] for a, b in segments])
    lines = shapely.linestrings(np.stack(PLANE(corners[..., 0], corners[..., 1]), axis=-1))
    places = shapely.points(*PLANE(*cells.T))
    cuts, away = defaultdict(list), {}
    for cell, line in shapely.STRtree(lines).query_nearest(places, all_matches=False).T.tolist():
        share = lines[line].project(places[cell], normalized=True)
        metres_to_an_end = min(share, 1 - share) * lines[line].length
        is_public = graph.has_edge(*segments[line]) or graph.has_edge(*segments[line][::-1])
        if is_public and main.issuperset(segments[line]) and metres_to_an_end > 1:
            cuts[segments[line]].append((share, cell))
            away[cell] = lines[line].distance(places[cell])
    for (a, b), inner in cuts.items():
        for (start, here), (stop, there) in pairwise([(0, a), *sorted(inner), (1, b)]):
            for edge, part in (((a, b), (here, there)), ((b, a), (there, here))):
                if graph.has_edge(*edge):
                    graph.add_edge(*part, weight=graph.edges[edge]["weight"] * (stop - start))
    return away


@needs_shared
@pytest.mark.parametrize(
    ("mode", "direction", "minutes", "limit_of", "leg_speed"),
    [("walk", "from-site", 15, lambda *_: 5.5, 5.5), ("drive", "to-site", 4, speed_limit, 20)],
    ids=["walk", "drive"],
)
def test_the_pairs_are_those_of_networkx(city, mode, direction, minutes, limit_of, leg_speed):
    ways, barriers, cells = city
    graph, segments = street_graph(ways, barriers, MODES[mode], limit_of)
    legs = {cell: metres * 0.06 / leg_speed for cell, metres in add_cells(graph, segments, cells).items()}
    assert len(legs) > 800
    reach = np.full(len(cells), minutes)
    found = road_pairs(
        EXTRACT, cells, cells, reach, timed=True, mode=mode, direction=direction, max_pairs=10**6
    )
    searched, compared = graph.reverse(copy=False) if direction == "to-site" else graph, 0
    for site in sorted(legs)[::30]:
        paths = nx.single_source_dijkstra_path_length(searched, site, cutoff=minutes)
        times = {cell: legs[site] + paths[cell] + legs[cell] for cell in legs if cell in paths} | {site: 0}
        rows = found.sites == site
        ours = dict(zip(found.points[rows].tolist(), found.values[rows, 0], strict=True))
        expected = {cell: time for cell, time in times.items() if time <= minutes}
        assert {cell: ours[cell] for cell in ours.keys() & legs} == pytest.approx(expected, abs=1e-3)
        compared += len(expected)
    assert compared > 500
