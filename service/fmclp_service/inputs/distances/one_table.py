"""One long table that holds the points and their demand as well as the distances."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

from fmclp_service.inputs.columns.headers import Wanted
from fmclp_service.inputs.columns.numbers import is_blank
from fmclp_service.inputs.columns.spellings import DIFFERENCES, spelt_alike
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import (
    COORDINATE_PAIRS,
    COORDINATES,
    POINT_FIELDS,
    SITE_TERMS,
    TRIP_END,
)
from fmclp_service.inputs.distances.ends import ENDS, Option, is_symmetric, names_an_end, undecided
from fmclp_service.inputs.distances.long_form import long_table
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid, Row, cell_at, filled
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import Unit
from fmclp_service.inputs.wording import quoted


@dataclass(frozen=True)
class Parts:
    """The tables that it stands for, each with the choices that say which column is which."""

    points: tuple[Grid, Wanted]
    sites: tuple[Grid, Wanted] | None
    distances: tuple[Grid, Wanted]


def split_one_table(
    grid: Grid, points: Wanted, distances: Wanted, unit: Unit | None, notes: Notes
) -> Parts | None:
    """None if it is a plain table of points, which may well have a column of distances to something."""
    if points.choices.get("id"):
        distances = replace(distances, choices={"point": points.choices["id"]} | distances.choices)
    at = next((at for at, row in enumerate(grid.head) if _may_head_pairs(row, distances)), None)
    if at is None:
        return None
    header = grid.rows[at]
    found = points.candidates(header)
    placed = grid.located or any(all(field in found for field in pair) for pair in COORDINATE_PAIRS)
    named = distances.candidates(header)
    # With coordinates, or with no header for the sites, it takes the cells to show that the rows are pairs.
    plain = "distance" in distances.choices or (
        not placed and sum(map(names_an_end, header)) > 1 and ("site" in named or _has_trip_ends(header))
    )
    try:
        table, options = long_table(grid, at, distances, unit, Notes())
    except InputError:
        if plain:
            raise
        return None
    crossed = _crossed(table, options)
    if not (plain or crossed):
        return None
    point, site = _choose_ends(table, crossed or options, found.get("demand", [])[:1])
    return _parts(replace(table, notes=notes), point, site, points, distances)


def _parts(table: Table, point: int, site: int, points: Wanted, distances: Wanted) -> Parts:
    header, found = table.header, points.candidates(table.header)
    table.check_legible(header)
    _check_one_spelling(table, point, site)
    table.note("a row for each pair, with the points and their demand in the same table.")
    unread = [table.columns[field] for field in table.columns if field not in ENDS]
    for field in (it for it in POINT_FIELDS if it not in ("id", *COORDINATES)):
        for column in found.get(field, ()):
            _check_one_value(table, point, column, field)
    for column in found.get("demand", [])[:1]:
        _doubt_split_points(table, point, site, column)

    def part(key: int, columns: Collection[int], name: str, fields: Collection[str]) -> tuple[Grid, Wanted]:
        choices = {field: chosen for field, chosen in points.choices.items() if field in fields}
        kept = tuple(field for field in points.fields if field in fields or field == "id")
        return _distinct(table, key, columns), Wanted(name, kept, choices | {"id": header[key]})

    others = [column for column in range(len(header)) if column not in (point, site, *unread)]
    of_points = [column for column in others if _clash(table, point, column) is None]
    terms = [column for field in SITE_TERMS for column in found.get(field, ()) if column in others]
    for field in SITE_TERMS:
        for column in found.get(field, ()) if field in points.choices else ():
            _check_one_value(table, site, column, field)
    of_sites = [column for column in terms if _clash(table, site, column) is None]
    if unused := [header[column] for column in terms if column not in of_sites]:
        table.warn(f"column {quoted(unused[0])} differs between the rows of a site, so it went unread.")
    ends = {"point": header[point], "site": header[site]}
    return Parts(
        part(point, of_points, "points", POINT_FIELDS),
        part(site, of_sites, "sites", SITE_TERMS) if of_sites else None,
        (table.grid, replace(distances, choices=distances.choices | ends)),
    )


def _may_head_pairs(row: Row, distances: Wanted) -> bool:
    columns = distances.candidates(row).get("distance", ())
    # Among the points, a cost or a value is no distance.
    sure = "distance" in distances.choices or any(
        simplify(row[at]) not in ("cost", "value") for at in columns
    )
    return bool(columns) and sure and len(filled(row)) > 2


def _has_trip_ends(header: Row) -> bool:
    return (
        sum(bool(TRIP_END.fullmatch(name)) and name not in ("id", "name") for name in map(simplify, header))
        > 1
    )


def _crossed(table: Table, options: list[Option]) -> list[Option]:
    """Those whose two columns both repeat, and yet no pair does."""
    rows = len(table.rows)
    repeats = {at: 2 * len(set(table.cells(at))) <= rows for at in {at for pair in options for at in pair}}
    return [
        pair
        for pair in options
        if all(repeats[at] for at in pair)
        and any(names_an_end(table.header[at]) for at in pair)
        and len(set(zip(*map(table.cells, pair), strict=True))) == rows
    ]


def _choose_ends(table: Table, options: list[Option], demand: list[int]) -> Option:
    """The point is the end whose demand is the same in all its rows."""
    best = [pair for pair in options if all(_clash(table, pair[0], at) is None for at in demand)] or options
    if len(best) == 1 or (len(best) == 2 and best[0] == best[1][::-1] and is_symmetric(table, *best[0])):
        return best[0]
    raise undecided(table, best)


def _clash(table: Table, key: int, column: int) -> tuple[int, int] | None:
    """Two rows of one place that differ in a column. An empty cell repeats the others."""
    first: dict[str, int] = {}
    cells = table.cells(column)
    blanks = set(filter(is_blank, set(cells)))
    for row, place in enumerate(table.cells(key)):
        if cells[row] not in blanks and cells[first.setdefault(place, row)] != cells[row]:
            return first[place], row
    return None


def _check_one_value(table: Table, key: int, column: int, field: str) -> None:
    if clash := _clash(table, key, column):
        one, other = (quoted(cell_at(table.rows[row], column)) for row in clash)
        raise InputError(
            f"{table.place(clash[1], column)}: {quoted(cell_at(table.rows[clash[1]], key))} has the {field} "
            f"{other} here and {one} in row {table.row_numbers[clash[0]]}. Give it the same in all its rows."
        )


def _check_one_spelling(table: Table, point: int, site: int) -> None:
    """A point under two spellings would have its demand twice. Two points have sites in common."""
    points, sites = table.cells(point), table.cells(site)
    for twins in spelt_alike(points)[:100]:
        reached = [there for here, there in zip(points, sites, strict=True) if here in twins]
        if len(set(reached)) == len(reached):
            raise InputError(
                f"{table.place(points.index(twins[1]), point)}: {quoted(twins[1])} and {quoted(twins[0])} "
                f"differ only in {DIFFERENCES}. Write one point in one way."
            )


def _doubt_split_points(table: Table, point: int, site: int, demand: int) -> None:
    """Where most points list every site, two that share one demand and the sites between them are one."""
    counts = Counter(table.cells(point))
    full = max(counts.values())
    short = {name for name, count in counts.items() if count < full}
    if len(short) < 2 or 2 * len(short) > len(counts):
        return
    trips: dict[str, list[tuple[str, str]]] = {}
    for here, there, cell in zip(*map(table.cells, (point, site, demand)), strict=True):
        if here in short:
            trips.setdefault(cell, []).append((here, there))
    for alike in trips.values():
        names = list(dict.fromkeys(here for here, _ in alike))
        if len(names) == 2 and len(alike) == len({there for _, there in alike}) == full:
            table.warn(
                f"{quoted(names[0])} and {quoted(names[1])} have the same demand, and only together a row "
                "for each site. They were read as two points; if they are one, write it in one way."
            )
            return


def _distinct(table: Table, key: int, columns: Collection[int]) -> Grid:
    """A row for each place, numbered as the first in which it stands."""
    merged: dict[str, list[str]] = {}
    numbers = []
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        cells = [cell_at(row, column) for column in (key, *columns)]
        known = merged.setdefault(cells[0], cells)
        if known is cells:
            numbers.append(number)
        elif known != cells:
            known[:] = [new if is_blank(old) else old for old, new in zip(known, cells, strict=True)]
    header = tuple(table.header[column] for column in (key, *columns))
    grid = table.grid
    located = grid.located and {len(table.header) - 2, len(table.header) - 1} <= set(columns)
    rows = [header, *map(tuple, merged.values())]
    return replace(
        grid,
        rows=rows,
        row_numbers=[table.header_number, *numbers],
        index=None,
        position=None,
        located=located,
    )
