"""Where a shape stands: a point at itself, and an area at a point inside it.

Shapes that come as text need no library, so that GeoJSON and WKT work without the extra `geo`.
"""

import json
import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fmclp_service.inputs.formats.grid import StoredNumber, Unusable
from fmclp_service.inputs.formats.layers.systems import are_degrees
from fmclp_service.inputs.formats.layers.wkb import HEX_SHAPE, geometry_of_hex
from fmclp_service.inputs.formats.records import NumberCells

# x and y; None for no shape at all; or why the shape is no place.
Spot = tuple[float, float] | Unusable | None

_NO_PLACE = Unusable("<shape>", "the shape is a line or several points, not one place. Give points or areas.")
_BROKEN = Unusable("<shape>", "the shape cannot be read. Give a point or an area.")

_WKT = re.compile(
    r"(?:SRID=(\d+);)?((?:MULTI)?(?:POINT|POLYGON|LINESTRING))\s*(?:ZM?|M)?\s*(\(.*|EMPTY)",
    re.IGNORECASE | re.DOTALL,
)
_R_POINT = re.compile(r"c\(([^,()]+),([^,()]+)\)")
_POSITION = re.compile(r"[^(),\s][^(),]*")
# An area whose longitudes span more than this may go the short way round, across the 180th meridian.
_MOST_OF_THE_WAY_ROUND = 270


def spot_cells(spots: Sequence[Spot]) -> list[list[str]]:
    """The column of x and that of y."""
    return [
        [
            StoredNumber(repr(spot[axis]), spot[axis]) if isinstance(spot, tuple) else spot or ""
            for spot in spots
        ]
        for axis in (0, 1)
    ]


def is_shape_text(cell: str) -> bool:
    is_geojson = cell.startswith("{") and '"coordinates"' in cell
    return is_geojson or any(pattern.fullmatch(cell) for pattern in (_WKT, _R_POINT, HEX_SHAPE))


def spot_of_text(cell: str) -> tuple[Spot, str | None]:
    """From WKT, GeoJSON, R's `c(x, y)` or PostGIS's hex, with the reference system if the cell states one."""
    try:
        if wkt := _WKT.fullmatch(cell):
            nested = _POSITION.sub(
                lambda part: str(list(map(float, part[0].split()))), wkt[3].upper().replace("EMPTY", "()")
            )
            coordinates = json.loads(nested.replace("(", "[").replace(")", "]"))
            return spot_of({"type": wkt[2], "coordinates": coordinates}), wkt[1] and f"EPSG:{wkt[1]}"
        if pair := _R_POINT.fullmatch(cell):
            return _position([float(pair[1]), float(pair[2])]), None
        if packed := HEX_SHAPE.fullmatch(cell):
            geometry, system = geometry_of_hex(packed[1])
            return spot_of(geometry), system
        return spot_of(json.loads(cell)) if cell else None, None
    except (ValueError, RecursionError):
        return _BROKEN, None


def spot_of(geometry: Any) -> Spot:
    """From a geometry of GeoJSON, or of ArcGIS's JSON."""
    if not geometry:
        return None
    try:
        if "x" in geometry:
            return None if geometry["x"] in (None, "NaN") else _position([geometry["x"], geometry["y"]])
        if "rings" in geometry:
            return _inside([geometry["rings"]]) if geometry["rings"] else None
        parts = geometry.get("geometries", [geometry])
        kinds = [(part["type"].lower(), part["coordinates"]) for part in parts if part["coordinates"]]
        areas = [
            area
            for kind, shape in kinds
            if "polygon" in kind
            for area in (shape if "multi" in kind else [shape])
        ]
        if areas:
            return _inside(areas)
        return _only_point(kinds) if kinds else None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError):
        return _BROKEN


def _only_point(kinds: list[tuple[str, Any]]) -> Spot:
    (kind, shape), *others = kinds
    while isinstance(shape[0], list) and len(shape) == 1:
        shape = shape[0]
    return _NO_PLACE if others or "point" not in kind or isinstance(shape[0], list) else _position(shape)


def _position(position: Sequence[Any]) -> Spot:
    if position[0] is None or position[1] is None:
        return None
    x, y = float(position[0]), float(position[1])
    return (x, y) if math.isfinite(x + y) else None


def _inside(areas: list[Any]) -> Spot:
    """The middle of the widest stretch inside, halfway up. GEOS does the same, so all formats agree."""
    stretches = []
    for rings in filter(None, areas):
        if is_across := _crosses_180(rings[0]):
            rings = [[(position[0] % 360, position[1]) for position in ring] for ring in rings]
        heights = [position[1] for ring in rings for position in ring]
        middle = (min(heights) + max(heights)) / 2
        # Halfway between two corners, so that the line passes through none.
        below = max(height for height in heights if height <= middle)
        y = (below + min((height for height in heights if height > middle), default=below)) / 2
        crossings = sorted(
            a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
            for ring in rings
            for a, b in pairwise([*ring, ring[0]])
            if (a[1] > y) != (b[1] > y)
        )
        for left, right in zip(crossings[::2], crossings[1::2], strict=True):
            x = (left + right) / 2
            stretches.append((right - left, (x - 360 if is_across and x > 180 else x, y)))
    return _position(max(stretches, key=lambda stretch: stretch[0])[1] if stretches else areas[0][0][0])


def _crosses_180(ring: Sequence[Sequence[float]]) -> bool:
    if abs(ring[0][0]) > 180:
        return False
    xs = [position[0] for position in ring]
    if not _MOST_OF_THE_WAY_ROUND < max(xs) - min(xs) <= 360:
        return False
    eastward = [x % 360 for x in xs]
    return are_degrees(xs, [position[1] for position in ring]) and 0 < max(eastward) - min(eastward) < 180


def axes_of_shapely(shapes: Any) -> Sequence[Sequence[str]]:
    """As `spot_cells` gives them."""
    import shapely

    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    placed = present & ((shapely.get_dimensions(shapes) == 2) | (shapely.get_num_coordinates(shapes) == 1))
    coordinates = np.full((len(shapes), 2), np.nan)
    inside = shapes[placed]
    areas = shapely.get_type_id(inside) != shapely.GeometryType.POINT
    west, _, east, _ = shapely.bounds(inside[areas]).T
    is_round = (east - west > _MOST_OF_THE_WAY_ROUND) & (west >= -180) & (east <= 180)
    inside[areas] = shapely.point_on_surface(inside[areas])
    coordinates[placed] = shapely.get_coordinates(inside)
    for row in np.flatnonzero(placed)[areas][is_round]:  # GEOS knows nothing of the 180th meridian
        if isinstance(spot := spot_of(shapes[row].__geo_interface__), tuple):
            coordinates[row] = spot
    if (present == placed).all():
        coordinates[~np.isfinite(coordinates.sum(axis=1))] = np.nan
        return [NumberCells(axis) for axis in coordinates.T]
    return spot_cells(
        [
            _NO_PLACE if unplaced else _position(position)
            for position, unplaced in zip(coordinates.tolist(), (present & ~placed).tolist(), strict=True)
        ]
    )
