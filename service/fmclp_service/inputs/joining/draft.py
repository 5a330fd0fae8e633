"""An instance while it is put together, and where each of its parts came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.columns.places import Columns
from fmclp_service.fields.rows import ROWS
from fmclp_service.inputs.columns.origins import Locator
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.places.reader import Places
from fmclp_service.inputs.request import FrameRows
from fmclp_service.inputs.units import Unit
from fmclp_worker.model.arrays import Floats

JSON = "the JSON instance"
PARTS = tuple(ROWS)
EXISTING = "existing sites"  # a part of the document until it joins the sites


class Listing(NamedTuple):
    """Where listed distances came from."""

    label: str
    header: str | None = None
    unit: Unit | None = None


@dataclass
class Draft:
    """The document may hold JSON that is not validated yet. What is malformed is left for the validator."""

    document: dict[str, Any]
    notes: Notes
    asked: frozenset[str] = frozenset()  # the fields and keywords that are given
    locators: dict[str, Locator] = field(default_factory=dict)
    places: dict[str, Places] = field(default_factory=dict)  # by part, if a table gave it
    frames: dict[str, FrameRows] = field(default_factory=dict)  # and if that was a data frame
    listing: Listing | None = None

    def __post_init__(self) -> None:
        for part in PARTS:
            if isinstance(rows := self.document.get(part), list):
                self.document[part] = Columns.of_json(rows, ROWS[part])

    @property
    def lists_distances(self) -> bool:
        return self.lists("pairs") or self.lists("matrix")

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
        units = {places.plane_unit for places in self.places.values() if places.plane_unit}
        return units.pop() if len(units) == 1 and not self.has("lat", *PARTS, EXISTING) else None

    def origin(self, part: str) -> str:
        return self.places[part].table.label if part in self.places else JSON

    def set(self, part: str, value: Any, label: str, locator: Locator) -> None:
        if part in self.document and part not in self.locators:
            self.notes.add(f"{label}: replaces the {part} of {JSON}.")
        self.document[part], self.locators[part] = value, locator

    def locate(self, path: Sequence[str | int]) -> str | None:
        """The file, row and column behind a path into the document; None if no table gave that part."""
        locator = self.locators.get(str(path[0])) if path else None
        if locator is None:
            return None
        steps = [int(step) if isinstance(step, str) and step.isdecimal() else step for step in path]
        return locator(steps[2:] if path[0] == "distances" else steps[1:])
