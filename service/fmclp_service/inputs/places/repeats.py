"""Tables that give each place several rows: one for each year, or for each part of its people."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from fmclp_service.columns.places import Columns
from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES, any_of
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, cell_at, filled
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import listed

_PERIOD_HEADER = re.compile(
    f"(ref|reference|census|fiscal|data)?({any_of(languages.PERIOD)})(code|label|id)?"
)
_YEAR = r"(?:19[4-9]|20[0-7])\d"
_PERIOD = re.compile(
    rf"(?:FY|YR)? ?{_YEAR}(?:\.0|[-/ ]?[QM]\d\d?|(?:[-/]\d\d?){{1,2}}|[-/]{_YEAR}|JJ00)?"
    rf"|(?:\d\d?[./]){{2}}{_YEAR}"
)


def refuse_periods(table: Table, values: Columns) -> None:
    """Read as places, the rows would count everyone once for each year."""
    # Without a demand the rows may be events, of which a place has many.
    if "demand" not in values or not (columns := period_columns(table)):
        return
    keys: list[Sequence[Hashable]] = [table.cells(table.columns["id"])] if "id" in table.columns else []
    if axes := [name for name in COORDINATES if name in values]:
        keys.append(list(zip(*np.nan_to_num(values.coordinates(axes)).T.tolist(), strict=True)))
    for places in keys:
        refuse_crossing(table, places, columns)


def period_columns(table: Table) -> list[int]:
    return [at for at in _unread(table) if _holds_periods(table, at) and len(set(table.cells(at))) > 1]


def refuse_crossing(
    table: Table, keys: Sequence[Hashable], columns: Sequence[int] | None = None, noun: str = "places"
) -> None:
    """If most keys have a row for each value of some column. The default is any that went unread."""
    count = len(set(keys))
    if count < 2 or len(keys) < 1.5 * count:
        return
    for column in _unread(table) if columns is None else columns:
        cells = table.cells(column)
        kinds, crossings = sorted(set(cells)), len(set(zip(keys, cells, strict=True)))
        if crossings >= 1.5 * count and crossings > count * len(kinds) / 2:
            shown = listed(kinds) if len(kinds) <= 12 else f"{listed(kinds[:1])} to {listed(kinds[-1:])}"
            raise InputError(
                f"{table.label}: the {noun} are repeated, with a row for each value of column "
                f"{table.column_name(column)}: {shown}. Keep the rows of one value, or merge them into one."
            )


def _unread(table: Table) -> list[int]:
    return [column for column in range(len(table.header)) if column not in table.columns.values()]


def _holds_periods(table: Table, column: int) -> bool:
    if _PERIOD_HEADER.fullmatch(simplify(table.header[column])):
        return True
    cells = filled([cell_at(row, column) for row in table.rows[:HEAD_ROWS]])
    return bool(cells) and all(map(_PERIOD.fullmatch, cells))
