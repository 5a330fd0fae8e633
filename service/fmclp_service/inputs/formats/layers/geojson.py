"""Tables in JSON: GeoJSON, ArcGIS's feature sets, and plain lists of records."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.layers.fields import layer_grid
from fmclp_service.inputs.formats.layers.shapes import spot_cells, spot_of
from fmclp_service.inputs.formats.layers.systems import DEGREES, are_degrees
from fmclp_service.inputs.formats.parts import AREAS, Sought
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.json_file import first_character, may_be_json, read_json

_LAYER = re.compile(rb'"type"\s*:\s*"Feature(Collection)?"|"features"\s*:\s*\[|^\W*\[\s*\{')
_LINE_OF_A_SEQUENCE = re.compile(rb"\}[ \t\r]*\n[\s\x1e]*\{")
_OBJECTS_OF_A_FEATURE = 8


def is_json_table(source: Source) -> bool:
    head = source.data[: 1 << 16].replace(b"\x00", b"")
    return may_be_json(source) and bool(_LAYER.search(head)) and b'"demand_points"' not in head


def read_json_table(source: Source, sought: Sought) -> Grid:
    limits = replace(source.limits, max_demand_points=_OBJECTS_OF_A_FEATURE * source.limits.max_demand_points)
    data = source.data
    if (
        first_character(source) == b"{"
        and _LINE_OF_A_SEQUENCE.search(data, 0, 1 << 20)
        and b'"features"' not in data
    ):
        data = b"[" + _LINE_OF_A_SEQUENCE.sub(b"},\n{", data.strip(b"\x1e\xef\xbb\xbf")) + b"]"
    document = read_json(replace(source, data=data, limits=limits), sought.notes)
    collection = document if isinstance(document, dict) else {"features": document}
    features = collection.get("features", [collection])
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f'{source.name}: "features" must be a list of objects. Save the layer again.')
    if collection.get("exceededTransferLimit") or _part(collection, "properties").get(
        "exceededTransferLimit"
    ):
        sought.notes.warn(
            f"{source.name}: the server says that it sent only the first {len(features):,} features."
        )
    records = list(map(_record, features))
    names = dict.fromkeys(name for record in records for name in record)
    fields = [(name, [record.get(name) for record in records]) for name in names]
    own_ids = [feature.get("id") for feature in features]
    if None not in own_ids and not {"id", "fid"} & {name.lower() for name in names}:
        fields.append(("fid", own_ids))  # as GIS programs show a feature's own id
    if sought.table == "distances":
        return layer_grid(source.name, fields)
    spots = [spot_of(feature.get("geometry")) for feature in features]
    # GeoJSON is in degrees by its standard, but some programs write other coordinates without a word.
    xs, ys = ([spot[axis] for spot in spots if isinstance(spot, tuple)] for axis in (0, 1))
    return layer_grid(
        source.name,
        fields,
        spot_cells(spots),
        _system(collection) or (DEGREES if are_degrees(xs, ys) or _pass_180(xs, ys) else None),
        np.array(
            [_shape_of(it.get("geometry"), f"{source.name}, row {at}") for at, it in enumerate(features, 1)]
        )
        if sought.table == AREAS
        else None,
    )


def _shape_of(geometry: Any, place: str) -> Any:
    import shapely

    if not geometry or (isinstance(geometry, dict) and geometry.keys() & {"x", "paths", "points"}):
        return None
    with suppress(shapely.errors.ShapelyError, LookupError, TypeError, ValueError, AttributeError):
        if "rings" in geometry:  # ArcGIS lists outer rings and holes alike
            return reduce(
                shapely.symmetric_difference,
                (shapely.make_valid(shapely.Polygon(it)) for it in geometry["rings"]),
            )
        return shapely.force_2d(shapely.geometry.shape(geometry))
    raise InputError(f"{place}: its shape is broken. Save the layer again.")


def _pass_180(xs: list[float], ys: list[float]) -> bool:
    """Around that meridian, some programs count the longitudes on beyond it."""
    return all(135 < abs(x) < 225 for x in xs) and are_degrees((), ys)


def _part(parent: dict[str, Any], name: str) -> dict[str, Any]:
    part = parent.get(name)
    return part if isinstance(part, dict) else {}


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    if feature.keys() & {"properties", "attributes"} or feature.get("type") == "Feature":
        return _part(feature, "properties") or _part(feature, "attributes")
    return feature


def _system(collection: dict[str, Any]) -> str | None:
    stated, esri = _part(_part(collection, "crs"), "properties"), _part(collection, "spatialReference")
    if code := stated.get("code") or esri.get("latestWkid") or esri.get("wkid"):
        return f"{'ESRI' if isinstance(code, int) and code > 50_000 else 'EPSG'}:{code}"
    name = stated.get("name") or esri.get("wkt")
    return str(name) if name else None
