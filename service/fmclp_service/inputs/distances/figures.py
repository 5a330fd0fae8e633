"""Which columns of a long table hold the distance, and the figures in them."""

import heapq
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import Values
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import PERCENTILE, is_known, simplify, with_ends
from fmclp_service.inputs.distances.pairs import Distance
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Row, cell_at
from fmclp_service.inputs.units import Unit, unit_in
from fmclp_service.inputs.wording import column_flag, listed, quoted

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


def read_figures(table: Table) -> Sequence[Distance]:
    if "distance_low" not in table.columns:
        return without_no_route(table, table.numbers(table.columns["distance"]))
    columns = [table.columns[part] for part in _PARTS]
    if (
        len({unit for column in columns if (unit := unit_in(table.header[column])) and unit.symbol != "min"})
        > 1
    ):
        raise InputError(
            f"{table.header_place}: the three columns of the distance differ in unit. Keep to one."
        )
    percentiles = all(PERCENTILE.fullmatch(simplify(table.header[column])) for column in columns)
    triples = list(zip(*(without_no_route(table, table.numbers(column)) for column in columns), strict=True))
    distances: list[Distance] = []
    faulty, cut_off = [], 0
    for row, (low, likely, high) in enumerate(triples):
        if low is None and high is None and (likely is None or not percentiles):
            distances.append(likely)
            continue
        distances.append([low, likely, high])
        if None in triples[row]:
            # An empty percentile, or a mark for no route, lies past the cut-off; so must all above it.
            stated = percentiles or cell_at(table.rows[row], columns[2])
            if low is None or high is not None or not stated:
                faulty.append(row)
            cut_off += 1
    if faulty:
        raise table.partly_empty("distance", faulty, triples[faulty[0]].index(None))
    if cut_off:
        table.note(
            f"in {cut_off:,} of the pairs the higher figures are empty, so out of reach in those cases alone."
        )
    return distances


def without_no_route(table: Table, values: Values) -> Values:
    stated = {value for value in values if value is not None}
    found = {value for value in stated if value > _ENDLESS or value in _NO_ROUTE}
    highest = heapq.nlargest(2, stated - found)
    if len(highest) == 2 and _FAR.fullmatch(f"{highest[0]:.12g}") and highest[0] > 10 * highest[1] > 0:
        found.add(highest[0])
    if not found:
        return values
    marks = Counter(value for value in values if value in found)
    shown = ", ".join(f"{mark:.12g} ({count:,}×)" for mark, count in marks.most_common(5))
    table.note(f"read {shown} as no route.")
    return [None if value in marks else value for value in values]
