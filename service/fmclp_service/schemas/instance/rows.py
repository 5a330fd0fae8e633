"""The two tables of an instance: demand points and sites."""

import math
from contextlib import suppress
from functools import cached_property
from itertools import count, repeat
from operator import itemgetter
from typing import Any

import numpy as np
from marshmallow import ValidationError, validates_schema
from numpy.typing import NDArray

from fmclp_service.fields.columns import FuzzyColumn, first_rows, read_fuzzy, read_ids, read_numbers
from fmclp_service.fields.faults import Faults, quote
from fmclp_service.fields.kinds import Flag, FuzzyNumber, Identifier, Number, StrictSchema
from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.model.instance import Id, Labels

PLANE = ("x", "y")
GLOBE = ("lon", "lat")


class PlaceSchema(StrictSchema):
    id = Identifier('Text or a whole number. 7 and "7" name the same thing.', required=True)
    x = Number(low=-math.inf)
    y = Number(low=-math.inf)
    lat = Number("Degrees north.", -90, 90)
    lon = Number("Degrees east.", -360, 360)

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _coordinates_come_in_one_pair(self, _data: Any, row: Any, **_: Any) -> None:
        if not isinstance(row, dict):
            return
        for one, other in (PLANE, PLANE[::-1], GLOBE, GLOBE[::-1]):
            if one in row and other not in row:
                raise ValidationError(f'"{one}" needs "{other}" beside it.', other)
        if "x" in row and "lat" in row:
            raise ValidationError("Give x and y, or lat and lon, but not both.", "lat")


class DemandPointSchema(PlaceSchema):
    demand = FuzzyNumber("On every point, or on none: then it is 1.")
    region = Identifier("For region_floors, and for a plan's coverage by region.", allow_none=True)


class SiteSchema(PlaceSchema):
    radius = FuzzyNumber("Default: the instance's radius.")
    cost = FuzzyNumber("On every site, or on none: then it is 1.")
    required = Flag("Keeps the site open in every plan, counted against both limits.")
    group = Identifier("For group_limits.", allow_none=True)
    capacity = FuzzyNumber("The most demand that it can serve. Default: the instance's, or unlimited.")


class Table:
    """Rows read column by column. Only the rows that look wrong go through the marshmallow schema."""

    def __init__(self, rows: list[Any], schema: PlaceSchema, noun: str, faults: Faults) -> None:
        self.noun, self.faults, self._schema = noun, faults, schema
        self._rows: list[dict[str, Any]] = rows
        if set(map(type, rows)) != {dict}:
            self._rows = [row if isinstance(row, dict) else {} for row in rows]
        self._keys = set[str]().union(*self._rows)
        self._suspect = np.zeros(len(rows), dtype=bool)
        self._present: dict[str, Mask] = {}

        self.ids = read_ids(list(map(dict.get, self._rows, repeat("id"))))
        if None in self.ids:
            self._suspect |= [id_ is None for id_ in self.ids]
        if not self._keys <= (known := schema.fields.keys()):
            self._suspect |= [not row.keys() <= known for row in self._rows]
        self.coordinates = {
            system: self._read_coordinates(system) for system in (PLANE, GLOBE) if self._keys & set(system)
        }
        self._suspect |= self.has("x") & self.has("lat")
        self.fuzzy = {
            name: self._read_fuzzy(name)
            for name, field in schema.fields.items()
            if isinstance(field, FuzzyNumber) and name in self._keys
        }
        self.required = self._read_flag("required")
        self.labels = {
            name: labels
            for name in ("group", "region")
            if name in self._keys and (labels := self._read_labels(name))
        }

        for row in first_rows(self._suspect):
            self.at(row).add_messages(schema.validate(rows[row]))
        self._refuse_repeated_ids()

    def __len__(self) -> int:
        return len(self._rows)

    def at(self, row: int) -> Faults:
        return self.faults.at(row, subject=self.name(row, self.noun.capitalize()))

    def name(self, row: int, noun: str = "") -> str:
        noun, id_ = noun or self.noun, self.ids[row]
        return f"{noun} at index {row}" if id_ is None else f"{noun} {quote(id_)}"

    def has(self, name: str) -> Mask:
        return self._present.get(name, np.zeros(len(self), dtype=bool))

    def fill_or_require(self, name: str) -> None:
        """Make a fuzzy column 1 if no row has it; otherwise every row needs it."""
        if name not in self.fuzzy:
            self.fuzzy[name] = FuzzyColumn([(np.arange(len(self)), np.ones((len(self), 1)))], self.has(name))
            return
        for row in first_rows(~self.has(name) & ~self._suspect):
            self.at(row).at(name).add(f'"{name}" is missing. Give it on every {self.noun} or on none.')

    def find(self, ids: list[Any]) -> NDArray[np.int32]:
        """The row of each id, or -1."""
        if len(self._row_of_id) == len(self) and set(map(type, ids)) <= {int, str}:
            with suppress(KeyError):  # nearly always, each is written as in its row
                return np.fromiter(map(self._row_of_id.__getitem__, ids), np.int32, len(ids))
        known = read_ids(ids)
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

    def _column(self, name: str) -> tuple[Mask, list[Any]]:
        """Which rows have the field, and their values."""
        try:
            present, values = np.ones(len(self), dtype=bool), list(map(itemgetter(name), self._rows))
        except KeyError:
            present = np.array([name in row for row in self._rows])
            values = [row[name] for row in self._rows if name in row]
        self._present[name] = present
        return present, values

    def _read_coordinates(self, system: tuple[str, str]) -> Floats:
        coordinates = np.full((len(self), 2), np.nan)
        for axis, name in enumerate(system):
            present, values = self._column(name)
            field = self._schema.fields[name]
            assert isinstance(field, Number)
            coordinates[present, axis] = read_numbers(values, field)
        given = self.has(system[0]) | self.has(system[1])
        self._suspect |= given & np.isnan(coordinates[:, 0] + coordinates[:, 1])
        return coordinates

    def _read_fuzzy(self, name: str) -> FuzzyColumn:
        present, values = self._column(name)
        column = read_fuzzy(values)
        self._suspect[present] |= column.wrong
        return column

    def _read_flag(self, name: str) -> Mask:
        flags = np.zeros(len(self), dtype=bool)
        if name in self._keys:
            present, values = self._column(name)
            flags[present] = [value is True for value in values]
            self._suspect[present] |= [not isinstance(value, bool) for value in values]
        return flags

    def _read_labels(self, name: str) -> Labels | None:
        values = list(map(dict.get, self._rows, repeat(name)))
        labels = read_ids(values)
        if labels is not values:
            self._suspect |= [
                label is None and v is not None for label, v in zip(labels, values, strict=True)
            ]
        first: dict[str, Id] = {}  # 7 and "7" are one label
        for label in (distinct := [label for label in dict.fromkeys(labels) if label is not None]):
            first.setdefault(str(label), label)
        place = {text: index for index, text in enumerate(first)}
        index: dict[Id | None, int] = {label: place[str(label)] for label in distinct}
        rows = np.fromiter(map(index.get, labels, repeat(-1)), np.intp, len(labels))
        return Labels(list(first.values()), rows) if first else None

    def _refuse_repeated_ids(self) -> None:
        if len(set(map(type, self.ids))) == 1 and len(set(self.ids)) == len(self):
            return
        first = self.find(self.ids)
        for row in first_rows((first >= 0) & (first < np.arange(len(self)))):
            self.at(row).at("id").add(
                f"This id is repeated; an earlier {self.noun} (index {first[row]}) has it."
            )
