"""Distances as a matrix with ids along its top and down its side."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.numbers import NumberColumn, holds_figures, is_blank, is_figure
from fmclp_service.inputs.columns.origins import Path, index_in
from fmclp_service.inputs.columns.table import Table, read_ids
from fmclp_service.inputs.columns.vocabulary import COUNTER, is_known, is_usual
from fmclp_service.inputs.distances.figures import without_no_route
from fmclp_service.inputs.distances.forms import Corner, find_corner
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.distances.pairs import End, Pairs
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, Unusable, cell_at, column_letter, filled
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places.totals import is_total_label
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import unit_in
from fmclp_service.inputs.wording import listed, quoted

_FIGURE = re.compile(r"\W*\d")
_SUMMARY = re.compile("(min|minimum|max|maximum|nearest|closest|stddev)(dist|distance|time|site)?")
_LABELS = "Label its top row with the ids of the sites and its first column with those of the points."


def read_matrix(grid: Grid, known: Known, notes: Notes) -> Pairs:
    corner = find_corner(grid.rows)
    label_column = _label_column(grid.rows, corner, known)
    _check_labelled(grid, corner, label_column, known)
    table = table_below(grid, corner.row, {"id": label_column}, notes)
    totals = [row for row, label in enumerate(table.cells(label_column)) if _is_total(label, known)]
    table = table.without(totals, "totals")
    columns = _distance_columns(table, label_column, known)
    layout, width = table.layout, len(columns)

    def across_place(cell: int) -> str:
        return f"{layout.header_place}, column {column_letter(columns[cell % width])}"

    def down_place(cell: int) -> str:
        return layout.place(cell // width, label_column)

    def cell_place(cell: int) -> str:
        return layout.place(cell // width, columns[cell % width])

    across = read_ids([table.header[column] for column in columns], across_place)
    table.check_legible(across)
    down = table.ids(label_column)
    _refuse_repeats(table, across, down)
    _refuse_counted_labels(table, across, down, known)
    cells = [cell_at(row, column) for row in table.rows for column in columns]
    points_down = _points_go_down(table, down, across, cells, known)
    values = without_no_route(table, table.read_numbers(NumberColumn(cells, cell_place, "distance")))
    if empty := int(np.isnan(values).sum()):
        table.note(f"{empty:,} of {len(values):,} cells have no distance, so are out of reach.")

    corner_cell = cell_at(table.header, label_column)
    by_row = End([label for label in down for _ in columns], corner_cell, down_place)
    by_column = End(across * len(down), "", across_place)
    points, sites = (by_row, by_column) if points_down else (by_column, by_row)

    def locate(path: Path) -> str:
        cell, end = index_in(path, len(values)), index_in(path[1:], 2)
        if cell is None:
            return layout.label
        return cell_place(cell) if end is None else (points, sites)[end].place(cell)

    titles = [cell for row in grid.rows[: corner.row] for cell in filled(row)]
    units = {unit for text in (corner_cell, *titles) if (unit := unit_in(text))}
    return Pairs(
        table.label,
        points,
        sites,
        Numbers.of(values),
        locate,
        corner_cell,
        units.pop() if len(units) == 1 else None,
    )


def _label_column(rows: Sequence[Row], corner: Corner, known: Known) -> int:
    """The first column, unless the ids are plainly in another, as after names or a count of the rows."""
    header, below = rows[corner.row], rows[corner.row + 1 : HEAD_ROWS]
    counts_rows = COUNTER.fullmatch(simplify(cell_at(header, corner.column))) and holds_figures(corner.down)
    matched = known.share(corner.down) > 0.5 and len(set(corner.down)) == len(corner.down)
    if matched and not counts_rows:
        return corner.column
    for column, label in enumerate(header):
        labels = filled([cell_at(row, column) for row in below])
        if column == corner.column or known.share([label]) or len(set(labels)) < len(labels):
            continue
        # Figures may be distances that match by chance, unless their header calls them ids.
        keyed = [
            key.header for side in (known.points, known.sites) if side for key in side.keys if key.header
        ]
        called_id = is_known("points", "id", label) or is_known("distances", "point", label) or label in keyed
        if known.share(labels) == 1 and (
            called_id or not holds_figures(labels) or not known.share(corner.down)
        ):
            return column
    return corner.column


def _check_labelled(grid: Grid, corner: Corner, label_column: int, known: Known) -> None:
    """No distance may become a name, and no place is known by its position alone."""
    header = grid.rows[corner.row]
    first = cell_at(header, label_column)
    down = filled([cell_at(row, label_column) for row in grid.rows[corner.row + 1 :]])
    rows_labelled = known.share(down) > 0.5 and len(set(down)) == len(down)
    if holds_figures(corner.across, "distance") and first and not grid.has_field_names:
        if known.share([first]) and first not in down and rows_labelled and not is_figure(first):
            raise InputError(f"{grid.place(corner.row)}: this matrix has no row of labels. {_LABELS}")
        # A figure in the corner may be NumPy's filler, if the column below it is exactly the ids.
        sides = [side for side in (known.points, known.sites) if side]
        complete = any(side.count(down) == len(down) >= side.size for side in sides)
        if is_figure(first) and not (rows_labelled and complete):
            raise InputError(f"{grid.label}: this matrix has no labels, only figures. {_LABELS}")
    # With the points along the top, the figures down the side may be the only names that the sites have.
    names_sites = (
        not known.sites
        and known.points.share(corner.across) > 0.5
        and not known.share([first])
        and all(map(str.isdecimal, down))
    )
    called_id = is_known("points", "id", first) or COUNTER.fullmatch(simplify(first))
    if holds_figures(down, "distance") and not (rows_labelled or names_sites or called_id):
        raise InputError(
            f"{grid.place(corner.row)}: read as a matrix, it has no column of labels: the figures under "
            f"{quoted(first)} are not the ids of the points or the sites. {_LABELS}"
        )


def _refuse_repeats(table: Table, across: list[str], down: list[str]) -> None:
    for labels, where in ((across, "along its top"), (down, "down its side")):
        if repeated := [label for label, count in Counter(labels).items() if count > 1]:
            raise InputError(
                f"{table.label}: read as a matrix, it repeats {listed(repeated, 5)} {where}. Label each row "
                "and column once. If it has a row for each pair, head its columns point, site and distance."
            )


def _refuse_counted_labels(table: Table, across: list[str], down: list[str], known: Known) -> None:
    """R and pandas number the rows and columns of a matrix that has no labels. Those numbers are no ids."""
    as_r = across == [f"V{at + 1}" for at in range(len(across))]
    as_pandas = across == list(map(str, range(len(across))))
    counted = (as_r or as_pandas) and down == [str(row + as_r) for row in range(len(down))]
    if not counted or cell_at(table.header, table.columns["id"]):
        return
    rows = list(range(len(down)))
    if any(None not in (found := list(map(key.row, down))) and found != rows for key in known.points.keys):
        raise InputError(
            f"{table.label}: the labels of this matrix only count its rows and columns, while the points "
            "have "
            f'the same numbers in another order. {_LABELS} If they are the ids, write "point" in the corner.'
        )


def _is_remark(table: Table, column: int, known: Known) -> bool:
    """Whether a column tells about its rows, like their names or demand, and holds no distances."""
    label, cells = cell_at(table.header, column), filled(table.cells(column))
    if not cells or known.share([label]):
        return False
    if not label:
        return column < table.columns["id"]
    name, names = simplify(label), set(map(simplify, table.header))
    points = known.points.places.table if known.points.places else None
    in_points = points is not None and label in [points.header[at] for at in points.columns.values()]
    about_points = (
        name == "id"
        or in_points
        or (name in ("x", "y") and {"x", "y"} <= names and "z" not in names)
        or COUNTER.fullmatch(name or "-")
        or _SUMMARY.fullmatch(name)
        or is_known("points", "demand", label)
        or any(is_usual("points", field, label) for field in ("lat", "lon"))
    )
    figures = (isinstance(c, Unusable) or _FIGURE.match(c) or is_blank(c, "distance") for c in cells)
    return bool(about_points) or not (any(map(_FIGURE.match, cells)) or all(figures))


def _is_total(label: str, known: Known) -> bool:
    return is_total_label(label) and not known.share([label])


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
            "distance, or a matrix with labels along its top and down its side."
        )
    return columns


def _points_go_down(table: Table, down: list[str], across: list[str], cells: list[str], known: Known) -> bool:
    corner = cell_at(table.header, table.columns["id"])
    upright, turned = known.merit(down, across), known.merit(across, down)
    # As in the JSON matrix, rows are points, unless the corner says `site`.
    points_down = not is_known("distances", "site", corner) if upright == turned else upright > turned
    rows, columns = ("point", "site") if points_down else ("site", "point")
    form = f"a {len(down):,} × {len(across):,} matrix, a row per {rows} and a column per {columns}."
    width = len(across)
    symmetric = down == across and all(
        cells[at * width : (at + 1) * width] == cells[at::width] for at in range(width)
    )
    stated = any(is_known("distances", end, corner) for end in ("point", "site"))
    if upright == turned and not symmetric and not stated:
        table.warn(
            f'{form} The ids fit either way round; a corner cell "point" or "site" says what a row is.'
        )
    else:
        table.note(form)
    if not known.sites and points_down and len(across) == 1:
        table.warn(f"it has one column of distances, so there is one site, {quoted(across[0])}.")
    return points_down
