"""The ids of a table of places."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmclp_service.columns.places import Columns, are_distinct
from fmclp_service.inputs.columns.headers import Found, Wanted
from fmclp_service.inputs.columns.spellings import spelt_alike
from fmclp_service.inputs.columns.table import Table, read_ids
from fmclp_service.inputs.columns.vocabulary import COORDINATES, is_code_header, is_known, is_usual
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid, Row, Unusable, cell_at
from fmclp_service.inputs.formats.records import NumberCells, among, column_of
from fmclp_service.inputs.places.repeats import refuse_crossing
from fmclp_service.inputs.wording import column_flag, listed, quoted
from fmclp_worker.model.arrays import Indices, Mask
from fmclp_worker.model.instance import NumberedIds


def with_one_id(grid: Grid, header: Row, wanted: Wanted, found: Found) -> Found:
    """Rival headers are no reason to refuse: an id only names its row, and a join weighs every column."""
    if "id" in wanted.choices:
        return found
    rest = {field: columns for field, columns in found.items() if field != "id"}
    rivals = [column for column in found.get("id", ()) if column != grid.position]
    taken = {column for field, columns in rest.items() for column in columns}
    if (
        grid.index is not None
        and grid.index not in taken
        and "id" not in [header[at].lower() for at in rivals]
    ):
        rivals = [grid.index]
    # A table that usual headers read in full keeps its row numbers, by which plans may name its sites.
    plain = (
        rest
        and not grid.has_field_names
        and not grid.located
        and all(
            is_usual(wanted.table, field, header[at[0]]) for field, at in rest.items() if "_" not in field
        )
    )
    if plain:
        rivals = [column for column in rivals if is_usual(wanted.table, "id", header[column])]
    if len({header[column] for column in rivals}) < len(rivals):
        return found  # one header twice is a slip in the file
    distinct = [len(set(column_of(grid.rows, column))) for column in rivals] if rivals[1:] else [0]
    return rest | {"id": [rivals[distinct.index(max(distinct))]]} if rivals else rest


def ids_of(table: Table, name: str, kept: Mask, values: Columns, *, joined: bool) -> Sequence[str]:
    """For those rows. Ids that no other table refers to (`joined`) may be made up or told apart."""
    column, rows = table.columns.get("id"), np.flatnonzero(kept)
    if column is None:
        likely = next((cell for cell in table.header if is_known(name, "id", cell)), "HEADER")
        naming = column_flag(name, "id", likely)
        table.note(f"no id column, so the rows are numbered from 1. To name one: {naming}.")
        if table.grid.ignored_index:
            table.warn(
                "its index has no name, so it was not taken for the ids, and the rows are numbered from 1. "
                'To keep it, name it: frame.rename_axis("id").'
            )
        return NumberedIds(rows + 1)
    every, header = among(table.texts(column), kept), cell_at(table.header, column)
    numbers: NDArray[Any] = every.numbers if isinstance(every, NumberCells) else np.empty(0, dtype=bool)
    if numbers.dtype.kind in "iu" and are_distinct(NumberedIds(numbers)):
        return NumberedIds(numbers)
    cells = list(every)
    flawed = "" in cells or not are_distinct(cells)
    if flawed and not joined and not (is_code_header(name, header) and is_usual(name, "id", header)):
        cells = _told_apart(table, name, rows, cells, values)
    if flawed and "" not in cells and not are_distinct(cells):
        refuse_crossing(table, table.cells(column))
    ids = read_ids(cells, lambda at: table.place(rows[at], column))
    _warn_of_twins(table, ids)
    return ids


def _told_apart(table: Table, name: str, rows: Indices, cells: list[str], values: Columns) -> list[str]:
    """Two places may share a name or lack one. A row twice stays a fault."""

    def rows_by(fields: Collection[str]) -> list[tuple[Any, ...]]:
        figures = (values.numbers(field).likely[rows] for field in fields if field in values)
        return list(zip(cells, *(np.nan_to_num(it, nan=np.inf).tolist() for it in figures), strict=True))

    column, spots = table.columns["id"], rows_by(COORDINATES)
    if any(isinstance(cell, Unusable) for cell in cells):
        return cells
    if len(set(spots)) < len(cells):
        if len(set(rows_by(values.values))) < len(cells):
            return cells
        _doubt_namesakes(table, name, rows, spots)
    counts, taken, seen = Counter(cells), set(cells), Counter[str]()
    apart = []
    for cell in cells:
        own = cell
        while (counts[cell] > 1 or not cell) and own in taken:
            seen[cell] += 1
            own = f"{cell or 'unnamed'} ({seen[cell]})"
        taken.add(own)
        apart.append(own)
    renamed = [own for own, cell in zip(apart, cells, strict=True) if own != cell]
    table.note(
        f"names in column {table.column_name(column)} repeat or are empty, so those places are numbered: "
        f"{listed(renamed, 6)}."
    )
    return apart


def _doubt_namesakes(table: Table, name: str, rows: Indices, spots: list[tuple[Any, ...]]) -> None:
    """A geocoder gives one spot to all places of one name. Their figures tell them apart."""
    refuse_crossing(table, table.cells(table.columns["id"]))
    counts = Counter(spots)
    shared = [at for at, spot in enumerate(spots) if counts[spot] > 1]
    names = list(dict.fromkeys(spots[at][0] for at in shared))
    found = (
        f"{table.name_rows(rows[shared])}: {listed(names, 5)} more than once at one spot, with other figures"
    )
    if len(spots) - len(counts) > max(2, len(spots) / 4):
        raise InputError(
            f"{table.label}, {found}. Keep one row for each place. If each row is a place of its own, "
            f"number them with {column_flag(name, 'id', '')}."
        )
    table.warn(f"{found}. Each row was read as a place; if they lie apart, correct the coordinates.")


def _warn_of_twins(table: Table, ids: Collection[str]) -> None:
    text = "".join(ids)
    if (
        text != text.casefold()
        and len(set(map(str.casefold, ids))) < len(set(ids))
        and (twins := spelt_alike(ids))
    ):
        table.warn(
            f"the ids {' and '.join(map(quoted, twins[0][:2]))} differ only in letter case or punctuation, "
            "and were read as two places. If they are one, delete a row."
        )
