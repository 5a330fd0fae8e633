"""Which row is the header, and which of its columns holds which field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

from fmclp_service.inputs.columns.column_flags import Choices
from fmclp_service.inputs.columns.vocabulary import (
    COORDINATE_PAIRS,
    FUZZY_FIELDS,
    LABEL_FIELDS,
    end_headers,
    known_headers,
    with_ends,
)
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Grid, Row, column_letter, filled
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import column_flag, flag, listed, quoted

Found = dict[str, list[int]]  # for each field, the columns that may hold it


@dataclass(frozen=True)
class Wanted:
    """The fields that one table may hold, and the headers that the user chose for them."""

    table: str
    fields: tuple[str, ...]
    choices: Choices
    unasked: tuple[str, ...] = ()  # fields that it may hold too, of rules that are not given

    @property
    def chosen_pairs(self) -> list[tuple[str, str]]:
        return [pair for pair in COORDINATE_PAIRS if any(map(self.choices.get, pair))]

    def candidates(self, row: Row) -> Found:
        """For each field that `row` names, the columns of the best standing."""
        simple = [simplify(cell) for cell in row]
        found = {field: _named(row, simple, header) for field, header in self.choices.items()}
        for field, columns in found.items():
            for column in () if field in LABEL_FIELDS else columns:
                simple[column] = ""  # a chosen column is not also taken for its usual meaning
        # The ends of a fuzzy number come last, because their headers follow the central one's.
        for field in sorted(self.fields, key=lambda field: "_" in field):
            if field in self.choices:
                continue
            patterns = known_headers(self.table, field)
            central = found.get(field.partition("_")[0], [])
            if not patterns:
                patterns = end_headers(field, row[central[0]] if central else None)
            # `distance_min` is a time in minutes, if it is the only one.
            found[field] = [at for at in _best_ranked(row, simple, patterns) if [at] != central]
        return {field: columns for field, columns in found.items() if columns}

    def header_row(self, rows: Sequence[Row]) -> int:
        """The first of the rows that name the most fields."""
        counts = [len(self.candidates(row)) for row in rows[:HEAD_ROWS]]
        if not max(counts):  # then the first row that is as full as most: a title is emptier
            widths = [len(filled(row)) for row in rows[:HEAD_ROWS]]
            counts = [2 * width > median_low(widths) for width in widths]
        return counts.index(max(counts))


def find_header(grid: Grid, wanted: Wanted) -> int:
    if grid.has_field_names:
        return 0
    at = wanted.header_row(grid.rows)
    for earlier in range(at - 1):
        if len(wanted.candidates(grid.rows[earlier])) > 2:
            raise InputError(
                f"{grid.label}: rows {grid.row_numbers[earlier]} and {grid.row_numbers[at]} both look like "
                "a header. Keep one table in a file or sheet."
            )
    return at


def settle(place: str, header: Row, wanted: Wanted, found: Found) -> dict[str, int]:
    """One column for each field, or the reason why that cannot be had."""
    faults = []
    for field, chosen in wanted.choices.items():
        if chosen and field not in found:
            faults.append(
                f"{place}: no column is headed {quoted(chosen)}, which {flag('columns')} names for {field}. "
                f"The headers are {listed(filled(header), 40)}."
            )
    for field, columns in found.items():
        if len(columns) > 1:
            faults.append(f"{place}: {_ambiguity(header, wanted.table, field, columns)}")
    if faults:
        raise InputError(*faults)
    for field in FUZZY_FIELDS:
        present = [part for part in with_ends(field) if part in found]
        if present and present != [field] and len(present) < 3:
            missing = next(part for part in with_ends(field) if part not in found)
            end = next(part for part in present if part != field)
            raise InputError(
                f"{place}: column {quoted(header[found[end][0]])} gives {end}, but none gives {missing}; "
                f"a fuzzy {field} needs all three. Name it with {column_flag(wanted.table, missing)}, "
                f"or leave the other unread with {column_flag(wanted.table, end, '')}."
            )
    return {field: found[field][0] for field in wanted.fields if field in found}


def _ambiguity(header: Row, table: str, field: str, columns: list[int]) -> str:
    names = list(dict.fromkeys(header[column] for column in columns))
    if len(names) == 1:
        letters = " and ".join(map(column_letter, columns[:5]))
        return f"columns {letters} have the same header {quoted(names[0])}. Rename or delete all but one."
    flags = " or ".join(column_flag(table, field, name) for name in names[:5])
    return f"each of the columns {listed(names)} could be the {field}. Choose with {flags}."


def _named(row: Row, simple: list[str], header: str) -> list[int]:
    if not header:
        return []
    plain = simplify(header)
    return (
        [column for column, cell in enumerate(row) if cell == header]
        or [column for column, cell in enumerate(row) if cell.casefold() == header.casefold()]
        or [column for column, cell in enumerate(simple) if cell and cell == plain and header.isalnum()]
    )


def _best_ranked(row: Row, simple: list[str], patterns: Sequence[re.Pattern[str]]) -> list[int]:
    for pattern in patterns:
        if columns := [column for column, cell in enumerate(simple) if cell and pattern.fullmatch(cell)]:
            # Of `lat` and `LAT`, the one that is written as the manual writes it.
            exact = {row[column] for column in columns if row[column].islower()}
            return [column for column in columns if row[column] in exact or row[column].lower() not in exact]
    return []
