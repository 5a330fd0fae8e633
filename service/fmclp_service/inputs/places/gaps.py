"""What a table of places lacks, and what it has that went unread."""

import math
import re
from collections.abc import Collection, Sequence

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.places import Columns
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES, DECLARED, ON_REQUEST, is_known
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import cell_at
from fmclp_service.inputs.wording import column_flag, counted, figure, flag, listed, quoted

_SENTINEL = re.compile(r"-(1|9+|(\d)\2{5,})")


def without_sentinels(demands: Numbers) -> Numbers:
    """Census and raster files write -1, -9999 or -666666666 where they have no figure."""
    negative = np.unique(demands.likely[demands.likely < 0])
    sentinels = [demand for demand in negative.tolist() if _SENTINEL.fullmatch(f"{demand:.12g}")]
    kept = ~(np.isin(demands.likely, sentinels) & (demands.lowest == demands.highest))
    return demands.among(kept).spread_over(kept)


def incomplete_rows(
    table: Table, values: Columns, fields: Collection[str], spared: Collection[int], *, skip: bool
) -> set[int]:
    """The rows that lack one of `fields`, if they may be skipped."""
    rows: set[int] = set()
    lines = []
    for kind, parts in (("coordinates", COORDINATES), ("demand", ("demand",))):
        empty = {f: np.flatnonzero(~values.has(f)).tolist() for f in parts if f in fields}
        if lacking := sorted(set().union(*empty.values()) - set(spared)):
            columns = [table.column_name(table.columns[f]) for f in empty if empty[f] and f in table.columns]
            where = f" in column {' or '.join(columns)}" if columns else ""
            lines.append(f"no {kind}{where} for {_name(table, lacking)}")
            rows.update(lacking)
    if not rows:
        return rows
    if len(rows) + len(spared) == len(table.rows):
        raise InputError(f"{table.label}: no row is complete: {'; '.join(lines)}. Check the columns.")
    lost = counted(len(rows), "incomplete row") + _demand(values, rows, spared)
    if not skip:
        raise InputError(
            *(f"{table.label}: {line}." for line in lines),
            f"Fill in the empty cells, or give {flag('skip_incomplete', ...)} to leave out {lost}.",
        )
    table.warn(f"left out {lost}: {'; '.join(lines)}.")
    return rows


def _name(table: Table, rows: Sequence[int]) -> str:
    column = table.columns.get("id")
    ids = ["" if column is None else cell_at(table.rows[row], column) for row in rows[:5]]
    shown = [
        f"row {table.row_numbers[row]} {quoted(id_) if id_ else ''}".strip()
        for row, id_ in zip(rows, ids, strict=False)
    ]
    return ", ".join(shown) + (f" and {len(rows) - 5:,} more" if rows[5:] else "")


def _demand(values: Columns, rows: Collection[int], spared: Collection[int]) -> str:
    if "demand" not in values:
        return ""
    demands = np.nan_to_num(values.numbers("demand").likely)
    demands[list(spared)] = 0
    lost = math.fsum(demands[list(rows)])
    return f", with a known demand of {figure(lost)} out of {figure(math.fsum(demands.data))}"


def note_defaults(table: Table, values: Columns) -> None:
    if "cost" in values and not values.has("cost").any():
        table.note("the cost column is empty, so every site costs 1.")
    for name, field in DECLARED.items():
        fallback = field.column and field.column.if_empty
        if fallback and name in values and (empty := np.flatnonzero(~values.has(name))).size:
            table.note(f"{table.name_rows(empty)}: no {name}, so {fallback.format(flag(name))}.")
    if "lat" not in values:
        return
    away = np.abs(values.coordinates(("lat", "lon"))).sum(axis=1)
    if (zeros := np.flatnonzero(away == 0)).size and 5 < away[away > 0].min(initial=np.inf) < np.inf:
        table.warn(
            f"{table.name_rows(zeros)}: at latitude 0, longitude 0, far from the rest. A geocoder writes "
            "that for an address that it did not find."
        )


def note_rules(table: Table, wanted: Wanted) -> None:
    """A rule's column is read only with its flag, and the flag needs its column unless it can stand in."""
    for name, column in ON_REQUEST.items():
        found = [cell for cell in table.header if is_known(wanted.table, name, cell)]
        rules = column.read_with or ()
        if name in wanted.unasked and found:
            naming = column_flag("existing" if wanted.table == "existing" else "sites", name, found[0])
            ways = [*(flag(rule, ...) for rule in rules), *[naming] * (not column.is_needed)]
            sentence = f"column {quoted(found[0])} is read only with {' or '.join(ways)}"
            if column.if_unread:
                table.warn(f"{sentence}, {column.if_unread}.")
            else:
                table.note(f"{sentence}.")
            for rule in rules:
                table.notes.if_changed[rule] = (
                    f"{table.label}: column {quoted(found[0])} went unread, since {flag(rule)} was given "
                    f"only afterwards. Read again with {flag(rule, ...)}."
                )
        elif column.is_needed and name in wanted.fields and name not in table.columns:
            if wanted.table == "existing":
                table.note(f"no column {quoted(name)}, so these sites are {column.if_empty}.")
                continue
            raise InputError(
                f"{table.header_place}: {flag(rules[0])} needs a column {quoted(name)}. Name it with "
                f"{column_flag(wanted.table, name)}. The headers are "
                f"{listed([c for c in table.header if c], 40)}."
            )
