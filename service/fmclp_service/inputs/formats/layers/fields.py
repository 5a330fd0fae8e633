"""Named columns of values, and the shapes beside them, as a grid."""

from collections.abc import Sequence
from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.layers.shapes import Spot, spot_cells
from fmclp_service.inputs.formats.values import cell_of

Field = tuple[str, Sequence[Any]]


def layer_grid(
    label: str, fields: Sequence[Field], spots: Sequence[Spot] | None = None, system: str | None = None
) -> Grid:
    header = [cell_of(name) for name, _ in fields]
    columns = [list(map(cell_of, values)) for _, values in fields]
    located = spots is not None and any(spots)
    if spots and located:
        header += ["geometry (x)", "geometry (y)"]
        columns += spot_cells(spots)
    rows = {number: row for number, row in enumerate(zip(*columns, strict=True), start=1) if any(row)}
    if not rows:
        raise InputError(f"{label}: there are no rows of data. Add them.")
    return Grid(label, [tuple(header), *rows.values()], [0, *rows], located=located, system=system)
