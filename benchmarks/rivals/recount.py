"""What a plan is worth, worked out again."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow
from scipy.spatial import KDTree

_EARTH_RADIUS_METRES = 6_371_008.8


def likely_demand(document, open_sites):
    """For a city, the country or a bmcp case, from its JSON alone. None if the plan passes its limit."""
    points, opened = document["demand_points"], set(open_sites)
    sites = [site for site in document.get("sites", points) if site["id"] in opened]
    if "budget" in document:
        fits = sum(site["cost"] for site in sites) <= document["budget"]
        pairs = document["distances"]["pairs"]
        reached = {point for point, site, length in pairs if site in opened and length <= document["radius"]}
        covered = sum(point["demand"] for point in points if point["id"] in reached)
    else:
        fits = len(sites) <= document.get("max_sites", len(sites))
        chords, _ = KDTree(_on_the_sphere(sites)).query(_on_the_sphere(points))
        near = chords <= 2 * np.sin(document["radius"] * (1 + 1e-9) / _EARTH_RADIUS_METRES / 2)
        covered = near @ np.array([point["demand"][1] for point in points])
    return float(covered) if fits else None


def most_served(model, opened, component):
    """A maximum flow from the points to the open sites. Figures have two decimals at most."""
    demand = np.round(100 * model.demand[:, [component]].T)
    capacity = np.round(100 * model.instance.sites.capacity[opened][:, [component]])
    pairs = model.cover[:, np.flatnonzero(opened)] * demand.max()
    nothing = np.zeros((1, 1))  # gives the source its column, and the sink its row
    blocks = [[nothing, demand, None, None], [None, None, pairs, None], [None, None, None, capacity]]
    graph = sparse.block_array([*blocks, [None, None, None, nothing]], format="csr").astype(np.int32)
    return maximum_flow(graph, 0, graph.shape[0] - 1).flow_value / 100


def _on_the_sphere(rows):
    lat, lon = np.radians([(row["lat"], row["lon"]) for row in rows]).reshape(-1, 2).T
    return np.column_stack([np.sin(lat), np.cos(lat) * np.sin(lon), np.cos(lat) * np.cos(lon)])
