"""A table of demand points or of sites."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.headers import Wanted, find_header, settle
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.totals import without_totals
from fmclp_service.inputs.columns.vocabulary import COORDINATE_PAIRS, COORDINATES, simplify
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.files import Source, read_grid
from fmclp_service.inputs.formats.grid import Row, filled
from fmclp_service.inputs.wording import column_flag, listed, some_rows

Record = dict[str, Any]

_NOT_METRES = re.compile(r"(?<![a-z])(km|mi|miles?|kilomet\w+|min|minutes)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Places:
    table: Table
    values: Mapping[str, Sequence[Any]]  # by the instance's field names; None for an empty cell

    def records(self, fields: Collection[str]) -> list[Record]:
        records: list[Record] = [{} for _ in self.table.rows]
        for field, values in self.values.items():
            if field in fields:
                for record, value in zip(records, values, strict=True):
                    if value is not None:
                        record[field] = value
        return records


def read_places(source: Source, wanted: Wanted, notes: list[str], *, measured: bool) -> Places:
    """`measured` says that distances will come from the coordinates, so that every row needs them."""
    grid = read_grid(source, wanted.table, partial(_fit, wanted), notes)
    at = find_header(grid, wanted)
    header, place = grid.rows[at], f"{grid.label}, row {grid.row_numbers[at]}"
    found = _with_one_coordinate_pair(place, header, wanted, measured)
    columns = settle(place, header, wanted, found)
    _check_enough(place, header, wanted.table, columns, measured)
    table = without_totals(table_below(grid, at, columns, notes))
    if not table.rows:
        raise InputError(f"{place}: there are only totals below this header. Add the rows of data.")
    table.note_columns()

    values: dict[str, Sequence[Any]] = {"id": _ids(table, wanted.table)}
    values |= _coordinates(table, measured)
    values |= {field: table.fuzzy(field) for field in ("demand", "radius", "cost") if field in columns}
    if "required" in columns:
        values["required"] = [answer or None for answer in table.answers("required")]
    _check_gaps(table, wanted, values)
    if measured and "lat" in columns and "radius" in columns:
        _check_metres(table)
    return Places(table, values)


def _fit(wanted: Wanted, head: Sequence[Row]) -> int:
    header = head[wanted.header_row(head)] if head else ()
    named = len(wanted.candidates(header))
    if named < 2:
        return named
    # Demand is what tells a sheet of points from a sheet of sites.
    if wanted.table == "points":
        return 2 + ("demand" in wanted.candidates(header))
    return 2 + (not Wanted("points", ("demand",), {}).candidates(header))


def _with_one_coordinate_pair(
    place: str, header: Row, wanted: Wanted, measured: bool
) -> dict[str, list[int]]:
    found = wanted.candidates(header)
    chosen = [pair for pair in COORDINATE_PAIRS if any(map(wanted.choices.get, pair))]
    complete = [pair for pair in COORDINATE_PAIRS if all(field in found for field in pair)]
    if len(chosen) > 1:
        raise InputError(f"{place}: --column names both lat, lon and x, y. Keep one pair.")
    if not chosen and len(complete) > 1 and measured:
        flags = " or ".join(
            column_flag(wanted.table, field, header[found[field][0]]) for field in ("lat", "x")
        )
        raise InputError(
            f"{place}: there are both lat, lon and x, y columns, and the radius may mean another length in "
            f"each. Choose with {flags}."
        )
    pairs = chosen or complete
    if not pairs and not measured:
        return {field: columns for field, columns in found.items() if field not in COORDINATES}
    kept = pairs[0] if pairs else COORDINATES
    return {field: columns for field, columns in found.items() if field in kept or field not in COORDINATES}


def _check_enough(place: str, header: Row, table: str, columns: Collection[str], measured: bool) -> None:
    headers = f"The headers are {listed(filled(header), 40)}."
    for pair in COORDINATE_PAIRS:
        for present, missing in (pair, pair[::-1]):
            if present in columns and missing not in columns:
                raise InputError(
                    f"{place}: there is a column for {present} but none for {missing}. "
                    f"Name it with {column_flag(table, missing)}. {headers}"
                )
    if not columns and not any(simplify(cell).isalpha() for cell in header[1:] or header):
        raise InputError(f"{place}: the table has no header. Add a first row such as id,lat,lon,demand.")
    if measured and not any(field in columns for field in COORDINATES):
        raise InputError(
            f"{place}: no columns hold coordinates. Name them with {column_flag(table, 'lat')} "
            f"{column_flag(table, 'lon')} (or x and y), or give --distances FILE. {headers}"
        )
    if not columns:
        raise InputError(
            f"{place}: none of the headers is a usual one. Name the columns with flags such as "
            f"{column_flag(table, 'id')}. {headers}"
        )


def _ids(table: Table, name: str) -> list[str]:
    if "id" in table.columns:
        return table.ids(table.columns["id"])
    table.note(f"no id column, so the rows are numbered from 1. To name one: {column_flag(name, 'id')}.")
    return [str(number) for number in range(1, len(table.rows) + 1)]


def _coordinates(table: Table, measured: bool) -> dict[str, Sequence[Any]]:
    values = {field: table.numbers(table.columns[field]) for field in COORDINATES if field in table.columns}
    for field, numbers in values.items():
        if measured and None in numbers:
            raise InputError(
                f"{table.place(numbers.index(None), table.columns[field])}: the cell is empty, and distances "
                "need the coordinates of every row. Fill it in, or delete the row."
            )
    return dict(values)


def _check_gaps(table: Table, wanted: Wanted, values: Mapping[str, Sequence[Any]]) -> None:
    if wanted.table == "points" and "demand" not in values:
        table.note(
            "no demand column, so every point counts as a demand of 1. "
            f"To name one: {column_flag('points', 'demand')}."
        )
    if None in values.get("demand", ()):
        raise InputError(
            f"{table.place(values['demand'].index(None), table.columns['demand'])}: the cell is empty. "
            "Write the demand, or 0 if there is none, or delete the row."
        )
    if "cost" in values and all(cost is None for cost in values["cost"]):
        table.note("the cost column is empty, so every site costs 1.")
    if empty := [table.row_numbers[row] for row, cell in enumerate(values.get("radius", ())) if cell is None]:
        table.note(f"{some_rows(empty)}: no radius, so --radius applies.")


def _check_metres(table: Table) -> None:
    column = table.columns["radius"]
    if _NOT_METRES.search(table.header[column]):
        raise InputError(
            f"{table.header_place}, column {table.column_name(column)}: distances between lat, lon are in "
            "metres, and so must the radius be. Convert the column and change its header."
        )
