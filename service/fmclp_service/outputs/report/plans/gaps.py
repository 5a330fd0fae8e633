"""Where the most demand is left out."""

import math
import sys
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from fmclp_service.outputs.account.wording import metres
from fmclp_service.outputs.report.map.dots import Dots
from fmclp_service.outputs.report.map.projection import Plane, azimuthal_equidistant, located
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.instance import Instance

MOST_GAPS = 5
_SITES_TO_MEASURE = 50
_DIRECTIONS = ("North", "North-east", "East", "South-east", "South", "South-west", "West", "North-west")


class Gap(NamedTuple):
    demand: float
    points: Indices  # those with demand left out, the largest first
    disc: tuple[float, float, float] | None  # x, y and radius on the map


class GapFinder:
    """A gap is a disc up to the size of a site's reach. A point off the map is a gap of its own."""

    def __init__(self, points: int, dots: Dots | None, reach: float) -> None:
        self._dots = dots if dots and len(dots.starts) else None
        self._unplaced = np.delete(np.arange(points), dots.members if dots else [])
        if self._dots:
            self._around = _neighbourhoods(self._dots, reach)

    def largest(self, left_out: Floats) -> list[Gap]:
        alone = self._unplaced[np.argsort(-left_out[self._unplaced], kind="stable")[:MOST_GAPS]]
        gaps = [Gap(float(left_out[point]), np.array([point]), None) for point in alone if left_out[point]]
        if dots := self._dots:
            left = dots.add_up(left_out)
            while len(gaps) < len(alone) + MOST_GAPS and left.any():
                near = self._around[[int((self._around @ left).argmax())]].indices
                near = near[left[near] > 0]
                gaps.append(_gap(dots, near, left_out))
                left[near] = 0
        return sorted(gaps, key=lambda gap: -gap.demand)[:MOST_GAPS]


def usual_reach(instance: Instance, plane: Plane, sites: Indices) -> float:
    """How far, on the map, one of these sites likely reaches. Listed distances may be in any unit."""
    if not len(sites):
        return 0.0
    if isinstance(instance.distances, MetricDistances):
        return float(np.median(instance.sites.radius[sites, instance.shape.likely]))
    sample = sites[:: len(sites) // _SITES_TO_MEASURE + 1]
    coverage = find_coverage(instance, sample, max_pairs=sys.maxsize)
    likely = [layer for layer in coverage.layers if layer.components[instance.shape.likely]][-1].cover
    rows = np.repeat(np.arange(len(sample)), np.diff(likely.indptr))
    farthest = np.zeros(len(sample))
    np.fmax.at(farthest, rows, np.hypot(*(plane.points[likely.indices] - plane.sites[sample[rows]]).T))
    return float(np.median(farthest))


def bearing_from_nearest(gap: Gap, instance: Instance, sites: Indices) -> tuple[str, int] | None:
    """Where the gap's largest point lies, such as "1.2 km north of", and that site's place in `sites`."""
    points, places = instance.points.coordinates, instance.sites.coordinates
    if gap.disc is None or points is None or places is None or not located(places[sites]).any():
        return None
    x, y = points[gap.points[0]]
    offsets = azimuthal_equidistant(places[sites], (x, y)) if instance.geographic else places[sites] - (x, y)
    nearest = int(np.nanargmin(np.hypot(*offsets.T)))
    east, north = -offsets[nearest]
    if (away := math.hypot(east, north)) < (1 if instance.geographic else 1e-300):
        return "At", nearest
    direction = _DIRECTIONS[round(math.atan2(east, north) / (math.pi / 4)) % 8]
    return f"{metres(away)} {direction.lower()} of" if instance.geographic else f"{direction} of", nearest


def _neighbourhoods(dots: Dots, reach: float) -> csr_array:
    """centres × dots. There is one centre in each small square, so a dot lies near only a few."""
    extent = float(np.ptp(dots.positions, axis=0).max()) or 1.0
    radius = max(min(reach, extent / 14), (dots.side or 0), extent / 1e6)
    centres = dots.positions[np.unique(dots.positions // (radius / 3), axis=0, return_index=True)[1]]
    near = cKDTree(dots.positions).query_ball_point(centres, radius)
    starts = np.cumsum([0, *map(len, near)])
    return csr_array((np.ones(starts[-1]), np.concatenate(near), starts), (len(centres), len(dots.starts)))


def _gap(dots: Dots, near: Indices, left_out: Floats) -> Gap:
    points = dots.points_of(near)
    points = points[np.argsort(-left_out[points], kind="stable")][: np.count_nonzero(left_out[points])]
    places = dots.positions[near]
    centre = (places.min(axis=0) + places.max(axis=0)) / 2
    radius = float(np.hypot(*(places - centre).T).max())
    return Gap(float(left_out[points].sum()), points, (float(centre[0]), float(centre[1]), radius))
