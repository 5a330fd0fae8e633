"""Which columns of a long table hold the distance, and the figures in them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.durations import as_minutes, has_durations
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import NumberColumn
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import PERCENTILE, is_known, with_ends
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, cell_at
from fmclp_service.inputs.formats.records import NumberCells
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import MINUTES, Unit, unit_in
from fmclp_service.inputs.wording import column_flag, listed, quoted
from fmclp_worker.model.arrays import Floats

_PARTS = with_ends("distance")
# Routers write these where they find no route; any other negative figure is a fault.
_NO_ROUTE = (-1, -9, -99, -999, -9999, -99999, -999999, -32768, -2147483648)
_ENDLESS = 1e12
# So are a row of nines and the largest whole numbers of a computer, far above every other figure.
_FAR = re.compile(r"9{4,}(\.9+)?|32767|65535|2147483647|4294967295")
_R5_TIME = re.compile(r"traveltime(p\d+)?|total(travel)?time")


def with_distance_chosen(grid: Grid, at: int, wanted: Wanted, unit: Unit | None) -> Wanted:
    """Settles what a header alone cannot: the column that suits the radius's unit, and percentiles."""
    if "distance" in wanted.choices:
        return wanted
    place, header, body = grid.place(at), grid.rows[at], grid.rows[at + 1 : at + HEAD_ROWS]
    found = [header[column] for column in wanted.candidates(header).get("distance", ())]
    found = found or [
        cell for cell in header if (rank := PERCENTILE.fullmatch(simplify(cell))) and not rank[1]
    ]
    if unit:
        units = {
            cell: own
            for column, cell in enumerate(header)
            if is_known("distances", "distance", cell)
            and (own := _unit_of(header, column, [cell_at(row, column) for row in body], unit))
        }
        suiting = [cell for cell in units if units[cell].kind == unit.kind]
        suiting = [cell for cell in suiting if cell in found] or suiting
        found = [cell for cell in suiting if units[cell] == unit] or suiting or found
    ranks = [PERCENTILE.fullmatch(simplify(cell)) for cell in found]
    if len(found) < 2 or len({rank[1] if rank else None for rank in ranks}) > 1 or not ranks[0]:
        return replace(wanted, choices=wanted.choices | {"distance": found[0]}) if len(found) == 1 else wanted
    by_rank = dict(sorted((int(rank[3]), cell) for rank, cell in zip(ranks, found, strict=True) if rank))
    inner = list(by_rank)[1:-1]
    if 50 not in inner and len(inner) != 1:
        raise InputError(
            f"{place}: the percentiles {listed(found)} have no middle one with another on each side. Choose "
            f"one with {column_flag('distances', 'distance', by_rank.get(50, found[0]))}, or three by "
            f"adding {column_flag('distances', 'distance_low')} and "
            f"{column_flag('distances', 'distance_high')}."
        )
    parts = (by_rank[min(by_rank)], by_rank[50 if 50 in inner else inner[0]], by_rank[max(by_rank)])
    return replace(wanted, choices=dict(zip(_PARTS, parts, strict=True)) | wanted.choices)


def distance_unit(table: Table, radius_unit: Unit | None) -> Unit | None:
    column = table.columns["distance"]
    cells = [cell_at(row, column) for row in table.rows[:HEAD_ROWS]]
    if _is_of_r5(table.header, column, radius_unit) and not has_durations(cells):
        table.note(f"read {table.column_name(column)} as minutes, in which r5 writes it.")
    return _unit_of(table.header, column, cells, radius_unit)


def _unit_of(header: Row, column: int, cells: Sequence[str], radius_unit: Unit | None) -> Unit | None:
    is_minutes = has_durations(cells) or _is_of_r5(header, column, radius_unit)
    return MINUTES if is_minutes else unit_in(header[column])


def _is_of_r5(header: Row, column: int, radius_unit: Unit | None) -> bool:
    """Other routers write seconds under `travel_time`, so this counts only where a radius needs the unit."""
    names = list(map(simplify, header))
    is_needed = radius_unit is not None and radius_unit.kind == "time" and not unit_in(header[column])
    return is_needed and {"fromid", "toid"} <= set(names) and bool(_R5_TIME.fullmatch(names[column]))


def note_other_distances(table: Table, wanted: Wanted, unit: Unit | None) -> None:
    """A bare radius cannot tell whether it is a length or a time."""
    used = table.header[table.columns["distance"]]
    others = [
        cell
        for column, cell in enumerate(table.header)
        if column not in table.columns.values()
        and is_known("distances", "distance", cell)
        and not PERCENTILE.fullmatch(simplify(cell))
        and not simplify(cell).endswith("cost")
    ]
    if others and not unit and "distance" not in wanted.choices:
        table.warn(
            f"the radius is held against {quoted(used)}, not {listed(others, 3)}. To choose, add "
            f"{column_flag('distances', 'distance', used)} or "
            f"{column_flag('distances', 'distance', others[0])}."
        )


def read_figures(table: Table) -> Numbers:
    if "distance_low" not in table.columns:
        return Numbers.of(_column(table, table.columns["distance"]))
    columns = [table.columns[part] for part in _PARTS]
    if (
        len({unit for column in columns if (unit := unit_in(table.header[column])) and unit.symbol != "min"})
        > 1
    ):
        raise InputError(
            f"{table.header_place}: the three columns of the distance differ in unit. Keep to one."
        )
    percentiles = all(PERCENTILE.fullmatch(simplify(table.header[column])) for column in columns)
    triples = np.column_stack([_column(table, column) for column in columns])
    low, likely, high = empty = np.isnan(triples).T
    is_cut_off = empty.any(axis=0) & ~(low & high & (likely | (not percentiles)))
    # An empty percentile, or a mark for no route, lies past the cut-off; so must all above it.
    is_stated = percentiles or np.array(list(map(bool, table.cells(columns[2]))))
    if (faulty := np.flatnonzero(is_cut_off & ~(~low & high & is_stated))).size:
        raise table.partly_empty("distance", faulty, int(empty[:, faulty[0]].argmax()))
    if is_cut_off.any():
        table.note(
            f"in {is_cut_off.sum():,} of the pairs the higher figures are empty, so out of reach in "
            "those cases alone."
        )
    return Numbers.of(np.where((empty & is_cut_off).T, np.inf, triples))


def _column(table: Table, column: int) -> Floats:
    if isinstance(cells := table.cells(column), NumberCells):
        return _without_no_route(table, table.numbers(column))
    return distances_in(table, cells, table.header[column], partial(table.place, column=column))


def distances_in(table: Table, cells: Sequence[str], header: str, place: Callable[[int], str]) -> Floats:
    """NaN for no route."""
    if has_durations(cells):
        cells = as_minutes(cells, header, place)
        table.note("read the times, such as 0:12:30, as minutes.")
    return _without_no_route(table, table.read_numbers(NumberColumn(cells, place, "distance")))


def _without_no_route(table: Table, values: Floats) -> Floats:
    stated, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    is_mark = (stated > _ENDLESS) | np.isin(stated, _NO_ROUTE)
    if len(others := np.flatnonzero(~is_mark)) > 1:
        second, highest = stated[others[-2:]]
        is_mark[others[-1]] = bool(_FAR.fullmatch(f"{highest:.12g}")) and highest > 10 * second > 0
    if not is_mark.any():
        return values
    marks = Counter(dict(zip(stated[is_mark].tolist(), counts[is_mark].tolist(), strict=True)))
    shown = ", ".join(f"{mark:.12g} ({count:,}×)" for mark, count in marks.most_common(5))
    table.note(f"read {shown} as no route.")
    return np.where(np.isin(values, stated[is_mark]), np.nan, values)
