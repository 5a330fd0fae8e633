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
    positions = np.full(coordinates.shape, np.nan)
    positions[known] = (_azimuthal_equidistant if spherical else _centred)(coordinates[known])
    count = len(instance.points.ids)
    return Plane(positions[:count], positions[count:], spherical)


def _centred(coordinates: Floats) -> Floats:
    centred: Floats = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    return centred


def _azimuthal_equidistant(coordinates: Floats) -> Floats:
    """True distance and bearing from the data's centre: no seam at the antimeridian or at a pole."""
    vectors = MetricDistances("haversine").embed(coordinates)
    x, y, z = vectors.mean(axis=0)
    lon, lat = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    east = vectors @ [-np.sin(lon), np.cos(lon), 0]
    north = vectors @ [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    up = vectors @ [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    metres = EARTH_RADIUS_METRES * np.arctan2(np.hypot(east, north), up)
    bearing = np.arctan2(east, north)
    return np.column_stack([metres * np.sin(bearing), metres * np.cos(bearing)])
