"""The two ways in which an instance knows its distances: listed, or measured between coordinates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.model.fuzzy import Shape, with_tolerance

EARTH_RADIUS_METRES = 6_371_008.8

Metric = Literal["euclidean", "haversine"]


@dataclass(frozen=True, eq=False)
class ListedDistances:
    """One row for each pair of a point and a site; a pair that is not listed is out of reach."""

    points: NDArray[np.int32]
    sites: NDArray[np.int32]
    values: Floats  # pairs × 1, 3, 4 or K, as narrow as they came; inf where a component is out of reach
    serves_scenarios: bool = True  # false if the pairs that only a best case covers were not kept

    @property
    def is_crisp(self) -> bool:
        return bool(self.values.shape[1] == 1)


def may_cover(distances: Floats, radii: Floats) -> Mask:
    """The pairs that some rule can count as covering; the others need not be kept.

    The two arrays may differ in their number of components.
    """
    return distances[..., 0] <= with_tolerance(radii[..., -1])


@dataclass(frozen=True)
class MetricDistances:
    """The distance d between coordinates, widened to the triangle (d·(1 − below), d, d·(1 + above))."""

    metric: Metric
    below: float = 0.0
    above: float = 0.0

    @property
    def is_crisp(self) -> bool:
        return not (self.below or self.above)

    def factors(self, shape: Shape) -> Floats:
        """What d is multiplied by in each component."""
        return shape.lift(np.array([1 - self.below, 1.0, 1 + self.above]))

    def reach(self, radii: Floats, shape: Shape) -> Floats:
        """The largest d that each radius covers in every component."""
        factors = self.factors(shape)
        binding = factors > 0
        reach: Floats = (radii[..., binding] / factors[binding]).min(axis=-1)
        return reach

    def scenario_reach(self, radii: Floats, shape: Shape) -> Floats:
        """The largest d that each radius covers in each scenario, from the worst to the best."""
        factors = self.factors(shape)[::-1]
        reach: Floats = np.divide(radii, factors, out=np.full(radii.shape, np.inf), where=factors > 0)
        return reach

    def between(self, here: Floats, there: Floats) -> Floats:
        """d, row by row. Coordinates are (x, y) or (lon, lat)."""
        if self.metric == "euclidean":
            return np.hypot(here[..., 0] - there[..., 0], here[..., 1] - there[..., 1])
        half = np.sin(np.radians(here - there) / 2) ** 2
        parallels = np.cos(np.radians(here[..., 1])) * np.cos(np.radians(there[..., 1]))
        angle: Floats = 2 * np.arcsin(np.sqrt(np.minimum(half[..., 1] + parallels * half[..., 0], 1)))
        return EARTH_RADIUS_METRES * angle

    def embed(self, coordinates: Floats) -> Floats:
        """Positions in a space where the straight line grows with d, for a k-d tree."""
        if self.metric == "euclidean":
            return coordinates
        lon, lat = np.radians(coordinates).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def embedded_length(self, distances: Floats) -> Floats:
        """A straight line in that space, just long enough to span d despite rounding."""
        if self.metric == "euclidean":
            return distances * (1 + 1e-12)
        chord: Floats = 2 * np.sin(np.minimum(distances / EARTH_RADIUS_METRES, np.pi) / 2)
        return chord + 1e-14


def on_globe(places: Floats) -> Floats:
    """Lon and lat as metres from the Earth's centre, where neither a pole nor the antimeridian is special."""
    return EARTH_RADIUS_METRES * MetricDistances("haversine").embed(places)


def arc_lengths(here: Floats, there: Floats) -> Floats:
    diameter = 2 * EARTH_RADIUS_METRES
    metres: Floats = diameter * np.arcsin(np.minimum(np.linalg.norm(here - there, axis=-1) / diameter, 1))
    return metres


def longest_measured(radius: Floats | float, spread: float) -> Floats:
    """The longest distance that a spread can shorten to the radius. A spread of 1 counts as nearly 1."""
    return np.asarray(radius / max(1 - spread, 1e-6))
