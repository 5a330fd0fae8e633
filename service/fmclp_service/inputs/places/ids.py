"""The ids of a table of places."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.spellings import spelt_alike
from fmclp_service.inputs.columns.table import Table, read_ids
from fmclp_service.inputs.columns.vocabulary import COORDINATES, is_code_header, is_known, is_usual
from fmclp_service.inputs.formats.grid import Grid, Row, Unusable, cell_at
from fmclp_service.inputs.wording import column_flag, listed, quoted


def with_one_id(grid: Grid, header: Row, wanted: Wanted, found: dict[str, list[int]]) -> dict[str, list[int]]:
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
    distinct = [len({cell_at(row, column) for row in grid.rows}) for column in rivals] if rivals[1:] else [0]
    return rest | {"id": [rivals[distinct.index(max(distinct))]]} if rivals else rest


def ids_of(
    table: Table, name: str, rows: Sequence[int], values: Mapping[str, Sequence[Any]], *, joined: bool
) -> list[str]:
    """For `rows`. Ids that no other table refers to (`joined`) may be made up or told apart."""
    column = table.columns.get("id")
    if column is None:
        likely = next((cell for cell in table.header if is_known(name, "id", cell)), "HEADER")
        flag = column_flag(name, "id", likely)
        table.note(f"no id column, so the rows are numbered from 1. To name one: {flag}.")
        return [str(row + 1) for row in rows]
    every = table.texts(column)
    cells, header = [every[row] for row in rows], cell_at(table.header, column)
    flawed = "" in cells or len(set(cells)) < len(cells)
    if flawed and not joined and not (is_code_header(name, header) and is_usual(name, "id", header)):
        cells = _told_apart(table, column, rows, cells, values)
    ids = read_ids(cells, lambda at: table.place(rows[at], column))
    _warn_of_twins(table, ids)
    return ids


def _told_apart(
    table: Table, column: int, rows: Sequence[int], cells: list[str], values: Mapping[str, Sequence[Any]]
) -> list[str]:
    """Two places may share a name or lack one. One name at one spot is a row twice, which stays a fault."""
    axes = [values[field] for field in COORDINATES if field in values]
    spots = {(cell, *(axis[row] for axis in axes)) for row, cell in zip(rows, cells, strict=True)}
    if len(spots) < len(cells) or any(isinstance(cell, Unusable) for cell in cells):
        return cells
    counts, taken, seen = Counter(cells), set(cells), Counter[str]()
    apart = []
    for cell in cells:
        name = cell
        while (counts[cell] > 1 or not cell) and name in taken:
            seen[cell] += 1
            name = f"{cell or 'unnamed'} ({seen[cell]})"
        taken.add(name)
        apart.append(name)
    renamed = [name for name, cell in zip(apart, cells, strict=True) if name != cell]
    table.note(
        f"names in column {table.column_name(column)} repeat or are empty, so those places are numbered: "
        f"{listed(renamed, 6)}."
    )
    return apart


def _warn_of_twins(table: Table, ids: Collection[str]) -> None:
    if len({id_.casefold() for id_ in ids}) < len(set(ids)) and (twins := spelt_alike(ids)):
        table.warn(
            f"the ids {' and '.join(map(quoted, twins[0][:2]))} differ only in letter case or punctuation, "
            "and were read as two places. If they are one, delete a row."
        )
