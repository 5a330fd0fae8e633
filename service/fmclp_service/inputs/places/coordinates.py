"""Where the rows of a table stand: by two columns, or by a layer's geometry."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fmclp_service.inputs.columns.angles import as_decimal_degrees, has_angles
from fmclp_service.inputs.columns.headers import Found, Wanted
from fmclp_service.inputs.columns.numbers import NumberColumn, is_blank
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATE_PAIRS, COORDINATES, is_usual
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, StoredNumber, Unusable, cell_at
from fmclp_service.inputs.formats.layers.systems import are_degrees, is_local, local_unit, to_degrees
from fmclp_service.inputs.formats.records import NumberCells
from fmclp_service.inputs.places.axis_columns import LIMITS, AxisColumns, qualifier
from fmclp_service.inputs.units import Unit
from fmclp_service.inputs.wording import column_flag, flag
from fmclp_worker.model.arrays import Floats


@dataclass(frozen=True)
class Needs:
    """What the flags ask of the coordinates."""

    measured: bool  # distances will come from them, so that every row needs them
    on_the_ground: bool = False  # a length has a unit
    system_given: bool = False  # --crs


@dataclass(frozen=True)
class Coordinates:
    values: dict[str, Floats]  # by field
    other_unit: str | None = None  # of the system that they were converted from, unless it is the metre
    plane_unit: Unit | None = None  # of x and y, where a local system states it


def axis_columns(grid: Grid, at: int) -> AxisColumns:
    return AxisColumns(grid.rows[at], grid.rows[at + 1 : at + HEAD_ROWS])


def with_one_pair(grid: Grid, at: int, wanted: Wanted, needs: Needs) -> Found:
    """The candidates of each field, with those of one pair of coordinates only."""
    header, chosen = grid.rows[at], wanted.chosen_pairs
    found = wanted.candidates(header[:-2] if grid.located else header)
    rest = {field: columns for field, columns in found.items() if field not in COORDINATES}
    if len(chosen) > 1:
        raise InputError(f"{grid.place(at)}: {flag('columns')} names both lat, lon and x, y. Keep one pair.")
    if grid.located and not chosen:
        return rest | {"x": [len(header) - 2], "y": [len(header) - 1]}
    if needs.measured:
        found = _with_help_of_cells(axis_columns(grid, at), found, wanted, needs)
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


def _with_help_of_cells(columns: AxisColumns, found: Found, wanted: Wanted, needs: Needs) -> Found:
    degrees, plane = COORDINATE_PAIRS
    found = columns.with_one_notation(found) | {
        field: found[field] for field in found if field in wanted.choices
    }
    if wanted.choices.keys() & set(COORDINATES) or found.keys() >= set(degrees):
        return found
    if not found.keys() >= set(plane):
        return found | (columns.qualified(degrees) or columns.qualified(plane) or columns.by_hemispheres())
    if has_angles(columns.cells(found["x"][0])) and (angles := columns.by_hemispheres()):
        return {field: at for field, at in found.items() if field not in plane} | angles
    lacks_system = needs.on_the_ground and not needs.system_given
    if lacks_system and not columns.holds_degrees("lat", found["y"][0]):
        return found | columns.qualified(degrees)
    return found


def parts_of_angles(grid: Grid, at: int, columns: dict[str, int]) -> dict[str, int]:
    """Further columns that belong to lat and lon, such as `lat minutes`."""
    search = axis_columns(grid, at)
    parts = (search.parts_of(axis, columns[axis]) for axis in LIMITS if axis in columns)
    return {part: column for some in parts for part, column in some.items()}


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


def read_coordinates(table: Table, wanted: Wanted, needs: Needs) -> Coordinates:
    columns = {field: table.columns[field] for field in COORDINATES if field in table.columns}
    from_geometry = table.grid.located and not wanted.chosen_pairs
    asked = wanted.chosen_pairs or all(
        is_usual(wanted.table, f, table.header[at]) for f, at in columns.items()
    )
    values, refusals = {}, Refusals()
    for field, column in columns.items():
        with refusals.collecting():
            values[field] = _geometry(table, column) if from_geometry else _axis(table, field)
    if not needs.measured and not asked and (refusals.lines or not _are_sound(values)):
        table.note("the coordinates cannot be read, and the listed distances do not need them.")
        return Coordinates({})
    refusals.raise_any()
    system = table.grid.system
    if from_geometry and system is None:
        table.note(
            f"the geometry states no reference system, so it is read as x, y; {flag('crs', ...)} can "
            "name one."
        )
    if not from_geometry or system is None:
        return Coordinates(_the_way_that_fits(table, values))
    if is_local(system):
        unit = local_unit(system)
        stated = f" in {unit.name}" if unit else ""
        table.note(f"the reference system is a local one, so the geometry is read as x, y{stated}.")
        return Coordinates(values, plane_unit=unit)
    converted = to_degrees(values["x"], values["y"], system, table.label, table.notes)
    return Coordinates(
        _the_way_that_fits(table, {"lat": converted.lat, "lon": converted.lon}), converted.other_unit
    )


def _axis(table: Table, field: str) -> Floats:
    column = table.columns[field]
    if field not in LIMITS:
        return table.numbers(column)
    if any(part.startswith(f"{field} ") for part in table.columns):
        return _angles(table, field, _joined_parts(table, field))
    try:
        values = table.numbers(column)
    except InputError:
        if not has_angles(table.cells(column)):
            raise
        return _angles(table, field, list(table.cells(column)))
    if qualifier(field, table.header[column]) in ("rad", "radian", "radians"):
        table.note(f"converted column {table.column_name(column)} from radians.")
        return np.degrees(values).round(9)
    return values


def _joined_parts(table: Table, field: str) -> list[str]:
    """Each row's angle as one cell would have it."""
    names = (field, f"{field} minutes", f"{field} seconds", f"{field} hemisphere")
    parts = [
        table.cells(table.columns[it]) if it in table.columns else [""] * len(table.rows) for it in names
    ]
    return [
        degrees
        if is_blank(degrees)
        else ":".join(part for part in (degrees, minutes or "0" * bool(seconds), seconds) if part)
        + side * degrees[0].isdecimal()
        for degrees, minutes, seconds, side in zip(*parts, strict=True)
    ]


def _angles(table: Table, field: str, cells: list[str]) -> Floats:
    column = table.columns[field]
    place = partial(table.place, column=column)
    decimals = as_decimal_degrees(cells, field, table.header, place)
    return table.read_numbers(NumberColumn(decimals, place, field))


def _the_way_that_fits(table: Table, values: dict[str, Floats]) -> dict[str, Floats]:
    """A few latitudes beyond 90 are slips, for the validator. Most of them are longitudes."""
    if "lat" not in values:
        return values
    lat, lon = values["lat"], values["lon"]
    beyond = np.count_nonzero(np.abs(lat) > 90)
    if beyond < 2 or 2 * beyond < np.count_nonzero(~np.isnan(lat)) or not are_degrees(lat, lon):
        return values
    table.warn(
        "the latitudes lie beyond 90 and the longitudes do not, so the two were read the other way round."
    )
    return {"lat": lon, "lon": lat}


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
