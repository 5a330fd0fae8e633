"""The column of shapes in a Parquet file: well-known binary, or GeoArrow's nested lists."""

from typing import Any

import numpy as np

# By the depth of the lists, where the file does not name the kind.
_KINDS = ("point", "linestring", "polygon", "multipolygon")


def shapes_of_arrow(column: Any, encoding: str | None) -> Any:
    """As an array of Shapely's; None if the column holds no shapes."""
    import pyarrow
    import shapely

    values = column.combine_chunks()
    values = getattr(values, "storage", values)
    if "binary" in str(values.type):
        return shapely.from_wkb(values.to_pylist(), on_invalid="fix")
    offsets: list[Any] = []
    while pyarrow.types.is_list(values.type) or pyarrow.types.is_large_list(values.type):
        lengths = values.value_lengths().fill_null(0).to_numpy()
        offsets.insert(0, np.append(0, np.cumsum(lengths)))
        values = values.flatten()
    if pyarrow.types.is_struct(values.type):
        axes = values.flatten()[:2]
    elif pyarrow.types.is_fixed_size_list(values.type):
        import pyarrow.compute

        axes = [pyarrow.compute.list_element(values, axis) for axis in (0, 1)]
    else:
        return None
    coordinates = np.column_stack([axis.to_numpy(zero_copy_only=False) for axis in axes])
    kind = shapely.GeometryType[(encoding or _KINDS[len(offsets)]).upper()]
    return shapely.from_ragged_array(kind, coordinates, offsets or None)
