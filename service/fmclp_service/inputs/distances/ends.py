"""Which columns of a long table name the point and the site."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import product

from fmclp_service.inputs.columns.numbers import holds_figures
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import COORDINATES, TRIP_END, is_known
from fmclp_service.inputs.distances.checks.chart import lists_one_half
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import filled
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import words_of
from fmclp_service.inputs.wording import column_flag, listed

ENDS = ("point", "site")

Option = tuple[int, int]  # the columns of the point and of the site

_MEASURES = frozenset(
    ["rank", "count", "n", "order", "angle", "mean", "min", "max", "stddev", "speed", "sum", "shape"]
)


def names_an_end(header: str) -> bool:
    return bool(TRIP_END.fullmatch(simplify(header))) or any(
        is_known("distances", end, header) for end in ENDS
    )


def end_options(header: Sequence[str], ends: dict[str, list[int]], taken: list[int]) -> list[Option]:
    taken = taken + [column for columns in ends.values() for column in columns]
    free = [column for column, cell in enumerate(header) if column not in taken and not _is_measure(cell)]
    named = [column for column in free if header[column]]
    likely = [column for column in named if TRIP_END.fullmatch(simplify(header[column]))]
    # `id` and `name` say little: one may count the rows while an unknown header holds an end.
    sure = [column for column in likely if simplify(header[column]) not in ("id", "name")]
    needed = 2 - len(ends)
    if len(sure) >= needed or (sure and len(likely) > needed):
        free = likely
    elif len(named) >= needed:
        free = named[:50]
    return [pair for pair in product(ends.get("point", free), ends.get("site", free)) if pair[0] != pair[1]]


def _is_measure(header: str) -> bool:
    """A figure is never taken for a name."""
    fields = ("demand", "distance", "cost", "radius", "capacity", *COORDINATES)
    is_field = len(header) > 1 and any(is_known("distances", field, header) for field in fields)
    return is_field or (len(header) > 1 and not _MEASURES.isdisjoint(words_of(header)))


def choose_ends(table: Table, options: list[Option], known: Known) -> Option:
    point, site = _weigh(table, options, known)
    others = {other for _, other in options} - {point, site}
    if others and not known.sites and not names_an_end(table.header[site]):
        table.warn(
            f"no header says which column names the sites; {table.column_name(site)} was taken. Another is "
            f"chosen with {column_flag('distances', 'site')}."
        )
    return point, site


def _weigh(table: Table, options: list[Option], known: Known) -> Option:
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
    if (
        len(best) == 2
        and best[0] == best[1][::-1]
        and (is_symmetric(table, *best[0]) or lists_one_half(*map(table.cells, best[0])))
    ):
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
