"""A matrix to pairs, whichever way round it is."""

from collections.abc import Callable
from functools import partial
from itertools import compress

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.durations import has_durations
from fmclp_service.inputs.columns.origins import Path, index_in
from fmclp_service.inputs.columns.table import Table, read_ids
from fmclp_service.inputs.columns.vocabulary import is_known
from fmclp_service.inputs.distances.checks.chart import completed
from fmclp_service.inputs.distances.figures import distances_in
from fmclp_service.inputs.distances.forms import find_corner
from fmclp_service.inputs.distances.known_ids import ALL_FOUND, Known
from fmclp_service.inputs.distances.matrix.columns import distance_columns, is_total
from fmclp_service.inputs.distances.matrix.labels import (
    check_labelled,
    find_label_column,
    refuse_counted_labels,
    refuse_repeats,
)
from fmclp_service.inputs.distances.matrix.odd_sites import Figures, true_sites
from fmclp_service.inputs.distances.pairs import End, Pairs
from fmclp_service.inputs.formats.grid import Grid, cell_at, column_letter, filled
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.units import MINUTES, unit_in
from fmclp_service.inputs.wording import quoted
from fmclp_worker.model.arrays import Indices


def read_matrix(grid: Grid, known: Known, notes: Notes) -> Pairs:
    corner = find_corner(grid.rows)
    label_column = find_label_column(grid.rows, corner, known)
    check_labelled(grid, corner, label_column, known)
    table = table_below(grid, corner.row, {"id": label_column}, notes)
    totals = [row for row, label in enumerate(table.cells(label_column)) if is_total(label, known)]
    table = table.without(totals, "totals")
    columns = distance_columns(table, label_column, known)
    layout, width = table.layout, len(columns)

    def across_place(at: int) -> str:
        return f"{layout.header_place}, column {column_letter(columns[at])}"

    def cell_place(cell: int) -> str:
        return layout.place(cell // width, columns[cell % width])

    across = read_ids([table.header[column] for column in columns], across_place)
    table.check_legible(across)
    down = table.ids(label_column)
    refuse_repeats(table, across, down)
    refuse_counted_labels(table, across, down, known)
    cells = [cell_at(row, column) for row in table.rows for column in columns]
    corner_cell = cell_at(table.header, label_column)
    titles = [*(cell for row in grid.rows[: corner.row] for cell in filled(row)), corner_cell]
    values = distances_in(table, cells, " ".join(titles), cell_place)
    units = {MINUTES} if has_durations(cells) else set(filter(None, map(unit_in, titles)))

    points_down, is_sure = _points_go_down(table, down, across, known)
    positions = np.arange(len(cells)).reshape(len(down), width)
    figures = (
        Figures(down, across, positions, cells, values)
        if points_down
        else Figures(across, down, positions.T, cells, values)
    )
    is_site = true_sites(table, figures, known)
    kept = (positions[:, is_site] if points_down else positions[is_site]).ravel()
    points, sites = ends = (
        _end(down, kept // width, corner_cell, partial(layout.place, column=label_column)),
        _end(across, kept % width, "", across_place),
    )[:: 1 if points_down else -1]

    def locate(path: Path) -> str:
        pair, end = index_in(path, len(kept)), index_in(path[1:], 2)
        if pair is None:
            return layout.label
        return cell_place(int(kept[pair])) if end is None else ends[end].place(ends[end].label_of(pair))

    unit = units.pop() if len(units) == 1 else None
    pairs = completed(
        Pairs(table.label, points, sites, Numbers.of(values[kept]), locate, corner_cell, unit), notes
    )
    _note_form(table, pairs, known, points_down=points_down, is_sure=is_sure)
    return pairs


def _end(labels: list[str], index: Indices, header: str, place: Callable[[int], str]) -> End:
    """Of those labels that `index` uses."""
    is_used = np.bincount(index, minlength=len(labels)) > 0
    used = list(compress(labels, is_used))
    return End(used, (np.cumsum(is_used) - 1)[index], header, lambda label: place(labels.index(label)))


def _points_go_down(table: Table, down: list[str], across: list[str], known: Known) -> tuple[bool, bool]:
    """Whether they do, and whether the ids or the corner say so."""
    corner = cell_at(table.header, table.columns["id"])
    upright, turned = known.merit(down, across), known.merit(across, down)
    # One side may have all the points and more, while the other has nothing but some of them.
    is_open = (
        not known.sites
        and {upright.share, turned.share} == {1, ALL_FOUND}
        and upright.matched != turned.matched
    )
    if upright != turned and not is_open:
        return upright > turned, True
    # As in the JSON matrix, rows are points, unless the corner says `site`.
    is_stated = any(is_known("distances", end, corner) for end in ("point", "site"))
    return not is_known("distances", "site", corner), is_stated


def _note_form(table: Table, pairs: Pairs, known: Known, *, points_down: bool, is_sure: bool) -> None:
    height, width = pairs.shape if points_down else pairs.shape[::-1]
    rows, columns = ("point", "site") if points_down else ("site", "point")
    form = f"a {height:,} × {width:,} matrix, a row per {rows} and a column per {columns}."
    if is_sure or _is_symmetric(pairs):
        table.note(form)
    else:
        table.warn(
            f'{form} The ids fit either way round; a corner cell "point" or "site" says what a row is.'
        )
    if empty := int((~pairs.distances.present).sum()):
        table.note(f"{empty:,} of {len(pairs.distances):,} cells have no distance, so are out of reach.")
    if not known.sites and points_down and width == 1:
        table.warn(f"it has one column of distances, so there is one site, {quoted(pairs.sites.labels[0])}.")


def _is_symmetric(pairs: Pairs) -> bool:
    if pairs.points.labels != pairs.sites.labels:
        return False
    matrix = pairs.as_matrix()
    return np.array_equal(matrix, matrix.T, equal_nan=True)
