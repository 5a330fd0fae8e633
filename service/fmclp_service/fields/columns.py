"""Long columns of JSON values, read at NumPy speed.

These readers only find the values that break a field's rule. The field itself then words the fault.
"""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import iadd
from typing import Any

import numpy as np
from marshmallow import ValidationError

from fmclp_service.fields.faults import MOST_FAULTS, Faults
from fmclp_service.fields.kinds import AMOUNT, Identifier, Number, Strict, rules
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.fuzzy import TRAPEZOID, TRIANGLE, Shape
from fmclp_worker.model.instance import Id

_NUMBER_TYPES = {int, float}
_IDENTIFIER = Identifier()


def first_rows(wrong: Mask) -> list[int]:
    """As many of the wrong rows as are told."""
    rows: list[int] = np.flatnonzero(wrong)[:MOST_FAULTS].tolist()
    return rows


def joined(lists: Iterable[Sequence[Any]]) -> list[Any]:
    """Twice as quick as itertools.chain on many short lists."""
    return reduce(iadd, lists, [])


def explain(field: Strict, values: Sequence[Any], wrong: Mask, place: Callable[[int], Faults]) -> None:
    for row in first_rows(wrong):
        try:
            field.read(values[row])
        except ValidationError as error:
            place(row).add_messages(error.messages)


def read_numbers(values: Sequence[Any], field: Number = AMOUNT) -> Floats:
    """The values as floats, NaN where the field would refuse one."""
    numbers = _plain_numbers(values)
    if numbers is None:
        numbers = np.array([value if type(value) in _NUMBER_TYPES else math.nan for value in values], float)
    low, high = field.bounds
    numbers[(numbers < low) | (numbers > high)] = np.nan
    return numbers


def _plain_numbers(values: Sequence[Any]) -> Floats | None:
    """None unless all are numbers. struct is quicker than NumPy, and takes neither "1" nor None."""
    try:
        numbers = np.frombuffer(struct.Struct(f"{len(values)}d").pack(*values)).copy()
    except struct.error:
        return None
    maybe_flags = np.flatnonzero((numbers == 0) | (numbers == 1))  # it does take True and False
    suspects = values if 4 * len(maybe_flags) > len(values) else map(values.__getitem__, maybe_flags.tolist())
    return None if bool in set(map(type, suspects)) else numbers


def read_ids(values: list[Any]) -> list[Id | None]:
    """The ids, None where a value is not one."""
    types = set(map(type, values))
    if types == {int}:
        return values
    if types == {str} and all(values) and max(map(len, values)) <= rules().limits.max_text_length:
        return values
    return [_id_or_none(value) for value in values]


def _id_or_none(value: Any) -> Id | None:
    try:
        return None if value is None else _IDENTIFIER.read(value)
    except ValidationError:
        return None


@dataclass(frozen=True, eq=False)
class FuzzyColumn:
    """Fuzzy numbers of mixed shapes, held in one block for each shape."""

    blocks: list[tuple[Indices, Floats]]
    wrong: Mask

    @property
    def width(self) -> int:
        return max((block.shape[1] for _, block in self.blocks), default=1)

    def lifted(self, shape: Shape) -> Floats:
        numbers = np.zeros((len(self.wrong), shape.components))
        for rows, block in self.blocks:
            numbers[rows] = shape.lift(block)
        return numbers

    def narrowest(self, shape: Shape) -> Floats:
        """One array, no wider than the widest number in it."""
        if len(self.blocks) == 1:
            return self.blocks[0][1]
        return self.lifted({3: TRIANGLE, 4: TRAPEZOID}.get(self.width, shape))


def read_fuzzy(values: Sequence[Any], open_ended: bool = False) -> FuzzyColumn:
    """If `open_ended`, a component may be null, which is read as inf."""
    types = set(map(type, values))
    if list not in types:
        crisp = read_numbers(values)
        return FuzzyColumn([(np.arange(len(values)), crisp[:, None])], np.isnan(crisp))

    lists = values if types == {list} else [value if type(value) is list else (value,) for value in values]
    widths = np.fromiter(map(len, lists), np.intp, len(lists))
    wrong = ~np.isin(widths, (1, *rules().fuzzy_widths))
    wrong[[row for row in np.flatnonzero(widths == 1).tolist() if type(values[row]) is list]] = True
    flat = joined(lists)
    numbers = read_numbers(flat)
    starts = np.cumsum(widths) - widths
    if open_ended:
        numbers[[at for at in np.flatnonzero(np.isnan(numbers)).tolist() if flat[at] is None]] = np.inf
        wrong[widths == 1] |= np.isinf(numbers[starts[widths == 1]])

    blocks = []
    for width in np.flatnonzero(np.bincount(widths[~wrong])):
        rows = np.flatnonzero(widths == width)
        uniform = len(rows) == len(widths)
        block = numbers.reshape(-1, width) if uniform else numbers[starts[rows, None] + np.arange(width)]
        in_order = ~np.isnan(block[:, 0])
        for k in range(1, width):
            in_order &= block[:, k - 1] <= block[:, k]
        wrong[rows[~in_order]] = True
        blocks.append((rows, block))
    return FuzzyColumn(blocks, wrong)
