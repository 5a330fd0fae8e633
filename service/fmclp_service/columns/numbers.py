"""A column of figures, crisp or fuzzy."""

import math
import struct
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import iadd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.fuzzy import TRAPEZOID, TRIANGLE, Shape

Block = tuple[Indices | slice, Floats]  # some rows, and their components

_ALL = slice(None)
_NUMBER_TYPES = {int, float}
_WIDEST = 1_000  # components


def joined(lists: Iterable[Sequence[Any]]) -> list[Any]:
    """Twice as quick as itertools.chain on many short lists."""
    return reduce(iadd, lists, [])


@dataclass(frozen=True, eq=False)
class Numbers:
    """One block for each number of components. A row that is in none has no figure.

    NaN stands for a value that is no number, and inf for a component that is out of reach.
    """

    size: int
    blocks: list[Block]

    @classmethod
    def of(cls, values: Floats) -> "Numbers":
        """From a figure for each row, or three. NaN is no figure, and a row without its ends is crisp."""
        table = values[:, None] if values.ndim == 1 else values
        given = ~np.isnan(table)
        is_fuzzy = (given[:, 0] | given[:, -1]) & (table.shape[1] > 1)
        middle = table.shape[1] // 2
        parts = (given[:, middle] & ~is_fuzzy, table[:, middle : middle + 1]), (is_fuzzy, table)
        return cls(len(table), [_block(rows, part) for rows, part in parts if rows.any()])

    @classmethod
    def of_json(cls, values: Sequence[Any], open_ended: bool = False) -> "Numbers":
        """If `open_ended`, a component may be null."""
        types = set(map(type, values))
        if list not in types:
            return cls(len(values), [(_ALL, _floats(values)[:, None])])
        lists = (
            values if types == {list} else [value if type(value) is list else (value,) for value in values]
        )
        widths = np.fromiter(map(len, lists), np.intp, len(lists))
        flat = joined(lists)
        numbers, starts = _floats(flat), np.cumsum(widths) - widths
        if open_ended:
            numbers[[at for at in np.flatnonzero(np.isnan(numbers)).tolist() if flat[at] is None]] = np.inf
        if 1 < widths[0] <= _WIDEST and (widths == widths[0]).all():
            return cls(len(values), [(_ALL, numbers.reshape(len(values), -1))])
        is_bare = np.array([type(value) is not list and value is not None for value in values])
        is_odd = ~is_bare & ((widths < 2) | (widths > _WIDEST))
        widths[is_odd], starts[is_odd], numbers = 1, len(numbers), np.append(numbers, np.nan)
        groups = ((np.flatnonzero(widths == width), np.arange(width)) for width in np.unique(widths))
        return cls(len(values), [(rows, numbers[starts[rows, None] + parts]) for rows, parts in groups])

    def __len__(self) -> int:
        return self.size

    @cached_property
    def present(self) -> Mask:
        return self._per_row(lambda _: True, False)

    @property
    def width(self) -> int:
        return max((block.shape[1] for _, block in self.blocks), default=1)

    @cached_property
    def likely(self) -> Floats:
        """NaN where a row has none; likewise the two ends."""
        return self._per_row(lambda block: block[:, (block.shape[1] - 1) // 2], np.nan)

    @property
    def lowest(self) -> Floats:
        return self._per_row(lambda block: block[:, 0], np.nan)

    @property
    def highest(self) -> Floats:
        return self._per_row(lambda block: block[:, -1], np.nan)

    def wrong(self, widths: Collection[int], low: float, high: float, open_ended: bool = False) -> Mask:
        """The rows that have another number of components, leave the bounds or decrease."""

        def is_wrong(block: Floats) -> Mask:
            is_right = np.full(len(block), block.shape[1] in widths)
            for before, component in zip([low, *block.T], block.T, strict=False):
                is_open = open_ended and block.shape[1] > 1 and component == np.inf
                is_right &= (before <= component) & ((component <= high) | is_open)
            return ~is_right

        return self._per_row(is_wrong, False)

    def among(self, kept: Mask) -> "Numbers":
        """These rows alone."""
        if kept.all():
            return self
        position = np.cumsum(kept) - 1
        blocks = [(position[rows][kept[rows]], block[kept[rows]]) for rows, block in self.blocks]
        return Numbers(int(kept.sum()), [block for block in blocks if len(block[1])])

    def spread_over(self, present: Mask) -> "Numbers":
        """The reverse: a longer column, of which these are the rows that have a figure."""
        if present.all():
            return self
        position = np.flatnonzero(present)
        return Numbers(len(present), [(position[rows], block) for rows, block in self.blocks])

    @classmethod
    def end_to_end(cls, parts: Sequence["Numbers"]) -> "Numbers":
        by_width: dict[int, list[Block]] = {}
        size = 0
        for part in parts:
            for rows, block in part.blocks:
                by_width.setdefault(block.shape[1], []).append((size + np.arange(part.size)[rows], block))
            size += part.size
        blocks = [tuple(map(np.concatenate, zip(*some, strict=True))) for some in by_width.values()]
        is_whole = len(blocks) == 1 and np.array_equal(blocks[0][0], np.arange(size))
        return cls(size, [(_ALL if is_whole else rows, block) for rows, block in blocks])

    def mapped(self, change: Callable[[Floats], Floats]) -> "Numbers":
        return replace(self, blocks=[(rows, change(block)) for rows, block in self.blocks])

    def lifted(self, shape: Shape, otherwise: Floats | float = np.nan) -> Floats:
        if self.blocks and self.blocks[0][0] is _ALL:
            return shape.lift(self.blocks[0][1])
        numbers = np.full((self.size, shape.components), otherwise, dtype=float)
        for rows, block in self.blocks:
            numbers[rows] = shape.lift(block)
        return numbers

    def narrowest(self, shape: Shape) -> Floats:
        """One array, no wider than the widest number in it. Every row must have a figure."""
        if len(self.blocks) == 1:
            return self.blocks[0][1]
        return self.lifted({3: TRIANGLE, 4: TRAPEZOID}.get(self.width, shape))

    def as_json(self) -> list[Any]:
        """None for a row that has no figure."""
        values: list[Any] = [None] * self.size
        for rows, block in self.blocks:
            is_open = np.isinf(block) & (block.shape[1] > 1)
            plain = np.where(is_open, np.array(None), block) if is_open.any() else block
            given = (plain[:, 0] if block.shape[1] == 1 else plain).tolist()
            if isinstance(rows, slice):
                return list(given)
            for row, value in zip(rows.tolist(), given, strict=True):
                values[row] = value
        return values

    def _per_row(self, of_block: Callable[[Floats], Any], otherwise: float) -> NDArray[Any]:
        if self.blocks and self.blocks[0][0] is _ALL:
            return np.broadcast_to(of_block(self.blocks[0][1]), self.size)
        values = np.full(self.size, otherwise)
        for rows, block in self.blocks:
            values[rows] = of_block(block)
        return values


def _block(rows: Mask, values: Floats) -> Block:
    return (_ALL, values) if rows.all() else (np.flatnonzero(rows), values[rows])


def _floats(values: Sequence[Any]) -> Floats:
    """NaN for all but finite numbers. struct is quicker than NumPy, and takes neither "1" nor None."""
    try:
        numbers = np.frombuffer(struct.Struct(f"{len(values)}d").pack(*values)).copy()
        maybe_flags = np.flatnonzero((numbers == 0) | (numbers == 1))  # it does take True and False
        suspects = (
            values if 4 * len(maybe_flags) > len(values) else map(values.__getitem__, maybe_flags.tolist())
        )
        is_plain = bool not in set(map(type, suspects))
    except struct.error:
        is_plain = False
    if not is_plain:
        numbers = np.array([value if type(value) in _NUMBER_TYPES else math.nan for value in values], float)
    numbers[np.isinf(numbers)] = np.nan
    return numbers
