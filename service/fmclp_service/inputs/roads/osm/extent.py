"""Boxes of longitude and latitude, which may lie across the antimeridian."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import EARTH_RADIUS_METRES

_METRES_PER_DEGREE = np.radians(EARTH_RADIUS_METRES)


@dataclass(frozen=True)
class Extent:
    west: float
    south: float
    east: float  # above 180 across the antimeridian
    north: float

    @classmethod
    def around(cls, places: Floats) -> Self:
        lon, lat = places.T
        if np.ptp(lon) > 180 and np.ptp(lon % 360) < np.ptp(lon):
            lon = lon % 360
        return cls(lon.min(), lat.min(), lon.max(), lat.max())

    def __str__(self) -> str:
        east = self.east - 360 * (self.east > 180)
        return f"lat {self.south:.4f} to {self.north:.4f}, lon {self.west:.4f} to {east:.4f}"

    @property
    def half_sides(self) -> Floats:
        """Half the width and half the height, in metres."""
        return np.multiply([self.east - self.west, self.north - self.south], self._scale) / 2

    def from_centre(self, places: Floats) -> Floats:
        """Roughly how many metres east and north of the centre each place lies."""
        degrees = places - [(self.west + self.east) / 2, (self.south + self.north) / 2]
        degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
        return degrees * self._scale

    def metres_outside(self, places: Floats) -> Floats:
        beyond = np.maximum(np.abs(self.from_centre(places)) - self.half_sides, 0)
        return np.hypot(beyond[:, 0], beyond[:, 1])

    @property
    def _scale(self) -> Floats:
        scale: Floats = _METRES_PER_DEGREE * np.array([np.cos(np.radians(self.south + self.north) / 2), 1])
        return scale
