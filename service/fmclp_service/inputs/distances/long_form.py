"""Distances with a row for each pair."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.headers import Wanted, settle
from fmclp_service.inputs.columns.numbers import holds_figures, is_blank
from fmclp_service.inputs.columns.origins import row_locator
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.distances.checks.chart import completed
from fmclp_service.inputs.distances.ends import ENDS, Option, choose_ends, end_options, names_an_end
from fmclp_service.inputs.distances.figures import (
    distance_unit,
    note_other_distances,
    read_figures,
    with_distance_chosen,
)
from fmclp_service.inputs.distances.known_ids import ALL_FOUND, Known
from fmclp_service.inputs.distances.pairs import End, Pairs
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, cell_at, filled
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places.repeats import period_columns, refuse_crossing
from fmclp_service.inputs.places.totals import is_total_label
from fmclp_service.inputs.units import Unit
from fmclp_service.inputs.wording import column_flag, flag, listed


def read_long_form(
    grid: Grid, at: int, wanted: Wanted, known: Known, unit: Unit | None, notes: Notes
) -> Pairs:
    grid = _with_route_names_split(grid, at, wanted, known)
    table, options = long_table(grid, at, wanted, unit, notes)
    point, site = choose_ends(table, options, known)
    table = replace(table, columns=table.columns | {"point": point, "site": site})
    if periods := period_columns(table):
        refuse_crossing(
            table, list(zip(table.cells(point), table.cells(site), strict=True)), periods, "pairs"
        )
    table.note_columns()
    note_other_distances(table, wanted, unit)
    return completed(_pairs(table, distance_unit(table, unit)), notes)


def long_table(
    grid: Grid, at: int, wanted: Wanted, unit: Unit | None, notes: Notes
) -> tuple[Table, list[Option]]:
    """The rows, and the columns that may be their two ends by the headers."""
    header, place = grid.rows[at], grid.place(at)
    wanted = with_distance_chosen(grid, at, wanted, unit)
    # Rival columns such as `site_id` and `site_name` are left for the ids to decide.
    found = wanted.candidates(header)
    ends = {end: found[end] for end in ENDS if end in found}
    columns = settle(place, header, wanted, found | {end: rivals[:1] for end, rivals in ends.items()})
    if "distance" not in columns:
        raise _no_distance(grid, at)
    options = end_options(header, ends, [column for field, column in columns.items() if field not in ENDS])
    if not options:
        raise InputError(f"{place}: a list of distances needs three columns: point, site and distance.")
    table = table_below(grid, at, columns | dict(zip(ENDS, options[0], strict=True)), notes)
    return _without_total(table), options


def _no_distance(grid: Grid, at: int) -> InputError:
    header, body = grid.rows[at], grid.rows[at + 1 : at + HEAD_ROWS]
    cells = {name: [cell_at(row, column) for row in body] for column, name in enumerate(header) if name}
    numeric = [name for name in list(cells)[1:] if holds_figures(cells[name], "distance")]
    likeliest = max(reversed(numeric), key=lambda name: len(set(cells[name])), default="HEADER")
    return InputError(
        f"{grid.place(at)}: this looks like a row for each pair, but no header says which column holds the "
        f"distance. Name it, as in {column_flag('distances', 'distance', likeliest)}. The headers are "
        f"{listed(filled(header), 40)}; if they are the sites of a matrix, list those with "
        f"{flag('sites', 'FILE')}."
    )


def _with_route_names_split(grid: Grid, at: int, wanted: Wanted, known: Known) -> Grid:
    """ArcGIS calls a route `origin - destination`. The ids beside it count the rows of its own copies."""
    header, body = grid.rows[at], grid.rows[at + 1 :]
    names = [column for column, cell in enumerate(header) if cell.lower() == "name"]
    if not names or wanted.choices.keys() & set(ENDS) or any(len(row) != len(header) for row in body):
        return grid
    halves = [re.split(" - ", row[names[0]]) for row in body]
    if {len(half) for half in halves} != {2}:
        return grid
    one, other = map(set, zip(*halves, strict=True))
    if (
        max(known.merit(one, other).share, known.merit(other, one).share)
        < (2 if known.sites else 1) * ALL_FOUND
    ):
        return grid
    kept = [column for column, cell in enumerate(header) if not names_an_end(cell)]
    rows = [(*half, *(row[column] for column in kept)) for half, row in zip(halves, body, strict=True)]
    return replace(grid, rows=[*grid.rows[:at], ("Origin", "Destination", *(header[c] for c in kept)), *rows])


def _without_total(table: Table) -> Table:
    last = table.rows[-1]
    incomplete = not all(cell_at(last, table.columns[end]) for end in ENDS)
    is_total = len(table.rows) > 1 and incomplete and any(map(is_total_label, last))
    return table.without([len(table.rows) - 1] if is_total else [], "totals")


def _pairs(table: Table, unit: Unit | None) -> Pairs:
    distances = read_figures(table)
    if empty := np.flatnonzero(~distances.present).tolist():
        table.note(f"{table.name_rows(empty)}: no distance, so out of reach.")
        # A search that found nothing leaves a row without its other end.
        ends = [table.columns[end] for end in ENDS]
        idle = {
            row
            for row in empty
            if any(is_blank(cell := cell_at(table.rows[row], at)) or cell == "-1" for at in ends)
        }
        distances = distances.among(~np.isin(np.arange(len(distances)), list(idle)))
        table = table.without(idle, "no pair")
    layout = table.layout
    point, site = (
        End.of(table.ids(column), table.header[column], partial(layout.place, column=column))
        for column in (table.columns["point"], table.columns["site"])
    )
    header = table.header[table.columns["distance"]]
    locate = row_locator(layout, fields={0: "point", 1: "site", 2: "distance"})
    return Pairs(table.label, point, site, distances, locate, header, unit)
