"""What all the possible sites together could cover, without finding every covering pair."""

import sys
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.coverage import find_coverage, pair_distances
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.instance import Instance


def reachable_shares(instance: Instance) -> Floats:
    """points × K: each point's covered share, with every site open that may be, and no capacities."""
    possible = np.flatnonzero(~instance.sites.excluded)
    if isinstance(instance.distances, MetricDistances) and possible.size:
        instance = replace(instance, distances=_most_promising_pairs(instance, instance.distances, possible))
    return find_coverage(instance, possible, max_pairs=sys.maxsize).shares()


def _most_promising_pairs(instance: Instance, metric: MetricDistances, possible: Indices) -> ListedDistances:
    """For each point and each test of reach, the one site that passes it if any does.

    That site has the least d² − reach². With √(largest reach² − reach²) as a further coordinate, it is
    simply the nearest.
    """
    assert instance.points.coordinates is not None
    assert instance.sites.coordinates is not None
    points, sites = (
        metric.embed(instance.points.coordinates),
        metric.embed(instance.sites.coordinates[possible]),
    )
    measure = metric.scenario_reach if instance.coverage == "scenario" else metric.reach
    reach = measure(instance.sites.radius[possible], instance.shape).reshape(len(sites), -1)
    across = np.linalg.norm(np.ptp(np.vstack([points, sites]), axis=0))
    lengths = np.hstack([metric.embedded_length(step.within * reach) for step in instance.decay])
    squares = np.minimum(lengths, 2 * across) ** 2
    heights = {column.tobytes(): column for column in np.sqrt(squares.max(axis=0) - squares).T}
    flat = np.column_stack([points, np.zeros(len(points))])
    nearest = [cKDTree(np.column_stack([sites, height])).query(flat)[1] for height in heights.values()]
    candidates = np.sort(nearest, axis=0)
    distinct = np.diff(candidates, axis=0, prepend=-1) > 0
    site_rows, point_rows = possible[candidates[distinct]], np.nonzero(distinct)[1]
    distances = pair_distances(instance, site_rows, point_rows)
    return ListedDistances(point_rows.astype(np.int32), site_rows.astype(np.int32), distances)
