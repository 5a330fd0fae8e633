"""Coordinates laid flat, with one scale in both directions."""

from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.model.distances import EARTH_RADIUS_METRES, MetricDistances
from fmclp_worker.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Plane:
    """Positions around the map's centre, NaN where a row has none; in metres if `spherical`."""

    points: Floats
    sites: Floats
    spherical: bool
    centre: tuple[float, float]  # in the instance's coordinates


def located(positions: Floats) -> Mask:
    return np.asarray(~np.isnan(positions).any(axis=1))


def project(instance: Instance) -> Plane | None:
    """The instance on a plane, or None if no row has coordinates."""
    coordinates = np.concatenate(
        [
            np.full((len(rows.ids), 2), np.nan) if rows.coordinates is None else rows.coordinates
            for rows in (instance.points, instance.sites)
        ]
    )
    known = located(coordinates)
    if not known.any():
        return None
    # The map follows the metric, so that its circles are those that decide coverage.
    distances = instance.distances
    spherical = (
        distances.metric == "haversine" if isinstance(distances, MetricDistances) else instance.geographic
    )
    centre = (_centre_on_globe if spherical else _centre_of_box)(coordinates[known])
    positions = azimuthal_equidistant(coordinates, centre) if spherical else coordinates - centre
    count = len(instance.points.ids)
    return Plane(positions[:count], positions[count:], spherical, centre)


def azimuthal_equidistant(coordinates: Floats, centre: tuple[float, float]) -> Floats:
    """True distance and bearing from the centre: no seam at the antimeridian or at a pole."""
    vectors, (lon, lat) = MetricDistances("haversine").embed(coordinates), np.radians(centre)
    east = vectors @ [-np.sin(lon), np.cos(lon), 0]
    north = vectors @ [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    up = vectors @ [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    metres = EARTH_RADIUS_METRES * np.arctan2(np.hypot(east, north), up)
    bearing = np.arctan2(east, north)
    return np.column_stack([metres * np.sin(bearing), metres * np.cos(bearing)])


def _centre_of_box(coordinates: Floats) -> tuple[float, float]:
    x, y = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    return float(x), float(y)


def _centre_on_globe(coordinates: Floats) -> tuple[float, float]:
    x, y, z = MetricDistances("haversine").embed(coordinates).mean(axis=0)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))
