"""What a table of places lacks, and what it has that went unread."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES, COUNTER, is_known, simplify
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import cell_at
from fmclp_service.inputs.units import words_of
from fmclp_service.inputs.wording import column_flag, counted, figure, listed, quoted

Columns = Mapping[str, Sequence[Any]]

ID_WORDS = frozenset(("id", "fid", "oid", "uid", "code", "cd", "cod", "key", "ref", "name", "geoid", "fips"))
# `ward_no` is an id, and `no_of_calls` is not.
LAST_ID_WORDS = ID_WORDS | {"no", "nr", "num", "number", "index"}

_SENTINEL = re.compile(r"-(1|9+|(\d)\2{5,})")
RULE_FLAGS = {"group": "--group-limit", "region": "--region-floor", "capacity": "--capacity"}


def without_sentinels(demands: Sequence[Any]) -> list[Any]:
    """Census and raster files write -1, -9999 or -666666666 where they have no figure."""

    def is_sentinel(demand: Any) -> bool:
        return isinstance(demand, float) and demand < 0 and bool(_SENTINEL.fullmatch(f"{demand:.12g}"))

    return [None if is_sentinel(demand) else demand for demand in demands]


def incomplete_rows(
    table: Table, values: Columns, fields: Collection[str], spared: Collection[int], *, skip: bool
) -> set[int]:
    """The rows that lack one of `fields`, if they may be skipped."""
    rows: set[int] = set()
    lines = []
    for kind, parts in (("coordinates", COORDINATES), ("demand", ("demand",))):
        empty = {
            f: [row for row, value in enumerate(values[f]) if value is None] for f in parts if f in fields
        }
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
            f"Fill in the empty cells, or give --skip-incomplete to leave out {lost}.",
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


def likely(demands: Sequence[Any]) -> list[float | None]:
    return [demand[1] if isinstance(demand, list) else demand for demand in demands]


def _demand(values: Columns, rows: Collection[int], spared: Collection[int]) -> str:
    if "demand" not in values:
        return ""
    demands = [0 if row in spared else demand or 0 for row, demand in enumerate(likely(values["demand"]))]
    lost = math.fsum(demands[row] for row in rows)
    return f", with a known demand of {figure(lost)} out of {figure(math.fsum(demands))}"


def note_defaults(table: Table, values: Columns) -> None:
    if "cost" in values and all(cost is None for cost in values["cost"]):
        table.note("the cost column is empty, so every site costs 1.")
    fallbacks = {
        "radius": "--radius applies",
        "capacity": "--capacity applies, or else no limit",
        "group": "under no limit",
        "region": "under no floor",
    }
    for field, fallback in fallbacks.items():
        if empty := [row for row, value in enumerate(values.get(field, ())) if value is None]:
            table.note(f"{table.name_rows(empty)}: no {field}, so {fallback}.")
    spots = list(zip(values.get("lat", ()), values.get("lon", ()), strict=True))
    zeros = [row for row, spot in enumerate(spots) if spot == (0, 0)]
    if zeros and min((abs(lat or 0) + abs(lon or 0) for lat, lon in spots if lat or lon), default=0) > 5:
        table.warn(
            f"{table.name_rows(zeros)}: at latitude 0, longitude 0, far from the rest. A geocoder writes "
            "that for an address that it did not find."
        )


def note_counting_one(table: Table, wanted: Wanted, field: str) -> None:
    """For a demand or a cost that no column gives."""
    effect = {"demand": "every point counts as a demand of 1", "cost": "every site costs 1"}[field]
    unread = [] if field in wanted.choices else _unread_figures(table, wanted.table)
    if not unread:
        table.note(f"no {field} column, so {effect}. To name one: {column_flag(wanted.table, field)}.")
        return
    table.check_legible(unread)
    flags = " or ".join(column_flag(wanted.table, field, header) for header in unread[:4])
    table.warn(
        f"{effect}, while the figures under {listed(unread, 6)} went unread. If they are the {field}, add "
        f"{flags}; if not, {column_flag(wanted.table, field, '')} says so."
    )


def _unread_figures(table: Table, name: str) -> list[str]:
    return [
        header
        for column, header in enumerate(table.header)
        if column not in table.columns.values()
        and not COUNTER.fullmatch(simplify(header))
        and not any(is_known(name, field, header) for field in ("id", *COORDINATES))
        and ID_WORDS.isdisjoint(words_of(header))
        and LAST_ID_WORDS.isdisjoint(words_of(header)[1:][-1:])
        and table.holds_figures(column)
    ]


def note_rules(table: Table, wanted: Wanted) -> None:
    """A rule's column is read only with its flag, and the flag needs its column."""
    for field, flag in RULE_FLAGS.items():
        if field in wanted.unasked and (
            found := [cell for cell in table.header if is_known(wanted.table, field, cell)]
        ):
            also = f" or {column_flag('sites', field, found[0])}" * (field == "capacity")
            table.note(f"column {quoted(found[0])} is read only with {flag}{also}.")
        elif field != "capacity" and field in wanted.fields and field not in table.columns:
            raise InputError(
                f"{table.header_place}: {flag} needs a column {quoted(field)}. Name it with "
                f"{column_flag(wanted.table, field)}. The headers are "
                f"{listed([c for c in table.header if c], 40)}."
            )
