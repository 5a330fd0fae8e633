"""A plan, and the result that it is from, as a GeoPackage. It needs the extra `geo`."""

import math
import struct
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyogrio.raw import write

from fmclp_service.outputs.exports import tables
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.evaluation import PlanDetail
from fmclp_worker.model.result import Result

_WKB_POINT = struct.Struct("<BIdd")
_NUMPY_TYPES = {bool: np.bool_, int: np.int64, float: np.float64}


def plan_geopackage(instance: Instance, detail: PlanDetail, result: Result | None) -> bytes:
    points = tables.points_table(instance, detail)
    plain = {"plans": tables.plans_table(instance, detail, result)} | tables.further_tables(
        instance, detail, result
    )
    layers = {"open_sites": tables.sites_table(instance, detail), "points": points}
    layers |= {name: tables.Places(table, None) for name, table in plain.items()}
    if closed := tables.closed_table(instance, detail):
        layers["closed_sites"] = closed
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # that of x and y is not known
        path = Path(folder) / "plan.gpkg"
        for name, places in layers.items():
            _add_layer(path, name, places, "EPSG:4326" if instance.geographic else None)
        return path.read_bytes()


def _add_layer(path: Path, name: str, places: tables.Places, crs: str | None) -> None:
    geometry = None
    if places.coordinates is not None:
        points = (
            None if math.isnan(x) else _WKB_POINT.pack(1, 1, x, y) for x, y in places.coordinates.tolist()
        )
        geometry = np.fromiter(points, object)
    values, empty = zip(*map(_field, places.table.values()), strict=True)
    write(
        path,
        geometry,
        list(values),
        list(places.table),
        field_mask=list(empty),
        layer=name,
        driver="GPKG",
        geometry_type=None if geometry is None else "Point",
        crs=None if geometry is None else crs,
        dataset_options={"VERSION": "1.2"},  # older GIS programs warn of a later one
    )


def _field(column: tables.Column) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """The values and which are empty. A field has one type, so ids of mixed types become text."""
    if isinstance(column, np.ndarray):
        return np.ascontiguousarray(column), None
    given = [value for value in column if value is not None]
    types = set(map(type, given))
    kind = _NUMPY_TYPES.get(types.pop()) if len(types) == 1 else None
    if kind is None or max(given) >= 2**63:
        return np.array([value if value is None else str(value) for value in column], dtype=object), None
    return np.array([value or 0 for value in column], dtype=kind), np.array([it is None for it in column])
