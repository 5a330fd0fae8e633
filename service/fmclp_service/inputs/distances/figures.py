"""Which columns of a long table hold the distance, and the figures in them."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import PERCENTILE, is_known, with_ends
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Row
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import Unit, unit_in
from fmclp_service.inputs.wording import column_flag, listed, quoted
from fmclp_worker.model.arrays import Floats

_PARTS = with_ends("distance")
# Routers write these where they find no route; any other negative figure is a fault.
_NO_ROUTE = (-1, -9, -99, -999, -9999, -99999, -999999, -32768, -2147483648)
_ENDLESS = 1e12
# So are a row of nines and the largest whole numbers of a computer, far above every other figure.
_FAR = re.compile(r"9{4,}(\.9+)?|32767|65535|2147483647|4294967295")


def with_distance_chosen(place: str, header: Row, wanted: Wanted, unit: Unit | None) -> Wanted:
    """Settles what a header alone cannot: the column that suits the radius's unit, and percentiles."""
    if "distance" in wanted.choices:
        return wanted
    found = [header[column] for column in wanted.candidates(header).get("distance", ())]
    found = found or [
        cell for cell in header if (rank := PERCENTILE.fullmatch(simplify(cell))) and not rank[1]
    ]
    if unit:
        units = {
            cell: own for cell in header if is_known("distances", "distance", cell) and (own := unit_in(cell))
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
            "one "
            f"with {column_flag('distances', 'distance', by_rank.get(50, found[0]))}, or three by adding "
            f"{column_flag('distances', 'distance_low')} and {column_flag('distances', 'distance_high')}."
        )
    parts = (by_rank[min(by_rank)], by_rank[50 if 50 in inner else inner[0]], by_rank[max(by_rank)])
    return replace(wanted, choices=dict(zip(_PARTS, parts, strict=True)) | wanted.choices)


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
        return Numbers.of(without_no_route(table, table.numbers(table.columns["distance"])))
    columns = [table.columns[part] for part in _PARTS]
    if (
        len({unit for column in columns if (unit := unit_in(table.header[column])) and unit.symbol != "min"})
        > 1
    ):
        raise InputError(
            f"{table.header_place}: the three columns of the distance differ in unit. Keep to one."
        )
    percentiles = all(PERCENTILE.fullmatch(simplify(table.header[column])) for column in columns)
    triples = np.column_stack([without_no_route(table, table.numbers(column)) for column in columns])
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


def without_no_route(table: Table, values: Floats) -> Floats:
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
