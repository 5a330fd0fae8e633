"""The ids that a table of distances may refer to. They tell its form, and which way round it is."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fmclp_service.fields.rows import GLOBE, PLANE
from fmclp_service.inputs.columns.numbers import is_figure
from fmclp_service.inputs.columns.spellings import folded
from fmclp_service.inputs.columns.vocabulary import COUNTER, LAST_ID_WORDS, is_known
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Unusable, cell_at
from fmclp_service.inputs.places.reader import Places
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import words_of
from fmclp_service.inputs.wording import column_flag, listed
from fmclp_worker.model.arrays import Floats, Indices

# ArcGIS's and QGIS's ways to say that a column refers to another table's count of its rows.
_REFERS_TO_COUNTER = re.compile(
    "(origin|orig|destination|dest|in|near|input|from|to|source|target|join|facility|incident|demand)?"
    "(oid|fid|objectid)"
)
_MADE_A_NAME_BY_R = re.compile(r"X\d.*")
# The share of labels that hold every place and others too. Labels that all match rank just above.
ALL_FOUND = 0.999


class Merit(NamedTuple):
    """How well labels match ids, the weightiest first."""

    share: float  # of the labels that match
    telling: int  # the match is hardly one by chance
    matched: int
    standing: int  # of the column that matches: text, or the one that is called the id

    def beside(self, sites: "Merit") -> "Merit":
        share, telling = self.share + sites.share, self.telling + sites.telling
        return Merit(share, telling, self.matched, self.standing + sites.standing)


def refers_to_counter(header: str) -> bool:
    return _REFERS_TO_COUNTER.fullmatch(simplify(header)) is not None


@dataclass(frozen=True, eq=False)
class Key:
    """A column by which the rows of a table can be told apart."""

    column: int | None  # None for the ids of a JSON instance, and for row numbers that the user asked for
    header: str
    ids: Sequence[str]
    id_like: bool = True  # by its header
    spared: Collection[int] = ()  # the rows that may be no places

    @cached_property
    def _exact(self) -> dict[str, int]:
        ids = list(self.ids)
        # A town may bear the name of its region, whose row is left out.
        rows = (
            sorted(range(len(ids)), key=lambda row: row not in self.spared)
            if self.spared
            else range(len(ids))
        )
        return {unicodedata.normalize("NFC", ids[row]): row for row in rows if ids[row]}

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        rows: dict[str, int | None] = {}
        for id_, row in self._exact.items():
            plain = folded(id_)
            rows[plain] = None if plain in rows else row
        return rows

    @cached_property
    def is_counter(self) -> bool:
        return self.column is not None and not self.is_text and bool(COUNTER.fullmatch(simplify(self.header)))

    @cached_property
    def is_text(self) -> bool:
        """Text does not match another table's by chance, as small numbers do."""
        return not all(is_figure(id_) for id_ in self.ids[:HEAD_ROWS] if id_)

    def row(self, label: str) -> int | None:
        row = self._exact.get(label)
        # A count has no zeros to lose, so `007` is not its 7.
        if row is not None or (self.is_counter and label.startswith("0")):
            return row
        row = self._loose.get(folded(label))
        return (
            self._loose.get(folded(label[1:])) if row is None and _MADE_A_NAME_BY_R.fullmatch(label) else row
        )

    def count(self, labels: Collection[str]) -> int:
        return sum(self.row(label) is not None for label in labels)

    def lacking(self, labels: Collection[str]) -> list[str]:
        """The ids of the places that none of the labels names."""
        named = {*map(self.row, labels), *self.spared}
        return [id_ for row, id_ in enumerate(self.ids) if row not in named]

    def is_named_by(self, header: str) -> bool:
        own, other = simplify(self.header), simplify(header)
        if refers_to_counter(header):
            return self.is_counter and bool(own)
        return len(own) > 2 and (other.endswith(own) or other.startswith(own))


@dataclass(frozen=True, eq=False)
class KnownIds:
    name: str  # "points" or "sites"
    keys: list[Key]
    own: Key | None  # the one that is the id unless the distances say otherwise
    places: Places | None = None  # None if they come from JSON

    @cached_property
    def size(self) -> int:
        """The number of rows that are surely places."""
        if self.places is None:
            return len(self.keys[0].ids)
        return int(self.places.kept.sum()) - (self.places.sums is not None)

    def count(self, labels: Collection[str]) -> int:
        most = 0
        for key in self.keys:
            if most < len(labels):
                most = max(most, key.count(labels))
        return most

    def with_more(self, ids: Sequence[str]) -> "KnownIds":
        """These follow the rows of the table, whichever column is its id."""
        keys = {
            key: replace(key, ids=[*key.ids, *(it for it in ids if it not in key._exact)])
            for key in self.keys
        }
        return replace(self, keys=list(keys.values()), own=self.own and keys[self.own])

    def share(self, labels: Collection[str]) -> float:
        return self._share(labels, self.count(labels))

    def _share(self, labels: Collection[str], count: int) -> float:
        if count == len(labels):
            return float(count > 0)
        is_whole = count >= self.size and not all(key.lacking(labels) for key in self.keys)
        return ALL_FOUND if is_whole else min(count / len(labels), ALL_FOUND - 1e-6)

    def rows(self, labels: Sequence[str]) -> Indices:
        """By the column that matches most; -1 for a label that names no row."""
        key = max(self.keys, key=lambda key: key.count(labels), default=None)
        rows = (key.row(label) if key else None for label in labels)
        return np.array([-1 if row is None else row for row in rows], dtype=np.intp)

    def spots(self, labels: Sequence[str]) -> Floats:
        """Where they lie, on a plane that is good enough to tell far from near; NaN if that is not known."""
        spots = np.full((len(labels), 2), np.nan)
        if self.places:
            values, rows = self.places.values, self.rows(labels)
            found = (rows >= 0) & (rows < len(values))
            spots[found] = values.coordinates(GLOBE if "lat" in values else PLANE)[rows[found]]
            if "lat" in values and (placed := spots[np.isfinite(spots[:, 1])]).size:
                spots[:, 0] *= np.cos(np.radians(placed[:, 1].mean()))
        return spots

    def merit(self, labels: Collection[str], header: str) -> Merit:
        count = self.count(labels)
        best = [key for key in self.keys if count and key.count(labels) == count]
        own = self.own if self.own in best and self.own and not self.own.is_counter else None
        text = any(key.is_text for key in best)
        # A few small numbers match nearly any column of numbers.
        telling = bool(best) and (own is not None or text or count >= self.size or refers_to_counter(header))
        return Merit(
            self._share(labels, count), telling, count, (own is not None or text) + bool(own and own.is_text)
        )

    def mismatch(self, place: str, labels: Collection[str]) -> InputError:
        """None of `labels` is in any column that could be the id."""
        examples = listed(sorted(labels), 3)
        if self.own or not self.places:
            ids = listed(list(self.own.ids if self.own else ()), 3)
            return InputError(
                f"{place}: nothing here ({examples}) matches the ids of the {self.name}, which are {ids}. "
                f"{self._advice(labels) or f'Label the {self.name} by the same ids in both files.'}"
            )
        return InputError(
            f"{place}: the {self.name} are labelled {examples} here, and no column of "
            f"{self.places.table.label} holds these ids. Add one. If they are the numbers of its rows, "
            f"counted from 1, say so with {column_flag(self.name, 'id', '')}."
        )

    def _advice(self, labels: Collection[str]) -> str:
        table = self.places.table if self.places else None
        for column, header in enumerate(table.header if table else ()):
            if table and header and 2 * len(set(table.cells(column)).intersection(labels)) > len(labels):
                flag = column_flag(self.name, "id", header)
                return f"Column {table.column_name(column)} of {table.label} does match: add {flag}."
        return ""


def ids_in_json(name: str, ids: Sequence[str]) -> KnownIds:
    key = Key(None, "id", ids)
    return KnownIds(name, [key], key)


def ids_in_table(places: Places) -> KnownIds:
    """Row numbers are a key only where the user says so: any small numbers would match them."""
    table, name = places.table, places.wanted.table
    column = table.columns.get("id")
    spared = places.no_places
    own = (
        None
        if column is None
        else Key(column, cell_at(table.header, column), table.texts(column), spared=spared)
    )
    if "id" in places.wanted.choices:
        own = own or Key(None, "", [str(row + 1) for row in range(len(table.rows))], spared=spared)
        return KnownIds(name, [own], own, places)
    others = (
        _key(places, at) for at in range(len(table.header)) if at != column and at not in table.number_columns
    )
    return KnownIds(name, [key for key in (own, *others) if key], own, places)


def _key(places: Places, column: int) -> Key | None:
    header, cells = places.table.header[column], places.table.cells(column)
    id_like = is_known("points", "id", header) or not LAST_ID_WORDS.isdisjoint(words_of(header)[-1:])
    spared = places.no_places
    needed = [cell for row, cell in enumerate(cells) if row not in spared]
    first = needed[:HEAD_ROWS]
    measures = (
        not id_like
        and all(map(is_figure, first))
        and not all(re.fullmatch(r"\d+(\.0)?", cell) for cell in first)
    )
    if (
        measures
        or "" in needed
        or len(set(needed)) < len(needed)
        or any(isinstance(c, Unusable) for c in first)
    ):
        return None
    return Key(column, header, cells, id_like, spared)


@dataclass(frozen=True, eq=False)
class Known:
    points: KnownIds
    sites: KnownIds | None  # None if the distances are to name them

    def share(self, labels: Collection[str]) -> float:
        return max(self.points.share(labels), self.sites.share(labels) if self.sites else 0)

    def merit(self, points: Collection[str], sites: Collection[str]) -> Merit:
        """How well two sets of labels serve as the points and the sites."""
        merit = self.points.merit(points, "")
        return merit.beside(self.sites.merit(sites, "")) if self.sites else merit
