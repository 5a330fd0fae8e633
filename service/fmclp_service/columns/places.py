"""The demand points or the sites, as columns; read from JSON rows, and written as such."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, repeat
from operator import itemgetter
from typing import Any

import numpy as np

from fmclp_service.columns.numbers import Numbers, joined
from fmclp_service.fields.field import Field
from fmclp_service.fields.kinds import Columnar, FuzzyNumber, Number
from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.model.instance import NumberedIds

# Figures, or else plain values with None for a row that has none.
Values = Numbers | Sequence[Any]


@dataclass(frozen=True, eq=False)
class Columns(Columnar):
    size: int
    values: Mapping[str, Values]  # by field, in the order of a row's keys
    given: list[Any] | None = None  # the JSON rows, if that is what they were read from
    changed: Sequence[str] = ()  # the fields in which those are out of date
    misshapen: Mask | None = field(default=None, repr=False)  # those with what no column can hold

    @classmethod
    def of(cls, size: int, values: Mapping[str, Values | None]) -> "Columns":
        """A column that is empty throughout is none."""
        return cls(size, {name: it for name, it in values.items() if it is not None and _present(it).any()})

    @classmethod
    def of_json(cls, given: list[Any], fields: Mapping[str, Field]) -> "Columns":
        rows = (
            given if set(map(type, given)) == {dict} else [it if isinstance(it, dict) else {} for it in given]
        )
        keys, misshapen = set[str]().union(*rows), np.zeros(len(rows), dtype=bool)
        if not keys <= fields.keys():
            misshapen |= [not row.keys() <= fields.keys() for row in rows]
        values: dict[str, Values] = {}
        for name, declared in fields.items():
            if name in keys and isinstance(declared.kind, Number | FuzzyNumber):
                values[name] = _numbers(rows, name)
            elif name in keys:
                values[name] = column = list(map(dict.get, rows, repeat(name)))
                if not declared.kind.allow_none and None in column:
                    misshapen |= [row.get(name, True) is None for row in rows]
        return cls(len(rows), values, given, (), misshapen)

    def __len__(self) -> int:
        return self.size

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def has(self, name: str) -> Mask:
        return _present(self.values[name]) if name in self else np.zeros(self.size, dtype=bool)

    def marked(self, name: str) -> Mask:
        """The rows that say yes."""
        return (
            np.array([it is True for it in self.plain(name)], dtype=bool) if name in self else self.has(name)
        )

    @classmethod
    def end_to_end(cls, parts: Sequence["Columns"]) -> "Columns":
        """Their values alone."""
        values: dict[str, Values] = {}
        for name, column in {name: it for part in parts for name, it in part.values.items()}.items():
            if isinstance(column, Numbers):
                values[name] = Numbers.end_to_end([part.numbers(name) for part in parts])
            else:
                values[name] = joined(part.plain(name) for part in parts)
        return cls(sum(part.size for part in parts), values)

    def followed_by(self, other: "Columns") -> "Columns":
        given = self.given and [*self.as_json(), *other.as_json()]
        misshapen = None if self.misshapen is None else np.pad(self.misshapen, (0, other.size))
        return Columns(self.size + other.size, self.end_to_end([self, other]).values, given, (), misshapen)

    def numbers(self, name: str) -> Numbers:
        numbers = self.values.get(name)
        return numbers if isinstance(numbers, Numbers) else Numbers(self.size, [])

    def plain(self, name: str) -> Sequence[Any]:
        values = self.values.get(name)
        return [None] * self.size if values is None else _as_json(values)

    def coordinates(self, axes: Sequence[str]) -> Floats:
        """NaN where a row has none."""
        return np.column_stack([self.numbers(axis).likely for axis in axes])

    def changing(self, **changes: Values | None) -> "Columns":
        values = Columns.of(self.size, changes).values
        kept = {name: it for name, it in self.values.items() if name in values or name not in changes}
        return replace(self, values=kept | dict(values), changed=[*self.changed, *changes])

    def among(self, kept: Mask) -> "Columns":
        if kept.all():
            return self
        values = {
            name: it.among(kept) if isinstance(it, Numbers | NumberedIds) else list(compress(it, kept))
            for name, it in self.values.items()
        }
        given = self.given and list(compress(self.given, kept))
        misshapen = None if self.misshapen is None else self.misshapen[kept]
        return Columns(int(kept.sum()), values, given, self.changed, misshapen)

    def as_json(self) -> list[Any]:
        if self.given is not None and not self.changed:
            return self.given
        given: Iterable[Any] = self.given or repeat({}, self.size)
        rows = [dict(row) if isinstance(row, dict) else row for row in given]
        for name in self.values if self.given is None else self.changed:
            # What is no number stays as it was given, for the validator to quote.
            is_number = ~(self.numbers(name).present & np.isnan(self.numbers(name).likely))
            for row, value, is_known in zip(rows, self.plain(name), is_number.tolist(), strict=True):
                if not isinstance(row, dict) or not (is_known or self.given is None):
                    continue
                if value is None:
                    row.pop(name, None)
                else:
                    row[name] = value
        return rows


def are_distinct(values: Sequence[Any]) -> bool:
    """Sorted hashes take a third of a set's time, and a tenth of its memory."""
    keys = (
        values.numbers
        if isinstance(values, NumberedIds)
        else np.fromiter(map(hash, values), np.int64, len(values))
    )
    return bool(np.diff(np.sort(keys)).all()) or len(set(values)) == len(values)


def _numbers(rows: list[dict[str, Any]], name: str) -> Numbers:
    try:
        return Numbers.of_json(list(map(itemgetter(name), rows)))
    except KeyError:
        present = np.array([name in row for row in rows])
        return Numbers.of_json([row[name] for row in rows if name in row]).spread_over(present)


def _present(values: Values) -> Mask:
    if isinstance(values, Numbers):
        return values.present
    if isinstance(values, NumberedIds) or None not in values:
        return np.ones(len(values), dtype=bool)
    return np.array([value is not None for value in values])


def _as_json(values: Values) -> Sequence[Any]:
    return values.as_json() if isinstance(values, Numbers) else values
