"""A column that has a whole place in each cell, as a shape or as two coordinates."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fmclp_service.inputs.columns.angles import as_decimal_degrees, axis_of
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import is_blank
from fmclp_service.inputs.columns.vocabulary import COORDINATE_PAIRS
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, cell_at
from fmclp_service.inputs.formats.layers.shapes import is_shape_text, spot_cells, spot_of_text
from fmclp_service.inputs.formats.layers.systems import DEGREES, are_degrees
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import listed

# Both coordinates in one cell, where the header tells their order.
_LAT_FIRST = re.compile("lat(itude)?(lon|lng|long|longitude)|geopoint(2d)?")
_LON_FIRST = re.compile("(lon|lng|long|longitude)lat(itude)?")
_TWO_FIGURES = re.compile(r"[(\[]?\s*([-+]?\d+\.?\d*)\s*[,; ]\s*([-+]?\d+\.?\d*)\s*[)\]]?")
# Or where their hemispheres do.
_TWO_ANGLES = re.compile(
    r"([NSEW] ?\d[^NSEW]*?|\d[^NSEW]*[NSEW])[,;/ ]+([NSEW] ?\d[^NSEW]*|\d[^NSEW]*[NSEW])"
)


def with_shapes_as_geometry(grid: Grid, at: int, wanted: Wanted) -> Grid:
    """A table with no columns of coordinates, but one of shapes as text, made like a layer."""
    found, header = wanted.candidates(grid.rows[at]), grid.rows[at]
    if (
        grid.located
        or wanted.chosen_pairs
        or any(all(field in found for field in pair) for pair in COORDINATE_PAIRS)
    ):
        return grid
    body = grid.rows[at + 1 :]
    shaped = {column: shapes for column in range(len(header)) if (shapes := _shapes(header, body, column))}
    if not shaped:
        return grid
    # Of an outline and its centre, the centre.
    column = min(shaped, key=lambda column: max(map(len, shaped[column][:HEAD_ROWS])))
    read = [spot_of_text(cell) for cell in shaped[column]]
    spots = [spot for spot, _ in read]
    systems = sorted({system for _, system in read if system})
    if len(systems) > 1:
        raise InputError(f"{grid.label}: the shapes are in several systems, {listed(systems)}. Keep to one.")
    xs, ys = ([spot[axis] for spot in spots if isinstance(spot, tuple)] for axis in (0, 1))
    width, name = len(header), header[column] or "geometry"
    # Only a shape lengthens its row, so that a footnote or a second header still looks like one.
    rows = [
        (*row[:width], *[""] * (width - len(row)), x, y, *row[width:]) if is_shape_text(cell) else row
        for row, cell, x, y in zip(body, shaped[column], *spot_cells(spots), strict=True)
    ]
    return replace(
        grid,
        rows=[*grid.rows[:at], (*header, f"{name} (x)", f"{name} (y)"), *rows],
        located=True,
        system=systems[0] if systems else DEGREES if are_degrees(xs, ys) else None,
    )


def _shapes(header: Row, body: Sequence[Row], column: int) -> list[str] | None:
    """The column's cells as text that `spot_of_text` reads, if most of the first are shapes."""
    name = simplify(header[column])
    order = (
        r"POINT (\2 \1)"
        if _LAT_FIRST.fullmatch(name)
        else r"POINT (\1 \2)" * bool(_LON_FIRST.fullmatch(name))
    )

    def shape(row: Row) -> str:
        cell = cell_at(row, column)
        if order and (pair := _TWO_FIGURES.fullmatch(cell)):
            return pair.expand(order)
        if (pair := _TWO_ANGLES.fullmatch(cell)) and (point := _point_of_angles(pair.groups())):
            return point
        return "" if is_blank(cell) else cell

    first = [cell for cell in map(shape, body[:HEAD_ROWS]) if cell]
    return list(map(shape, body)) if 0 < len(first) <= 2 * sum(map(is_shape_text, first)) else None


def _point_of_angles(angles: Sequence[str]) -> str | None:
    cells = {axis_of(angle): angle for angle in angles}
    if cells.keys() != {"lat", "lon"}:
        return None
    lon, lat = (as_decimal_degrees([cells[axis]], axis, (), str)[0] for axis in ("lon", "lat"))
    return f"POINT ({lon} {lat})"
