"""Totals rows, which would count every demand twice if they passed for places."""

import math
import re
from dataclasses import replace

from fmclp_service.inputs.columns.numbers import Values
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import cell_at
from fmclp_service.inputs.wording import quoted

_WORD = r"(?:grand |sub-? ?)?total[se]?|sum(?:me|a)?|gesamt|insgesamt|totaal|average|mean"
TOTAL_LABEL = re.compile(rf"(?:{_WORD}):?", re.IGNORECASE)
# Also `North total`, but a place may be called `Total Station 4`.
_MENTION = re.compile(rf"\b(?:{_WORD})\b", re.IGNORECASE)


def without_totals(table: Table) -> Table:
    labels = _labelled_rows(table)
    if not labels:
        return table
    coordinates = [table.columns[field] for field in COORDINATES if field in table.columns]
    quiet = replace(table, notes=[])
    figures = [values for column in table.number_columns if (values := _figures(quiet, column))]
    totals: set[int] = set()
    start = 0
    for row, label in labels.items():
        placed = any(cell_at(table.rows[row], column) for column in coordinates)
        exact = TOTAL_LABEL.fullmatch(label) is not None
        if placed and not exact:
            continue
        # A subtotal adds up the rows since the one before it, a grand total all of them.
        spans = [range(start, row), range(row)] if exact else [range(start, row)]
        if placed:
            spans = [span for span in spans if len(span) > 1]  # two places may well have one figure alike
        adds_up = any(_is_sum(values, row, span, totals) for values in figures for span in spans)
        at_the_end = all(later in labels for later in range(row, len(table.rows)))
        if adds_up or (exact and coordinates and not placed):
            totals.add(row)
            start = row + 1
        elif exact and (not placed or at_the_end):
            raise InputError(
                f"{table.place(row)}: {quoted(label)} looks like a totals row, but its figures are not the "
                "sums of those above. Delete the row or, if it is a place, rename it."
            )
        elif exact:
            table.notes.append(f"{table.place(row)}: {quoted(label)} was taken for a place, not for totals.")
    return table.without(totals, "totals")


def _labelled_rows(table: Table) -> dict[int, str]:
    names = table.cells(table.columns.get("id", 0))
    suspects = {len(names) - 1}
    everything = "\n".join(names).lower()
    if "" in names or any(part in everything for part in ("tota", "sum", "gesamt", "average", "mean")):
        suspects.update(row for row, name in enumerate(names) if not name or _MENTION.search(name))
    labels = {}
    for row in sorted(suspects):
        # A remark in another column counts only where the row has no id of its own.
        cells = [names[row]] if names[row] and "id" in table.columns else table.rows[row]
        if label := next(filter(_MENTION.search, cells), None):
            labels[row] = label
    return labels


def _figures(table: Table, column: int) -> Values:
    try:
        return table.numbers(column)
    except InputError:
        return []  # reported when the column is read in earnest, unless the totals row was the cause


def _is_sum(values: Values, row: int, span: range, totals: set[int]) -> bool:
    stated = values[row]
    if not stated:
        return False
    # The parts may have been rounded after they were added.
    return math.isclose(stated, sum(values[part] or 0 for part in span if part not in totals), rel_tol=1e-3)
