"""A pandas DataFrame or a GeoDataFrame as a grid. pandas is never imported: the frame brings it."""

from dataclasses import replace
from typing import Any

import numpy as np

from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.layers.fields import Field, layer_grid
from fmclp_service.inputs.formats.layers.shapes import axes_of_shapely
from fmclp_service.inputs.formats.parts import AREAS, Sought
from fmclp_service.inputs.formats.sources import Source


def read_frame(source: Source, sought: Sought) -> Grid:
    frame = source.frame if hasattr(source.frame, "columns") else source.frame.to_frame()
    columns = [(label_of(label), frame.iloc[:, at]) for at, label in enumerate(frame.columns)]
    shapes = [column for _, column in columns if str(column.dtype) == "geometry"]
    active = [column for column in shapes if column.name == getattr(frame, "active_geometry_name", None)]
    index = _index_fields(frame.index, [name for name, _ in columns])
    fields = index + [(name, _values(column)) for name, column in columns if str(column.dtype) != "geometry"]
    if not shapes or sought.table == "distances":
        grid = layer_grid(source.name, fields)
    else:
        geometry = (active or shapes)[0].array
        system, own = geometry.crs and geometry.crs.to_wkt(), geometry.to_numpy()
        grid = layer_grid(
            source.name, fields, axes_of_shapely(own), system, own if sought.table == AREAS else None
        )
    # Unnamed numbers are what is left of pandas's own count after a filter or a sort.
    meant = len(index) == 1 and (frame.index.name is not None or frame.index.dtype.kind not in "iu")
    is_ignored = len(index) == 1 and not meant and not _counts_from(1, frame.index)
    return replace(grid, index=0 if meant else None, ignored_index=is_ignored)


def _index_fields(index: Any, taken: list[str]) -> list[Field]:
    if index.names == [None] and _counts_from(0, index):
        return []
    levels = [(label_of(name), index.get_level_values(at)) for at, name in enumerate(index.names)]
    return [(name, _values(level)) for name, level in levels if not name or name not in taken]


def _counts_from(first: int, index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(first, first + len(index)))


def label_of(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if part is not None)


def _values(column: Any) -> Any:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return column.to_numpy(copy=True)
    absent = column.isna().tolist()
    return [None if is_absent else value for value, is_absent in zip(column.tolist(), absent, strict=True)]
