"""Distances with a row for each pair."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

from fmclp_service.inputs.columns.body import table_below
from fmclp_service.inputs.columns.headers import Wanted, settle
from fmclp_service.inputs.columns.numbers import holds_figures, is_blank
from fmclp_service.inputs.columns.origins import row_locator
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES, TRIP_END, is_known, simplify
from fmclp_service.inputs.distances.figures import note_other_distances, read_figures, with_distance_chosen
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.distances.pairs import Distance, End, Pairs
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, cell_at, filled
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places.totals import is_total_label
from fmclp_service.inputs.units import Unit, unit_in, words_of
from fmclp_service.inputs.wording import column_flag, listed

ENDS = ("point", "site")

Option = tuple[int, int]  # the columns of the point and of the site

_MEASURES = frozenset(
    ["rank", "count", "n", "order", "angle", "mean", "min", "max", "stddev", "speed", "sum", "shape"]
)


def read_long_form(
    grid: Grid, at: int, wanted: Wanted, known: Known, unit: Unit | None, notes: Notes
) -> Pairs:
    grid = _with_route_names_split(grid, at, wanted, known)
    table, options = long_table(grid, at, wanted, unit, notes)
    point, site = _choose_ends(table, options, known)
    table = replace(table, columns=table.columns | {"point": point, "site": site})
    table.note_columns()
    note_other_distances(table, wanted, unit)
    return _pairs(table)


def long_table(
    grid: Grid, at: int, wanted: Wanted, unit: Unit | None, notes: Notes
) -> tuple[Table, list[Option]]:
    """The rows, and the columns that may be their two ends by the headers."""
    header, place = grid.rows[at], grid.place(at)
    wanted = with_distance_chosen(place, header, wanted, unit)
    # Rival columns such as `site_id` and `site_name` are left for the ids to decide.
    found = wanted.candidates(header)
    ends = {end: found[end] for end in ENDS if end in found}
    columns = settle(place, header, wanted, found | {end: rivals[:1] for end, rivals in ends.items()})
    if "distance" not in columns:
        raise _no_distance(grid, at)
    options = _options(header, ends, [column for field, column in columns.items() if field not in ENDS])
    if not options:
        raise InputError(f"{place}: a list of distances needs three columns: point, site and distance.")
    table = table_below(grid, at, columns | dict(zip(ENDS, options[0], strict=True)), notes)
    return _without_total(table), options


def _no_distance(grid: Grid, at: int) -> InputError:
    header, body = grid.rows[at], grid.rows[at + 1 : at + HEAD_ROWS]
    cells = {name: [cell_at(row, column) for row in body] for column, name in enumerate(header) if name}
    numeric = [name for name in list(cells)[1:] if holds_figures(cells[name], "distance")]
    likeliest = max(reversed(numeric), key=lambda name: len(set(cells[name])), default="HEADER")
    return InputError(
        f"{grid.place(at)}: this looks like a row for each pair, but no header says which column holds the "
        f"distance. Name it, as in {column_flag('distances', 'distance', likeliest)}. The headers are "
        f"{listed(filled(header), 40)}; if they are the sites of a matrix, list those with --sites FILE."
    )


def _with_route_names_split(grid: Grid, at: int, wanted: Wanted, known: Known) -> Grid:
    """ArcGIS calls a route `origin - destination`. The ids beside it count the rows of its own copies."""
    header, body = grid.rows[at], grid.rows[at + 1 :]
    names = [column for column, cell in enumerate(header) if cell.lower() == "name"]
    if not names or wanted.choices.keys() & set(ENDS) or any(len(row) != len(header) for row in body):
        return grid
    halves = [re.split(" - ", row[names[0]]) for row in body]
    if {len(half) for half in halves} != {2}:
        return grid
    one, other = map(set, zip(*halves, strict=True))
    if max(known.merit(one, other).share, known.merit(other, one).share) < (2 if known.sites else 1):
        return grid
    kept = [column for column, cell in enumerate(header) if not names_an_end(cell)]
    rows = [(*half, *(row[column] for column in kept)) for half, row in zip(halves, body, strict=True)]
    return replace(grid, rows=[*grid.rows[:at], ("Origin", "Destination", *(header[c] for c in kept)), *rows])


def names_an_end(header: str) -> bool:
    return bool(TRIP_END.fullmatch(simplify(header))) or any(
        is_known("distances", end, header) for end in ENDS
    )


def _options(header: Sequence[str], ends: dict[str, list[int]], taken: list[int]) -> list[Option]:
    taken = taken + [column for columns in ends.values() for column in columns]
    free = [column for column, cell in enumerate(header) if column not in taken and not _is_measure(cell)]
    named = [column for column in free if header[column]]
    likely = [column for column in named if TRIP_END.fullmatch(simplify(header[column]))]
    # `id` and `name` say little: one may count the rows while an unknown header holds an end.
    vague = any(simplify(header[column]) in ("id", "name") for column in likely[:2]) and len(likely) <= 2
    needed = 2 - len(ends)
    free = (
        likely
        if len(likely) >= needed and not (vague and needed == 2)
        else named[:50]
        if len(named) >= needed
        else free
    )
    return [pair for pair in product(ends.get("point", free), ends.get("site", free)) if pair[0] != pair[1]]


def _is_measure(header: str) -> bool:
    """A figure is never taken for a name."""
    fields = ("demand", "distance", "cost", "radius", "capacity", *COORDINATES)
    is_field = len(header) > 1 and any(is_known("distances", field, header) for field in fields)
    return is_field or (len(header) > 1 and not _MEASURES.isdisjoint(words_of(header)))


def _without_total(table: Table) -> Table:
    last = table.rows[-1]
    incomplete = not all(cell_at(last, table.columns[end]) for end in ENDS)
    is_total = len(table.rows) > 1 and incomplete and any(map(is_total_label, last))
    return table.without([len(table.rows) - 1] if is_total else [], "totals")


def _choose_ends(table: Table, options: list[Option], known: Known) -> Option:
    labels = {column: set(table.cells(column)) for column in {column for pair in options for column in pair}}
    if not known.sites:
        options = _with_likely_sites(table, options, labels)
    if len(options) == 1:
        return options[0]
    merit_of = cache(lambda side, column: side.merit(labels[column], table.header[column]))
    merits = {pair: merit_of(known.points, pair[0]) for pair in options}
    if known.sites:
        merits = {pair: merit.beside(merit_of(known.sites, pair[1])) for pair, merit in merits.items()}
    top = max(merits.values())
    best = [pair for pair in options if merits[pair] == top]
    if not top.matched:
        raise known.points.mismatch(table.label, labels[best[0][0]])
    best = _telling_pairs_apart(table, best)
    if len(best) == 2 and best[0] == best[1][::-1] and is_symmetric(table, *best[0]):
        return best[0]
    if all(_go_together(table, best[0][end], pair[end]) for pair in best[1:] for end in (0, 1)):
        # An id and a name of the same places: of the two, the one that is headed like the other end.
        return max(best, key=lambda pair: len({tuple(words_of(table.header[at])[-1:]) for at in pair}) == 1)
    raise undecided(table, best)


def undecided(table: Table, options: Sequence[Option]) -> InputError:
    flags = ", or with ".join(
        " ".join(column_flag("distances", end, table.header[at]) for end, at in zip(ENDS, pair, strict=True))
        for pair in options[:3]
    )
    return InputError(
        f"{table.header_place}: neither the headers nor the ids tell which column holds the points and "
        f"which the sites. Choose with {flags}."
    )


def _with_likely_sites(table: Table, options: list[Option], labels: dict[int, set[str]]) -> list[Option]:
    """With no table of sites to check against, a column of measurements must not pass for their names."""

    def is_measured(column: int) -> bool:
        cells = labels[column]
        whole = all(re.fullmatch(r"-?\d*(\.0)?", cell) for cell in cells)
        repeats = 2 * len(cells) <= len(table.rows)
        return (
            not names_an_end(table.header[column])
            and holds_figures(list(cells))
            and not (repeats or (whole and len(table.header) == 3))
        )

    measured = {site for site in {site for _, site in options} if is_measured(site)}
    likely = [pair for pair in options if pair[1] not in measured]
    if not likely:
        raise InputError(
            f"{table.header_place}: no column seems to name the sites. If one does, name it with "
            f"{column_flag('distances', 'site')}. The headers are {listed(filled(table.header), 40)}."
        )
    return likely


def _telling_pairs_apart(table: Table, options: list[Option]) -> list[Option]:
    """Less those under which a pair repeats, and those whose site merely counts the rows."""
    rows = len(table.rows)
    unique = [pair for pair in options if _combinations(table, *pair) == rows] or options
    return [pair for pair in unique if len(set(table.cells(pair[1]))) < rows] or unique


def _combinations(table: Table, one: int, other: int) -> int:
    return len(set(zip(table.cells(one), table.cells(other), strict=True)))


def _go_together(table: Table, one: int, other: int) -> bool:
    distinct = len(set(table.cells(one)))
    swapped = (
        one != other
        and set(table.cells(one)) == set(table.cells(other))
        and table.cells(one) != table.cells(other)
    )
    return not swapped and distinct == len(set(table.cells(other))) == _combinations(table, one, other)


def is_symmetric(table: Table, one: int, other: int) -> bool:
    here, there = table.cells(one), table.cells(other)
    figures = [table.cells(column) for column in table.number_columns]
    return set(zip(here, there, *figures, strict=True)) == set(zip(there, here, *figures, strict=True))


def _pairs(table: Table) -> Pairs:
    distances: Sequence[Distance] = read_figures(table)
    if empty := [row for row, distance in enumerate(distances) if distance is None]:
        table.note(f"{table.name_rows(empty)}: no distance, so out of reach.")
        # A search that found nothing leaves a row without its other end.
        ends = [table.columns[end] for end in ENDS]
        idle = {
            row
            for row in empty
            if any(is_blank(cell := cell_at(table.rows[row], at)) or cell == "-1" for at in ends)
        }
        distances = [distance for row, distance in enumerate(distances) if row not in idle]
        table = table.without(idle, "no pair")
    layout = table.layout
    point, site = (
        End(table.ids(column), table.header[column], partial(layout.place, column=column))
        for column in (table.columns["point"], table.columns["site"])
    )
    header = table.header[table.columns["distance"]]
    locate = row_locator(layout, fields={0: "point", 1: "site", 2: "distance"})
    return Pairs(table.label, point, site, distances, locate, header, unit_in(header))
