"""The rows of a layer or a data frame. They stay in their columns, and numbers stay numbers."""

from collections.abc import Iterator, Sequence
from itertools import compress
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmclp_service.inputs.formats.grid import Row, cell_at
from fmclp_service.inputs.formats.values import cell_of
from fmclp_worker.model.arrays import Mask
from fmclp_worker.model.figures import clean_array

_BATCH = 10_000


class NumberCells(Sequence[str]):
    """A cell becomes text only when it is looked at. NaN is an empty one."""

    def __init__(self, numbers: NDArray[Any]) -> None:
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _BATCH):
            yield from map(cell_of, self.numbers[start : start + _BATCH].tolist())

    def __getitem__(self, rows: Any) -> Any:
        return (
            list(NumberCells(self.numbers[rows]))
            if isinstance(rows, slice)
            else cell_of(self.numbers[rows].item())
        )

    def __contains__(self, cell: object) -> bool:
        if cell == "":
            return bool(np.isnan(self.numbers).any())
        return str(cell)[-1].isdecimal() and super().__contains__(cell)


class Records(Sequence[Row]):
    def __init__(self, columns: list[Sequence[str]], header: Row | None = None) -> None:
        self.columns, self._above = columns, [] if header is None else [header]

    def __len__(self) -> int:
        return len(self._above) + len(self.columns[0])

    def __iter__(self) -> Iterator[Row]:
        yield from self._above
        yield from zip(*self.columns, strict=True)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice):
            return [self[row] for row in range(len(self))[rows]]
        row = range(len(self))[rows] - len(self._above)
        return self._above[0] if row < 0 else tuple(column[row] for column in self.columns)

    def __contains__(self, row: object) -> bool:
        cells = row if isinstance(row, tuple) else ()
        is_possible = all(cell in column for cell, column in zip(cells, self.columns, strict=False))
        return is_possible and super().__contains__(row)


def cells_of(values: Sequence[Any] | NDArray[Any]) -> Sequence[str]:
    if isinstance(values, np.ndarray):
        if values.dtype == np.float32:  # its 0.1 stays 0.1
            values = values.astype(str).astype(float)
        if values.dtype.kind in "iu":
            return NumberCells(values)
        if values.dtype == float and not np.isinf(values).any():
            short = clean_array(values, 12)  # as in `cell_of`
            near = np.flatnonzero((short != values) & (np.abs(short - values) <= 1e-14 * np.abs(values)))
            values = values.copy()
            values[near] = np.where(short[near] == clean_array(values[near], 15), short[near], values[near])
            return NumberCells(values)
        values = values.tolist()
    if set(map(type, values)) == {str} and (text := "".join(values)).isascii() and "\r" not in text:
        return list(map(str.strip, values))
    return list(map(cell_of, values))


def rows_below(rows: Sequence[Row], header_at: int) -> Sequence[Row]:
    return Records(rows.columns) if isinstance(rows, Records) and not header_at else rows[header_at + 1 :]


def first_rows(rows: Sequence[Row], count: int) -> Sequence[Row]:
    """Of those below a header."""
    if isinstance(rows, Records):
        return Records(
            [
                NumberCells(it.numbers[:count]) if isinstance(it, NumberCells) else it[:count]
                for it in rows.columns
            ]
        )
    return rows[:count]


def rows_among(rows: Sequence[Row], kept: Mask) -> Sequence[Row]:
    if isinstance(rows, Records):
        return Records([among(column, kept) for column in rows.columns])
    return among(rows, kept)


def among(values: Sequence[Any], kept: Mask) -> Sequence[Any]:
    if kept.all():
        return values
    if isinstance(values, NumberCells):
        return NumberCells(values.numbers[kept])
    return list(compress(values, kept.tolist()))


def column_of(rows: Sequence[Row], column: int) -> Sequence[str]:
    """Of a layer, without the name of the field."""
    if isinstance(rows, Records):
        return rows.columns[column]
    try:
        return list(map(itemgetter(column), rows))
    except IndexError:
        return [cell_at(row, column) for row in rows]
