"""Named columns of values, and the shapes beside them, as a grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.records import Records, among, cells_of
from fmclp_service.inputs.formats.values import cell_of

Field = tuple[str, Sequence[Any] | NDArray[Any]]


def layer_grid(
    label: str,
    fields: Sequence[Field],
    axes: Sequence[Sequence[str]] = (),
    system: str | None = None,
    shapes: Any = None,
) -> Grid:
    """`axes` are the x and y of the shapes."""
    header = [cell_of(name) for name, _ in fields]
    columns = [cells_of(values) for _, values in fields]
    if located := any(map(any, axes)):
        header += ["geometry (x)", "geometry (y)"]
        columns += axes
    numbers: Sequence[int] = range(len(columns[0]) + 1 if columns else 1)
    if columns and all("" in column for column in columns):
        filled = np.any([list(map(bool, column)) for column in columns], axis=0)
        columns, numbers = [among(it, filled) for it in columns], among(numbers, np.append(True, filled))
    if len(numbers) < 2:
        raise InputError(f"{label}: there are no rows of data. Add them.")
    return Grid(
        label, Records(columns, tuple(header)), numbers, located=located, system=system, shapes=shapes
    )
