"""The demand points and the sites, checked column by column.

NumPy only finds the rows that look wrong. The marshmallow schema then words their faults.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count, repeat
from typing import Any

import numpy as np
from marshmallow import ValidationError, validates_schema
from numpy.typing import NDArray

from fmclp_service.columns.places import Columns, are_distinct
from fmclp_service.fields.faults import MOST_FAULTS, Faults, quote
from fmclp_service.fields.field import Field, schema_of
from fmclp_service.fields.kinds import (
    AMOUNT,
    FuzzyNumber,
    Identifier,
    Number,
    StrictSchema,
    WholeNumber,
    YesNo,
    context,
)
from fmclp_service.fields.rows import GLOBE, PLANE, ROWS
from fmclp_worker.model.arrays import Mask
from fmclp_worker.model.instance import Id, Labels, NumberedIds

_IDENTIFIER = Identifier()


class _PlaceSchema(StrictSchema):
    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _coordinates_come_in_one_pair(self, _data: Any, row: Any, **_: Any) -> None:
        if not isinstance(row, dict):
            return
        for one, other in (PLANE, PLANE[::-1], GLOBE, GLOBE[::-1]):
            if one in row and other not in row:
                raise ValidationError(f'"{one}" needs "{other}" beside it.', other)
        if "x" in row and "lat" in row:
            raise ValidationError("Give x and y, or lat and lon, but not both.", "lat")


ROW_SCHEMAS = {
    part: schema_of(name, ROWS[part].values(), _PlaceSchema)
    for part, name in (("demand_points", "DemandPointSchema"), ("sites", "SiteSchema"))
}


def first_rows(wrong: Mask) -> list[int]:
    """As many of the wrong rows as are told."""
    rows: list[int] = np.flatnonzero(wrong)[:MOST_FAULTS].tolist()
    return rows


class Table:
    def __init__(self, part: str, rows: list[Any] | Columns, faults: Faults) -> None:
        self.columns = columns = rows if isinstance(rows, Columns) else Columns.of_json(rows, ROWS[part])
        self.noun, self.faults, self.has = (
            part.removesuffix("s").replace("_", " "),
            faults.at(part),
            columns.has,
        )
        self.ids = _ids(columns.plain("id"))
        self.labels: dict[str, Labels] = {}
        self.suspect = (
            np.zeros(len(self), dtype=bool) if columns.misshapen is None else columns.misshapen.copy()
        )
        if not isinstance(self.ids, NumberedIds) and None in self.ids:
            self.suspect |= [id_ is None for id_ in self.ids]
        for name in columns.values.keys() - {"id"}:
            self.suspect |= self._wrong(name, ROWS[part])
        for one, other in (PLANE, GLOBE):
            self.suspect |= self.has(one) != self.has(other)
        self.suspect |= self.has("x") & self.has("lat")
        if told := first_rows(self.suspect):
            schema, wrong = ROW_SCHEMAS[part](), columns.among(np.isin(np.arange(len(self)), told))
            for row, given in zip(told, wrong.as_json(), strict=True):
                self.at(row).add_messages(schema.validate(given))
        self._refuse_repeated_ids()

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def systems(self) -> set[tuple[str, str]]:
        return {system for system in (PLANE, GLOBE) if any(axis in self.columns for axis in system)}

    def marked(self, name: str) -> Mask:
        return self.columns.marked(name)

    def at(self, row: int) -> Faults:
        return self.faults.at(row, subject=self.name(row, self.noun.capitalize()))

    def name(self, row: int, noun: str = "") -> str:
        noun, id_ = noun or self.noun, self.ids[row]
        return f"{noun} at index {row}" if id_ is None else f"{noun} {quote(id_)}"

    def find(self, ids: Sequence[Any]) -> NDArray[np.int32]:
        """The row of each id, or -1."""
        if len(self._row_of_id) == len(self) and set(map(type, ids)) <= {int, str}:
            with suppress(KeyError):  # nearly always, each is written as in its row
                return np.fromiter(map(self._row_of_id.__getitem__, ids), np.int32, len(ids))
        known = _ids(ids)
        names = (
            known if set(map(type, known)) == {str} else (id_ if id_ is None else str(id_) for id_ in known)
        )
        return np.fromiter(map(self._row_of_name.get, names, repeat(-1)), np.int32, len(known))

    @cached_property
    def _row_of_id(self) -> dict[Any, int]:
        """Empty unless the ids are of one type, since 7 and "7" would count as two."""
        return dict(zip(self.ids, count())) if len(set(map(type, self.ids))) == 1 else {}

    @cached_property
    def _row_of_name(self) -> dict[Any, int]:
        """The first row of each id."""
        return {str(id_): row for row, id_ in reversed(list(enumerate(self.ids))) if id_ is not None}

    def _wrong(self, name: str, fields: Mapping[str, Field]) -> Mask:
        kind, columns = fields[name].kind if name in fields else None, self.columns
        if isinstance(kind, Number):
            wrong = columns.numbers(name).wrong([1], *kind.bounds)
            return wrong | (columns.numbers(name).likely % 1 > 0) if isinstance(kind, WholeNumber) else wrong
        if isinstance(kind, FuzzyNumber):
            return columns.numbers(name).wrong([1, *context().fuzzy_widths], *AMOUNT.bounds)
        if isinstance(kind, YesNo):
            return np.array([not isinstance(value, bool | None) for value in columns.plain(name)])
        if not isinstance(kind, Identifier):
            return self.has(name)
        labels = _labels(_ids(columns.plain(name)))
        if labels.names:
            self.labels[name] = labels
        return self.has(name) & (labels.index < 0)

    def _refuse_repeated_ids(self) -> None:
        is_one_type = isinstance(self.ids, NumberedIds) or len(set(map(type, self.ids))) == 1
        if is_one_type and are_distinct(self.ids):
            return
        first = self.find(self.ids)
        for row in first_rows((first >= 0) & (first < np.arange(len(self)))):
            self.at(row).at("id").add(
                f"This id is repeated; an earlier {self.noun} (index {first[row]}) has it."
            )


def _ids(values: Sequence[Any]) -> Sequence[Id | None]:
    """None where a value is no id."""
    if isinstance(values, NumberedIds) or (types := set(map(type, values))) == {int}:
        return values
    if types == {str} and all(values) and max(map(len, values)) <= context().limits.max_text_length:
        return values
    return [_id_or_none(value) for value in values]


def _id_or_none(value: Any) -> Id | None:
    try:
        return None if value is None else _IDENTIFIER.read(value)
    except ValidationError:
        return None


def _labels(labels: Sequence[Id | None]) -> Labels:
    first: dict[str, Id] = {}  # 7 and "7" are one label
    for label in (distinct := [label for label in dict.fromkeys(labels) if label is not None]):
        first.setdefault(str(label), label)
    place = {text: index for index, text in enumerate(first)}
    index: dict[Id | None, int] = {label: place[str(label)] for label in distinct}
    return Labels(list(first.values()), np.fromiter(map(index.get, labels, repeat(-1)), np.intp, len(labels)))
