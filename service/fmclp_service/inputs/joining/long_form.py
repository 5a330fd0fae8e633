"""Distances with a row for each pair."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.headers import Wanted, settle
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.totals import TOTAL_LABEL
from fmclp_service.inputs.columns.vocabulary import TRIP_END, simplify
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid, cell_at, filled
from fmclp_service.inputs.joining.known_ids import Known
from fmclp_service.inputs.joining.origins import row_locator
from fmclp_service.inputs.joining.pairs import Pairs
from fmclp_service.inputs.wording import column_flag, listed, some_rows

_ENDS = ("point", "site")


def read_long_form(grid: Grid, at: int, wanted: Wanted, known: Known, notes: list[str]) -> Pairs:
    header, place = grid.rows[at], f"{grid.label}, row {grid.row_numbers[at]}"
    # Rival columns such as `site_id` and `site_name` are left for the ids to decide.
    found = wanted.candidates(header)
    ends = {end: found[end] for end in _ENDS if end in found}
    columns = settle(place, header, wanted, found | {end: rivals[:1] for end, rivals in ends.items()})
    if "distance" not in columns:
        raise InputError(
            f"{place}: no column holds the distance. Name it with {column_flag('distances', 'distance')}. "
            f"The headers are {listed(filled(header), 40)}."
        )
    options = _options(header, ends, [column for field, column in columns.items() if field not in _ENDS])
    if not options:
        raise InputError(f"{place}: a list of distances needs three columns: point, site and distance.")
    table = table_below(grid, at, columns | dict(zip(_ENDS, options[0], strict=True)), notes)
    table = _without_total(table)
    point, site = _choose_ends(table, options, known)
    table = replace(table, columns=table.columns | {"point": point, "site": site})
    table.note_columns()
    return _pairs(table, known)


def _options(header: Sequence[str], ends: dict[str, list[int]], taken: list[int]) -> list[tuple[int, int]]:
    """The columns that may be the point and the site."""
    taken = taken + [column for columns in ends.values() for column in columns]
    free = [column for column, cell in enumerate(header) if cell and column not in taken]
    likely = [column for column in free if TRIP_END.fullmatch(simplify(header[column]))]
    free = likely if len(likely) >= 2 - len(ends) else free[:50]
    return [pair for pair in product(ends.get("point", free), ends.get("site", free)) if pair[0] != pair[1]]


def _without_total(table: Table) -> Table:
    last = table.rows[-1]
    incomplete = not all(cell_at(last, table.columns[end]) for end in _ENDS)
    is_total = len(table.rows) > 1 and incomplete and any(map(TOTAL_LABEL.fullmatch, last))
    return table.without([len(table.rows) - 1] if is_total else [], "totals")


def _choose_ends(table: Table, options: list[tuple[int, int]], known: Known) -> tuple[int, int]:
    if len(options) == 1:
        return options[0]
    labels = {column: set(table.cells(column)) for column in {column for pair in options for column in pair}}
    merits = {pair: known.merit(labels[pair[0]], labels[pair[1]]) for pair in options}
    top = max(merits.values())
    best = [pair for pair in options if merits[pair] == top]
    if not top[1]:
        raise known.points.mismatch(table.label, list(labels.values()))
    if len(best) == 1 or (len(best) == 2 and best[0] == best[1][::-1] and _is_symmetric(table, *best[0])):
        return best[0]
    known.check(table.label, labels[best[0][0]], labels[best[0][1]])
    flags = ", or with ".join(
        " ".join(column_flag("distances", end, table.header[at]) for end, at in zip(_ENDS, pair, strict=True))
        for pair in best[:3]
    )
    raise InputError(
        f"{table.header_place}: neither the headers nor the ids tell which column holds the points and "
        f"which the sites. Choose with {flags}."
    )


def _is_symmetric(table: Table, one: int, other: int) -> bool:
    here, there = table.cells(one), table.cells(other)
    figures = [table.cells(column) for column in table.number_columns]
    return set(zip(here, there, *figures, strict=True)) == set(zip(there, here, *figures, strict=True))


def _pairs(table: Table, known: Known) -> Pairs:
    layout, site_column = table.layout, table.columns["site"]
    points, every_site = table.ids(table.columns["point"]), table.ids(site_column)
    known.check(table.label, set(points), set(every_site))
    sites, distances, rows = every_site, table.fuzzy("distance"), None
    if None in distances:
        empty = [table.row_numbers[row] for row, distance in enumerate(distances) if distance is None]
        table.note(f"{some_rows(empty)}: no distance, so out of reach.")
        rows = [row for row, distance in enumerate(distances) if distance is not None]
        points, sites = [points[row] for row in rows], [sites[row] for row in rows]
        distances = [distances[row] for row in rows]

    def site_places() -> dict[str, str]:
        first_rows: dict[str, int] = {}
        for row, site in enumerate(every_site):
            first_rows.setdefault(site, row)
        return {site: layout.place(row, site_column) for site, row in first_rows.items()}

    locate = row_locator(layout, rows, {0: "point", 1: "site", 2: "distance"})
    return Pairs(table.label, points, sites, distances, locate, site_places)
