"""An instance while it is put together, and where each of its parts came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.columns.places import Columns
from fmclp_service.fields.rows import ROWS
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.columns.origins import Locator, Path, index_in
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places.reader import Places
from fmclp_service.inputs.request import FrameRows
from fmclp_service.inputs.units import Unit
from fmclp_worker.model.arrays import Floats, Mask

JSON = "the JSON instance"
PARTS = tuple(ROWS)
EXISTING = "existing sites"  # a part of the document until it joins the sites


class Listing(NamedTuple):
    """Where listed distances came from."""

    label: str
    header: str | None = None
    unit: Unit | None = None


class GridOfSites(NamedTuple):
    """The candidates that a grid has added after all others."""

    size: int
    spacing: float
    label: str


@dataclass
class Draft:
    """The document may hold JSON that is not validated yet. What is malformed is left for the validator."""

    document: dict[str, Any]
    notes: Notes
    asked: frozenset[str] = frozenset()  # the fields and keywords that are given
    locators: dict[str, Locator] = field(default_factory=dict)
    places: dict[str, Places] = field(default_factory=dict)  # by part, if a table gave it
    frames: dict[str, FrameRows] = field(default_factory=dict)  # and if that was a data frame
    labels: dict[str, str] = field(default_factory=dict)  # of the parts that neither a table nor JSON gave
    listing: Listing | None = None
    grid: GridOfSites | None = None
    _replaced_units: set[Unit] = field(default_factory=set)

    def __post_init__(self) -> None:
        for part in PARTS:
            if isinstance(rows := self.document.get(part), list):
                self.document[part] = Columns.of_json(rows, ROWS[part])

    @property
    def lists_distances(self) -> bool:
        return self.lists("pairs") or self.lists("matrix")

    def uses_listed_distances(self, arguments: Arguments) -> bool:
        """Streets take their place."""
        return self.lists_distances and not arguments.roads

    def lists(self, form: str) -> bool:
        distances = self.document.get("distances")
        return isinstance(distances, dict) and form in distances

    def columns(self, part: str) -> Columns:
        columns = self.document.get(part)
        return columns if isinstance(columns, Columns) else Columns(0, {})

    def ids(self, part: str) -> list[str]:
        return [str(id_) for id_ in self.columns(part).plain("id") if id_ is not None]

    def has(self, name: str, *parts: str) -> bool:
        return any(name in self.columns(part) for part in parts or PARTS)

    def sample_of_spots(self, part: str, axes: Sequence[str], most: int = 50_000) -> Floats:
        """The coordinates of enough rows to judge by, from all over the table."""
        columns = self.columns(part)
        spots = np.column_stack([columns.numbers(axis).likely[:: len(columns) // most + 1] for axis in axes])
        placed: Floats = spots[~np.isnan(spots).any(axis=1)]
        return placed

    @property
    def plane_unit(self) -> Unit | None:
        """That of x and y, where the local system of a layer states it."""
        units = {
            places.plane_unit for places in self.places.values() if places.plane_unit
        } | self._replaced_units
        return units.pop() if len(units) == 1 and not self.has("lat", *PARTS, EXISTING) else None

    def origin(self, part: str) -> str:
        return self.places[part].table.label if part in self.places else self.labels.get(part, JSON)

    def set(self, part: str, value: Any, label: str, locator: Locator) -> None:
        if part in self.document and part not in self.locators:
            self.notes.add(f"{label}: replaces the {part} of {JSON}.")
        self.document[part], self.locators[part] = value, locator

    def replace(self, part: str, columns: Columns, label: str) -> None:
        """By places that are no rows of any file."""
        self._replaced_units.update(filter(None, [self.plane_unit]))
        self.document[part], self.labels[part], self.locators[part] = columns, label, lambda _: label
        for of_table in (self.places, self.frames):
            of_table.pop(part, None)

    def keep(self, part: str, kept: Mask) -> None:
        """Only these of its rows."""
        self.document[part], rows = self.columns(part).among(kept), np.flatnonzero(kept)
        before = self.locators.get(part, lambda path: f"{JSON}, at /{'/'.join(map(str, [part, *path]))}")
        self.locators[part] = lambda path: before(
            path if (at := index_in(path, len(rows))) is None else (int(rows[at]), *path[1:])
        )

    def append_sites(self, sites: Columns, locator: Locator) -> None:
        others, first = self.columns("sites"), self.locators.get("sites")

        def locate(path: Path) -> str | None:
            row = index_in(path, len(others) + len(sites))
            if row is not None and row >= len(others):
                return locator((row - len(others), *path[1:]))
            return first(path) if first else None

        self.document["sites"], self.locators["sites"] = others.followed_by(sites), locate

    def locate(self, path: Sequence[str | int]) -> str | None:
        """The file, row and column behind a path into the document; None if no table gave that part."""
        locator = self.locators.get(str(path[0])) if path else None
        if locator is None:
            return None
        steps = [int(step) if isinstance(step, str) and step.isdecimal() else step for step in path]
        return locator(steps[2:] if path[0] == "distances" else steps[1:])
