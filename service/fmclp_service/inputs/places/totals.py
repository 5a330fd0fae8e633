"""Totals rows, which would count every demand twice if they passed for places."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.numbers import is_blank
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import cell_at
from fmclp_service.inputs.formats.records import NumberCells
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places.subtotals.chance import NEARLY
from fmclp_service.inputs.places.subtotals.search import rows_of_subtotals
from fmclp_service.inputs.wording import figure, listed, quoted
from fmclp_worker.model.arrays import Floats

_WORD = r"(?:grand |sub-? ?)?total[se]?|sum(?:me|a)?|gesamt|insgesamt|totaal|average|mean"
_ELSEWHERE = frozenset(languages.TOTAL.casefold().split(", "))
_LABEL = re.compile(rf"(?:{_WORD}):?", re.IGNORECASE)
# Also `North total`, but a place may be called `Total Station 4`.
_MENTION = re.compile(rf"\b(?:{_WORD})\b", re.IGNORECASE)
_NEAR_ENOUGH_TO_DOUBT = 0.05
_IF_A_PLACE = "If such a row is a place, share its demand between two rows."


def is_total_label(label: str) -> bool:
    return _LABEL.fullmatch(label) is not None or label.casefold().rstrip(":") in _ELSEWHERE


def without_totals(table: Table) -> Table:
    """Less the rows that are called totals."""
    labels = _labelled_rows(table)
    if not labels:
        return table
    coordinates = [table.columns[field] for field in COORDINATES if field in table.columns]
    quiet = replace(table, notes=Notes())
    figures = [values for column in table.number_columns if (values := _figures(quiet, column)).size]
    totals: set[int] = set()
    start = 0
    for row, label in labels.items():
        placed = not all(is_blank(cell_at(table.rows[row], column)) for column in coordinates)
        exact = _LABEL.fullmatch(label) is not None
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
            table.notes.warn(f"{table.place(row)}: {quoted(label)} was taken for a place, not for totals.")
    return table.without(totals, "totals")


def subtotals(table: Table, demands: Floats) -> set[int]:
    """The rows of regions among those of their places, and with them that of the whole."""
    rows = rows_of_subtotals(table, demands).tolist()
    if not rows:
        return set()
    left = np.nan_to_num(demands)
    left[rows] = 0
    if _gap_to_the_rest(left, int(left.argmax())) <= NEARLY:
        rows = sorted([*rows, int(left.argmax())])
    names = [cell_at(table.rows[row], table.columns.get("id", 0)) for row in rows]
    table.warn(
        f"skipped {table.name_rows(rows)} as totals: {listed(names, 5)}. The demand of each is the sum of "
        f"other rows, which would count twice. {_IF_A_PLACE}"
    )
    return set(rows)


def row_of_sums(table: Table, demands: Floats) -> int | None:
    """The row whose demand is that of all others together, or nearly, whatever it is called."""
    if np.count_nonzero(stated := np.nan_to_num(demands)) < 3:
        return None
    row = int(stated.argmax())
    gap = _gap_to_the_rest(stated, row)
    if gap <= _slack(stated) and row in (0, len(stated) - 1):
        return row
    if gap > _NEAR_ENOUGH_TO_DOUBT:
        return None
    others = np.delete(stated, row)
    # Two large places may be much alike, while a whole dwarfs its parts.
    is_telling = len(np.unique(others[others > 0])) > 4 and (
        gap <= _slack(stated) or stated[row] > 2 * others.max()
    )
    return row if is_telling else None


def _gap_to_the_rest(demands: Floats, row: int) -> float:
    """As a share of the row's own demand."""
    return abs(float(demands.sum() / demands[row]) - 2) if demands[row] > 0 else math.inf


def _slack(demands: Floats) -> float:
    """Parts with decimals may have been rounded after they were added."""
    return 1e-12 if (demands == np.rint(demands)).all() else 2e-4


def is_totals_row(
    table: Table, row: int, demands: Floats, coordinates: Sequence[Floats], *, has_distances: bool | None
) -> bool:
    """Whether the row of sums is no place. `has_distances` is None where they come from the coordinates."""
    label = cell_at(table.rows[row], table.columns.get("id", 0))
    stated = np.nan_to_num(demands)
    gap = _gap_to_the_rest(stated, row)
    near = "" if gap <= _slack(stated) else f"within {math.ceil(100 * gap)}% of "
    parts = set(np.delete(stated, row).tolist()) - {0}
    # A few round figures add up to another by chance.
    telling = len(parts) > 4 or (len(parts) > 2 and len(f"{demands[row]:.0f}".strip("0")) > 2)
    if coordinates:
        unplaced = all(_is_no_place(axis, row, telling=telling and not near) for axis in coordinates)
    else:
        unplaced = len(parts) > 2
    doubt = (
        f"{table.place(row)}: the demand of {quoted(label)}, {figure(demands[row])}, is {near}the sum of "
        "all others"
    )
    if is_total_label(label) and (telling or unplaced):
        table.notes.add(f"{doubt}, so it was skipped as totals.")
        return True
    if not has_distances and (unplaced or (telling and has_distances is not None)):
        table.notes.warn(f"{doubt}, so it was skipped as a totals row.")
        return True
    if telling and not has_distances and gap <= NEARLY:
        raise InputError(f"{doubt}, so this looks like a totals row. Delete it. {_IF_A_PLACE}")
    if len(parts) > 2:
        say = table.notes.warn if telling else table.notes.add
        say(f"{doubt}. It was read as a place; if it is a totals row, delete it.")
    return False


def _is_no_place(axis: Floats, row: int, *, telling: bool) -> bool:
    """Whether a coordinate is missing where others have one, or is worked out from theirs."""
    stated, others = float(axis[row]), [it for it in np.delete(axis, row).tolist() if not math.isnan(it)]
    if not others or math.isnan(stated):
        return bool(others)
    total, spread = math.fsum(others), max(others) - min(others)
    is_sum = math.isclose(stated, total, rel_tol=1e-4)
    if not telling:
        return is_sum and not min(others) - 2 * spread <= stated <= max(others) + 2 * spread
    return is_sum or stated == 0 or abs(stated - total / len(others)) <= spread / 1000


def _labelled_rows(table: Table) -> dict[int, str]:
    names = table.cells(table.columns.get("id", 0))
    suspects = {len(names) - 1}
    everything = "" if isinstance(names, NumberCells) else "\n".join(names).lower()
    if "" in names or any(part in everything for part in ("tota", "sum", "gesamt", "average", "mean")):
        suspects.update(row for row, name in enumerate(names) if not name or _MENTION.search(name))
    labels = {}
    for row in sorted(suspects):
        # A remark in another column counts only where the row has no id of its own.
        cells = [names[row]] if names[row] and "id" in table.columns else table.rows[row]
        if label := next(filter(_MENTION.search, cells), None):
            labels[row] = label
    return labels


def _figures(table: Table, column: int) -> Floats:
    try:
        return table.numbers(column)
    except InputError:
        return np.empty(0)  # reported when the column is read in earnest, unless the totals row was the cause


def _is_sum(values: Floats, row: int, span: range, totals: set[int]) -> bool:
    stated, parts = np.nan_to_num(values[row]), values[np.setdiff1d(span, list(totals)).astype(int)]
    # The parts may have been rounded after they were added.
    return bool(stated) and math.isclose(stated, np.nansum(parts), rel_tol=1e-3)
