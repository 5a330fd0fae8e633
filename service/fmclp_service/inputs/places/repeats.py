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
    columns = [at for at in _unread(table) if _holds_periods(table, at) and len(set(table.cells(at))) > 1]
    if not columns:
        return
    keys: list[Sequence[Hashable]] = [table.cells(table.columns["id"])] if "id" in table.columns else []
    axes = [name for name in COORDINATES if name in values]
    if axes and "demand" in values:  # without one the rows are events, of which a spot may have many
        spots = values.coordinates(axes)
        keys.append((np.nan_to_num(spots[:, 0]) + 1j * np.nan_to_num(spots[:, 1])).tolist())
    for places in keys:
        refuse_crossing(table, places, columns)


def refuse_crossing(table: Table, places: Sequence[Hashable], columns: Sequence[int] | None = None) -> None:
    """If most places have a row for each value of some column. The default is any that went unread."""
    count = len(set(places))
    for column in (_unread(table) if columns is None else columns) if 3 * count <= 2 * len(places) else ():
        cells = table.cells(column)
        kinds, pairs = sorted(set(cells)), len(set(zip(places, cells, strict=True)))
        if count > 1 and 3 * count <= 2 * pairs and 2 * pairs > count * len(kinds) and len(kinds) < pairs:
            shown = listed(kinds) if len(kinds) <= 12 else f"{listed(kinds[:1])} to {listed(kinds[-1:])}"
            raise InputError(
                f"{table.label}: the places are repeated, with a row for each value of column "
                f"{table.column_name(column)}: {shown}. Keep the rows of one value, or add up those of "
                "each place."
            )


def _unread(table: Table) -> list[int]:
    return [column for column in range(len(table.header)) if column not in table.columns.values()]


def _holds_periods(table: Table, column: int) -> bool:
    if _PERIOD_HEADER.fullmatch(simplify(table.header[column])):
        return True
    cells = filled([cell_at(row, column) for row in table.rows[:HEAD_ROWS]])
    return bool(cells) and all(map(_PERIOD.fullmatch, cells))
