"""Distances as a matrix with ids along its top and down its side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low, mode

from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import NumberColumn
from fmclp_service.inputs.columns.table import Table, read_ids
from fmclp_service.inputs.columns.totals import TOTAL_LABEL
from fmclp_service.inputs.columns.vocabulary import simplify, usual_headers
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, Unusable, cell_at, column_letter, filled
from fmclp_service.inputs.joining.known_ids import Known
from fmclp_service.inputs.joining.origins import Path, index_in
from fmclp_service.inputs.joining.pairs import Pairs

_FIGURE = re.compile(r"\W*\d")


@dataclass(frozen=True)
class Corner:
    """Where the row of labels meets the column of labels, and the first labels of each."""

    row: int
    column: int
    across: list[str]
    down: list[str]


def find_corner(rows: Sequence[Row]) -> Corner:
    head = rows[:HEAD_ROWS]
    column = mode(next(column for column, cell in enumerate(row) if cell) for row in reversed(head))
    # The header labels every column, so no row of distances is fuller, and a title is emptier.
    counts = [len(filled(row[column + 1 :])) for row in head]
    enough = max(median_low(counts), max(counts) // 2 + 1)
    row = next((row for row, count in enumerate(counts) if count >= enough), 0)
    down = filled(tuple(cell_at(below, column) for below in head[row + 1 :]))
    return Corner(row, column, filled(head[row][column + 1 :]), down)


def read_matrix(grid: Grid, known: Known, notes: list[str]) -> Pairs:
    corner = find_corner(grid.rows)
    label_column = _label_column(grid.rows, corner, known)
    table = table_below(grid, corner.row, {"id": label_column}, notes)
    totals = [row for row, label in enumerate(table.cells(label_column)) if _is_total(label, known)]
    table = table.without(totals, "totals")
    columns = _distance_columns(table, label_column, known)
    layout = table.layout

    def across_place(index: int) -> str:
        return f"{layout.header_place}, column {column_letter(columns[index])}"

    def down_place(row: int) -> str:
        return layout.place(row, label_column)

    def cell_place(cell: int) -> str:
        return layout.place(cell // len(columns), columns[cell % len(columns)])

    across = read_ids([table.header[column] for column in columns], across_place)
    down = table.ids(label_column)
    points_down = _points_go_down(table, down, across, known)
    cells = [cell_at(row, column) for row in table.rows for column in columns]
    values = NumberColumn(cells, cell_place, "distance").values(
        lambda cell, marks: table.decimal_mark(cells[cell], cell_place(cell), marks)
    )
    listed = [cell for cell, value in enumerate(values) if value is not None]
    if empty := len(values) - len(listed):
        table.note(f"{empty:,} of {len(values):,} cells are empty, so out of reach.")

    def locate(path: Path) -> str:
        pair = index_in(path, len(listed))
        if pair is None:
            return layout.label
        end = index_in(path[1:], 2)
        if end is None:
            return cell_place(listed[pair])
        row, index = divmod(listed[pair], len(columns))
        return down_place(row) if (end == 0) == points_down else across_place(index)

    def site_places() -> dict[str, str]:
        labels, place = (across, across_place) if points_down else (down, down_place)
        return {label: place(index) for index, label in enumerate(labels)}

    by_row = [down[cell // len(columns)] for cell in listed]
    by_column = [across[cell % len(columns)] for cell in listed]
    points, sites = (by_row, by_column) if points_down else (by_column, by_row)
    return Pairs(table.label, points, sites, [values[cell] for cell in listed], locate, site_places)


def _label_column(rows: Sequence[Row], corner: Corner, known: Known) -> int:
    """The first column, unless the ids are plainly in another, as after a column of names."""
    header, below = rows[corner.row], rows[corner.row + 1 : HEAD_ROWS]
    if not known.share(corner.down):
        for column, label in enumerate(header):
            labels = filled(tuple(cell_at(row, column) for row in below))
            if not known.share([label]) and len(set(labels)) == len(labels) and known.share(labels) == 1:
                return column
    return corner.column


def _is_remark(table: Table, column: int, known: Known) -> bool:
    """Whether a column tells about its rows, like their names or demand, and holds no distances."""
    label, cells = cell_at(table.header, column), filled(tuple(table.cells(column)))
    if not cells or known.share([label]):
        return False
    if not label:
        return column < table.columns["id"]
    about_points = label.lower() == "id" or Wanted("points", ("lat", "lon", "demand"), {}).candidates(
        (label,)
    )
    return bool(about_points) or not any(isinstance(cell, Unusable) or _FIGURE.match(cell) for cell in cells)


def _is_total(label: str, known: Known) -> bool:
    return TOTAL_LABEL.fullmatch(label) is not None and not known.share([label])


def _distance_columns(table: Table, label_column: int, known: Known) -> list[int]:
    columns = []
    for column in range(max(map(len, [table.header, *table.rows]))):
        label = cell_at(table.header, column)
        if column == label_column:
            continue
        if _is_total(label, known):
            table.note(f"skipped column {table.column_name(column)} (totals).")
        elif _is_remark(table, column, known):
            table.note(f"ignored column {table.column_name(column)}, which holds no distances.")
        elif label:
            columns.append(column)
        elif any(cells := table.cells(column)):
            row = next(row for row, cell in enumerate(cells) if cell)
            raise InputError(
                f"{table.place(row, column)}: this column has no id in row {table.header_number}. "
                "Add the id, or empty the column."
            )
    if not columns or not table.rows:
        raise InputError(
            f"{table.header_place}: this is not a table of distances. Give columns headed point, site and "
            "distance, or a matrix with ids along its top and down its side."
        )
    return columns


def _points_go_down(table: Table, down: list[str], across: list[str], known: Known) -> bool:
    upright, turned = known.merit(down, across), known.merit(across, down)
    if upright == turned:
        # As in the JSON matrix, rows are points, unless the corner says `site`.
        corner = simplify(table.header[table.columns["id"]])
        points_down = not any(pattern.fullmatch(corner) for pattern in usual_headers("distances", "site"))
    else:
        points_down = upright > turned
    points, sites = (down, across) if points_down else (across, down)
    known.check(
        f"{table.label} (read as a matrix with its header in row {table.header_number})", points, sites
    )
    rows, columns = ("point", "site") if points_down else ("site", "point")
    doubt = " The ids would fit either way round." if upright == turned else ""
    table.note(
        f"a {len(down):,} × {len(across):,} matrix, a row per {rows} and a column per {columns}.{doubt}"
    )
    return points_down
