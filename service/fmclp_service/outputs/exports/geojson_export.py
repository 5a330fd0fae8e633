"""A plan's detail as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from fmclp_service.outputs.exports.tables import Places, closed_table, points_table, rows_of, sites_table
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.evaluation import PlanDetail


def plan_geojson(instance: Instance, detail: PlanDetail) -> dict[str, Any]:
    """The open sites, every demand point and the sites that close, each in input order."""
    sites, points = sites_table(instance, detail, in_build_order=False), points_table(instance, detail)
    features = [
        *_features("site", sites, instance.geographic),
        *_features("demand_point", points, instance.geographic),
    ]
    if closed := closed_table(instance, detail):
        features += _features("closed_site", closed, instance.geographic)
    return {"type": "FeatureCollection", "features": features}


def _features(kind: str, places: Places, geographic: bool) -> Iterator[dict[str, Any]]:
    # A geometry is always WGS 84, so x and y would be taken for degrees there.
    table = places.table if geographic else places.with_coordinates("x", "y")
    positions = places.coordinates.tolist() if geographic and places.coordinates is not None else repeat(None)
    names = ("kind", *table)
    for row, position in zip(rows_of(table), positions, strict=False):
        geometry = (
            {"type": "Point", "coordinates": position} if position and not math.isnan(position[0]) else None
        )
        yield {
            "type": "Feature",
            "geometry": geometry,
            "properties": dict(zip(names, (kind, *row), strict=True)),
        }
