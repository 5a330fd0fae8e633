"""The cells of a text file or a sheet, before any of them has a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

# Every cell is trimmed text, empty if blank. The two subclasses carry what only a workbook knows.
Row = tuple[str, ...]

# The header is looked for in this many rows, not counting empty ones.
HEAD_ROWS = 100

# How much some first rows look like the table that is wanted; 0 for not at all.
Fit = Callable[[Sequence[Row]], int]


class StoredNumber(str):
    """A cell that a workbook holds as a number. Its text is the id that it stands for."""

    value: float

    def __new__(cls, text: str, value: float) -> Self:
        cell = super().__new__(cls, text)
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
    rows: list[Row]  # without the empty ones
    row_numbers: list[int]  # as a spreadsheet counts them
    separator: str | None  # None for a sheet


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def column_letter(column: int) -> str:
    """A, B, … Z, AA, as a spreadsheet names its columns."""
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
