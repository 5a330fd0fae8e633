"""The cells of a text file, a sheet or a layer, before any of them has a meaning."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Self

# Every cell is trimmed text, empty if blank. The two subclasses carry what only a typed file knows.
Row = tuple[str, ...]

# The header is looked for in this many rows, not counting empty ones.
HEAD_ROWS = 100

# How much some first rows look like the table that is wanted; 0 for not at all.
Fit = Callable[[Sequence[Row]], int]


class StoredNumber(str):
    """A cell that is held as a number. Its text is the id that it stands for."""

    __slots__ = ("value",)
    value: float

    def __new__(cls, text: str, value: float) -> Self:
        cell = str.__new__(cls, text)
        cell.value = value
        return cell


class Unusable(str):
    """A cell that is neither a figure nor an id, which matters only if its column is used."""

    problem: str

    def __new__(cls, text: str, problem: str) -> Self:
        cell = super().__new__(cls, text)
        cell.problem = problem
        return cell


@dataclass(frozen=True, eq=False)
class Grid:
    label: str  # `towns.csv`, or `towns.xlsx, sheet "North"`
    rows: Sequence[Row]  # without the empty ones
    row_numbers: Sequence[int]  # as a spreadsheet counts them; the names of a layer's fields are row 0
    separator: str | None = None  # of a text file
    garbled: str = ""  # the refusal that is due if text beyond ASCII is used: its code page is unknown
    hidden: Collection[int] = ()  # row numbers
    index: int | None = None  # the column that a data frame is indexed by
    ignored_index: bool = False  # a data frame's index has numbers of its own, and no name
    position: int | None = None  # a column that holds the place of each record in the file
    located: bool = False  # the last two columns are the x and y of a geometry
    system: str | None = None  # their reference system, if the file states it
    shapes: Any = None  # where areas are sought: each record's geometry, for shapely

    @property
    def has_field_names(self) -> bool:
        return self.row_numbers[0] == 0

    @property
    def head(self) -> Sequence[Row]:
        return self.rows[:HEAD_ROWS]

    def place(self, row: int) -> str:
        return row_place(self.label, self.row_numbers[row])


def row_place(label: str, number: int) -> str:
    return f"{label}, row {number}" if number else label


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell]


def column_letter(column: int) -> str:
    """A, B, … Z, AA, as a spreadsheet names its columns."""
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
