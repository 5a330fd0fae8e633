"""Where the rows of a table stand: by two columns, by a layer's geometry, or by a column of shapes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import is_blank
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATE_PAIRS, COORDINATES, is_usual
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, StoredNumber, Unusable, cell_at
from fmclp_service.inputs.formats.layers.shapes import is_shape_text, spot_cells, spot_of_text
from fmclp_service.inputs.formats.layers.systems import DEGREES, are_degrees, to_degrees
from fmclp_service.inputs.formats.records import NumberCells
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import column_flag, flag, listed
from fmclp_worker.model.arrays import Floats

Found = dict[str, list[int]]

# Both coordinates in one cell, where the header tells their order.
_LAT_FIRST = re.compile("lat(itude)?(lon|lng|long|longitude)|geopoint(2d)?")
_LON_FIRST = re.compile("(lon|lng|long|longitude)lat(itude)?")
_TWO_FIGURES = re.compile(r"[(\[]?\s*([-+]?\d+\.?\d*)\s*[,; ]\s*([-+]?\d+\.?\d*)\s*[)\]]?")


@dataclass(frozen=True)
class Needs:
    """What the flags ask of the coordinates."""

    measured: bool  # distances will come from them, so that every row needs them
    on_the_ground: bool = False  # a length has a unit
    system_given: bool = False  # --crs


def with_shapes_as_geometry(grid: Grid, at: int, wanted: Wanted) -> Grid:
    """A table with no columns of coordinates, but one of shapes as text, made like a layer."""
    found, header = wanted.candidates(grid.rows[at]), grid.rows[at]
    if (
        grid.located
        or _chosen(wanted)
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
        return "" if is_blank(cell) else cell

    first = [cell for cell in map(shape, body[:HEAD_ROWS]) if cell]
    return list(map(shape, body)) if 0 < len(first) <= 2 * sum(map(is_shape_text, first)) else None


def _chosen(wanted: Wanted) -> list[tuple[str, str]]:
    return [pair for pair in COORDINATE_PAIRS if any(map(wanted.choices.get, pair))]


def with_one_pair(grid: Grid, at: int, wanted: Wanted, needs: Needs) -> Found:
    """The candidates of each field, with those of one pair of coordinates only."""
    header, chosen = grid.rows[at], _chosen(wanted)
    found = wanted.candidates(header[:-2] if grid.located else header)
    rest = {field: columns for field, columns in found.items() if field not in COORDINATES}
    if len(chosen) > 1:
        raise InputError(f"{grid.place(at)}: {flag('columns')} names both lat, lon and x, y. Keep one pair.")
    if grid.located and not chosen:
        return rest | {"x": [len(header) - 2], "y": [len(header) - 1]}
    complete = [pair for pair in COORDINATE_PAIRS if all(field in found for field in pair)]
    usual = [pair for pair in complete if all(is_usual(wanted.table, f, header[found[f][0]]) for f in pair)]
    if not needs.measured:  # then a rare header must not cost the table
        complete = usual or [pair for pair in complete if all(len(found[field]) == 1 for field in pair)]
    if len(complete) > 1 and not chosen:
        complete = _one_of_two(grid, at, wanted.table, found, needs, usual)
    pairs = chosen or complete
    if not pairs and not needs.measured:
        return rest
    return rest | {field: found[field] for field in (pairs[0] if pairs else COORDINATES) if field in found}


def _one_of_two(
    grid: Grid, at: int, table: str, found: Found, needs: Needs, usual: list[tuple[str, str]]
) -> list[tuple[str, str]]:
    degrees, plane = COORDINATE_PAIRS
    if needs.system_given or needs.on_the_ground:
        return [degrees if degrees in usual or not needs.system_given else plane]
    if len(usual) == 1:
        return usual
    twins = [(found["x"][0], found["lon"][0]), (found["y"][0], found["lat"][0])]
    body = grid.rows[at + 1 : at + HEAD_ROWS]
    if not needs.measured or all(
        cell_at(row, a)[:6] == cell_at(row, b)[:6] for row in body for a, b in twins
    ):
        return [degrees]
    flags = " or ".join(column_flag(table, field, grid.rows[at][found[field][0]]) for field in ("lat", "x"))
    raise InputError(
        f"{grid.place(at)}: there are both lat, lon and x, y columns, and the radius may mean another length "
        f"in each. Give it a unit, such as 5km, or choose with {flags}."
    )


def read_coordinates(table: Table, wanted: Wanted, needs: Needs) -> tuple[dict[str, Floats], str | None]:
    """The values by field, and the unit of the file's own system unless that is the metre."""
    columns = {field: table.columns[field] for field in COORDINATES if field in table.columns}
    from_geometry = table.grid.located and not _chosen(wanted)
    asked = _chosen(wanted) or all(is_usual(wanted.table, f, table.header[at]) for f, at in columns.items())
    values, refusals = {}, Refusals()
    for field, column in columns.items():
        with refusals.collecting():
            values[field] = _geometry(table, column) if from_geometry else table.numbers(column)
    if not needs.measured and not asked and (refusals.lines or not _are_sound(values)):
        table.note("the coordinates cannot be read, and the listed distances do not need them.")
        return {}, None
    refusals.raise_any()
    if not from_geometry:
        return values, None
    if table.grid.system is None:
        table.note(
            f"the geometry states no reference system, so it is read as x, y; {flag('crs', ...)} can "
            "name one."
        )
        return values, None
    converted = to_degrees(values["x"], values["y"], table.grid.system, table.label, table.notes)
    return {"lat": converted.lat, "lon": converted.lon}, converted.other_unit


def _are_sound(values: dict[str, Floats]) -> bool:
    gaps = {np.isnan(axis).tobytes() for axis in values.values()}
    return len(gaps) < 2 and are_degrees(values.get("lon", ()), values.get("lat", ()))


def _geometry(table: Table, column: int) -> Floats:
    if isinstance(cells := table.cells(column), NumberCells):
        return cells.numbers
    if unusable := {row: cell for row, cell in enumerate(cells) if isinstance(cell, Unusable)}:
        raise InputError(
            f"{table.label}, {table.name_rows(list(unusable))}: {next(iter(unusable.values())).problem}"
        )
    return np.array([cell.value if isinstance(cell, StoredNumber) else np.nan for cell in cells])
