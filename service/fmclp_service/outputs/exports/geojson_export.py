"""A plan's detail as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fmclp_service.outputs.exports.columns import column_names
from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plan import UNCOVERED, PlanDetail

Feature = dict[str, Any]


def plan_geojson(instance: Instance, detail: PlanDetail) -> dict[str, Any]:
    """A FeatureCollection of the open sites, then every demand point."""
    return {"type": "FeatureCollection", "features": [*_sites(instance, detail), *_points(instance, detail)]}


def _sites(instance: Instance, detail: PlanDetail) -> Iterator[Feature]:
    sites, shape, distances = instance.sites, instance.shape, instance.distances
    by_site = np.argsort(detail.serving_site)
    starts, stops = np.searchsorted(detail.serving_site[by_site], [detail.sites, detail.sites + 1])
    for site, start, stop in zip(detail.sites.tolist(), starts.tolist(), stops.tolist(), strict=True):
        properties = {"kind": "site", "site": sites.ids[site], "required": bool(sites.required[site])}
        for field, number in (
            ("cost", figures.clean_all(sites.cost[site])),
            ("radius", figures.clean_all(sites.radius[site])),
            ("served_demand", figures.total(instance.points.demand[by_site[start:stop]])),
        ):
            properties.update(zip(column_names(field, shape), number, strict=True))
        properties["served_points"] = stop - start
        if isinstance(distances, MetricDistances):
            properties["reach"] = figures.clean(float(distances.reach(sites.radius[site], shape)))
        yield _feature(properties, sites.coordinates, site, instance.geographic)


def _points(instance: Instance, detail: PlanDetail) -> Iterator[Feature]:
    points = instance.points
    demand_names = column_names("demand", instance.shape)
    distance_names = column_names("distance", instance.shape)
    demand, distance = figures.clean_array(points.demand), figures.clean_array(np.nan_to_num(detail.distance))
    for row, (point, site) in enumerate(zip(points.ids, detail.serving_site.tolist(), strict=True)):
        properties: dict[str, Any] = {"kind": "demand_point", "point": point}
        properties.update(zip(demand_names, demand[row].tolist(), strict=True))
        if site == UNCOVERED:
            properties.update(covered=False, site=None, **dict.fromkeys(distance_names))
        else:
            properties.update(covered=True, site=instance.sites.ids[site])
            properties.update(zip(distance_names, distance[row].tolist(), strict=True))
        yield _feature(properties, points.coordinates, row, instance.geographic)


def _feature(properties: dict[str, Any], coordinates: Floats | None, row: int, geographic: bool) -> Feature:
    geometry = None
    if coordinates is not None:
        x, y = coordinates[row].tolist()
        located = not math.isnan(x + y)
        if not geographic:
            # A geometry is always WGS 84, so x and y would be taken for degrees there.
            properties.update(x=x if located else None, y=y if located else None)
        elif located:
            geometry = {"type": "Point", "coordinates": [_within_180(x), y]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _within_180(longitude: float) -> float:
    if abs(longitude) <= 180:
        return longitude
    return figures.difference(longitude, math.copysign(360, longitude))
