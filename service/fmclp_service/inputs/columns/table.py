"""The rows below a header, read column by column as ids, figures or yes and no."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.numbers import MARK_NAMES, NumberColumn, holds_figures
from fmclp_service.inputs.columns.vocabulary import TEXT_FIELDS, with_ends
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import (
    HEAD_ROWS,
    Grid,
    Row,
    StoredNumber,
    Unusable,
    cell_at,
    column_letter,
    row_place,
)
from fmclp_service.inputs.formats.records import NumberCells, among, column_of, rows_among
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import quoted, some_rows
from fmclp_worker.model.arrays import Floats, Indices

_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_YES = ("yes", "y", "true", "1", "1.0", "x", "✓", "✔", *languages.YES.split(", "))
_NO = ("no", "n", "false", "0", "0.0", "", *languages.NO.split(", "))
_ANSWERS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a table's cells are, for messages. It outlives the cells, which take far more memory."""

    label: str
    header: Row
    header_number: int
    row_numbers: Sequence[int]
    columns: dict[str, int]  # by field

    def column_name(self, column: int) -> str:
        name = cell_at(self.header, column)
        return quoted(name) if name else column_letter(column)

    def place(self, row: int, column: int | None = None) -> str:
        place = f"{self.label}, row {self.row_numbers[row]}"
        return place if column is None else f"{place}, column {self.column_name(column)}"

    @property
    def header_place(self) -> str:
        return row_place(self.label, self.header_number)


@dataclass(frozen=True, eq=False)
class Table(Layout):
    rows: Sequence[Row]
    grid: Grid
    notes: Notes

    @property
    def layout(self) -> Layout:
        return Layout(self.label, self.header, self.header_number, self.row_numbers, self.columns)

    @property
    def number_columns(self) -> list[int]:
        return [column for field, column in self.columns.items() if field not in TEXT_FIELDS]

    def note(self, sentence: str) -> None:
        self.notes.add(f"{self.label}: {sentence}")

    def warn(self, sentence: str) -> None:
        self.notes.warn(f"{self.label}: {sentence}")

    def name_rows(self, rows: Sequence[int] | Indices) -> str:
        return some_rows([self.row_numbers[row] for row in rows])

    def holds_figures(self, column: int, field: str = "") -> bool:
        """By its first rows."""
        return holds_figures([cell_at(row, column) for row in self.rows[:HEAD_ROWS]], field)

    def note_columns(self) -> None:
        used = ", ".join(f"{field} from {self.column_name(column)}" for field, column in self.columns.items())
        ignored = [
            self.column_name(column)
            for column in range(max(map(len, [self.header, *self.rows[:100]])))
            if column not in self.columns.values()
            and any(cell_at(row, column) for row in [self.header, *self.rows[:100]])
        ]
        rest = f"; ignored {', '.join(ignored[:30])}{', …' * (len(ignored) > 30)}" if ignored else ""
        self.note(f"{len(self.rows):,} {'row' if len(self.rows) == 1 else 'rows'}; {used}{rest}.")

    def without(self, rows: Collection[int], reason: str) -> Self:
        """The table less some rows that hold no data, which the notes then name."""
        if not rows:
            return self
        self.note(f"skipped {self.name_rows(sorted(rows))} ({reason}).")
        kept = np.ones(len(self.rows), dtype=bool)
        kept[list(rows)] = False
        return replace(self, rows=rows_among(self.rows, kept), row_numbers=among(self.row_numbers, kept))

    def cells(self, column: int) -> Sequence[str]:
        return column_of(self.rows, column)

    def ids(self, column: int) -> list[str]:
        return read_ids(self.texts(column), partial(self.place, column=column))

    def texts(self, column: int) -> Sequence[str]:
        """Cells that become names, and so must be the text that was written."""
        cells = self.cells(column)
        self.check_legible(cells)
        return cells

    def check_legible(self, cells: Sequence[str]) -> None:
        if self.grid.garbled and not all(map(str.isascii, cells)):
            raise InputError(self.grid.garbled)

    def answers(self, field: str) -> list[bool]:
        column = self.columns[field]
        answers = []
        for row, cell in enumerate(self.cells(column)):
            answer = _ANSWERS.get(cell.casefold())
            if answer is None:
                problem = (
                    f"{quoted(cell)} is neither yes nor no. Write yes, true, 1 or x; no, false, 0 or nothing."
                )
                raise InputError(f"{self.place(row, column)}: {getattr(cell, 'problem', problem)}")
            answers.append(answer)
        return answers

    def numbers(self, column: int) -> Floats:
        """NaN for an empty cell."""
        if isinstance(cells := self.cells(column), NumberCells):
            return cells.numbers.astype(float, copy=False)
        return self.read_numbers(self._number_column(column, cells))

    def read_numbers(self, cells: NumberColumn) -> Floats:
        values = cells.values(lambda at, marks: self._decimal_mark(cells.cells[at], cells.place(at), marks))
        if cells.field == "demand" and self.grid.separator == ",":
            self._doubt_decimals(cells, values)
        if cells.blanks:
            marks = ", ".join(f"{quoted(mark)} ({count:,}×)" for mark, count in cells.blanks.most_common(5))
            self.note(
                f"read {marks} as "
                f"{'no route' if cells.field.startswith('distance') else 'no ' + cells.field}."
            )
        return values

    def _doubt_decimals(self, cells: NumberColumn, values: Floats) -> None:
        """Among 365 and 912, 1.590 is more likely a count with a thousands mark than a fraction."""
        dotted = [row for row, cell in enumerate(cells.cells) if "." in cell]
        if not dotted or not all(_THOUSANDS.fullmatch(cells.cells[row]) for row in dotted):
            return
        if 0 < values[dotted].max() < np.nanmax(values):
            self.notes.warn(
                f"{cells.place(dotted[0])}: read {quoted(cells.cells[dotted[0]])} and its like as decimals, "
                "among larger whole numbers. If the point marks thousands, remove it."
            )

    def fuzzy(self, field: str) -> Numbers:
        """A row whose two ends are empty is crisp."""
        if f"{field}_low" not in self.columns:
            return Numbers.of(self.numbers(self.columns[field]))
        triples = np.column_stack([self.numbers(self.columns[part]) for part in with_ends(field)])
        empty = np.isnan(triples)
        if (rows := np.flatnonzero(empty.any(axis=1) & ~(empty[:, 0] & empty[:, 2]))).size:
            raise self.partly_empty(field, rows, int(empty[rows[0]].argmax()))
        return Numbers.of(triples)

    def partly_empty(self, field: str, rows: Indices, part: int) -> InputError:
        more = f" Likewise in {self.name_rows(rows[1:])}." if len(rows) > 1 else ""
        return InputError(
            f"{self.place(rows[0], self.columns[with_ends(field)[part]])}: the cell is empty. "
            f"Fill in all three values of the {field}, or only the most likely one.{more}"
        )

    def _decimal_mark(self, cell: str, place: str, marks_used: set[str]) -> str:
        """What the rest of the file says about a column whose numbers, such as `cell`, read both ways."""
        plain_csv = self.grid.separator == "," and marks_used == {"."}
        proven = self._evidence(self.number_columns)
        if not proven and not plain_csv:
            proven = self._evidence(set(range(len(self.header))) - set(self.columns.values()))
        if plain_csv and "," not in proven:
            return "."
        if len(proven) == 1:
            mark = proven.pop()
            role = "as a decimal" if mark in cell else "as thousands"
            self.notes.add(
                f"{place}: read {quoted(cell)} and its like {role}, "
                f"because other columns have a decimal {MARK_NAMES[mark]}."
            )
            return mark
        whole = cell.replace(",", "").replace(".", "")
        if not proven and marks_used == {","} and self._stores_decimals():
            # Saved as text, those numbers would have a decimal point.
            self.notes.warn(
                f"{place}: read the text {quoted(cell)} as {whole}, and its like as thousands too."
            )
            return "."
        raise InputError(
            f"{place}: {quoted(cell)} may mean {whole} or a decimal, and the file does not tell which. "
            f"Write the column without thousands marks ({whole}), or, if these are decimals, "
            f"add a zero to this one ({cell}0)."
        )

    def _stores_decimals(self) -> bool:
        cells = (
            cell for row in self.rows for column, cell in enumerate(row) if column != self.columns.get("id")
        )
        return any(isinstance(cell, StoredNumber) and not cell.value.is_integer() for cell in cells)

    def _evidence(self, columns: Collection[int]) -> set[str]:
        typed = [column for column in columns if not isinstance(self.cells(column), NumberCells)]
        return {
            mark for column in typed for mark in self._number_column(column, self.cells(column)).evidence()
        }

    def _number_column(self, column: int, cells: Sequence[str]) -> NumberColumn:
        field = next((field for field, used in self.columns.items() if used == column), "")
        return NumberColumn(cells, partial(self.place, column=column), field)


def read_ids(cells: Sequence[str], place: Callable[[int], str]) -> list[str]:
    """Always text, so that `7` is the same id in a text file and in a workbook."""
    cells = cells if isinstance(cells, list) else list(cells)
    if empty := cells.count(""):
        raise InputError(
            f"{place(cells.index(''))}: the id is empty{f', as are {empty - 1:,} more' * (empty > 1)}. "
            "Fill it in, or delete the row if it holds no data."
        )
    if set(map(type, cells)) == {str}:
        return cells
    for index, cell in enumerate(cells):
        if isinstance(cell, Unusable):
            raise InputError(f"{place(index)}: {cell.problem}")
    return list(map(str, cells))
