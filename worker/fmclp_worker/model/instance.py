"""A validated instance, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.fuzzy import Shape, flatten

# As the user gave it. 7 and "7" name the same thing, so look ids up by str(id).
Id = int | str


def name_some(ids: Sequence[Id], rows: Indices, most: int = 5) -> str:
    """The ids of the first few rows, for a sentence: `'a', 7 and 12 more`."""
    named = ", ".join(repr(ids[row]) for row in rows[:most])
    return f"{named} and {len(rows) - most:,} more" if len(rows) > most else named


@dataclass(frozen=True, eq=False)
class DemandPoints:
    ids: Sequence[Id]
    demand: Floats  # points × K
    coordinates: Floats | None = None  # points × (x, y) or (lon, lat); NaN where a row has none


@dataclass(frozen=True, eq=False)
class Sites:
    ids: Sequence[Id]
    radius: Floats  # sites × K
    cost: Floats  # sites × K
    required: Mask
    coordinates: Floats | None = None

    @cached_property
    def row_by_name(self) -> dict[str, int]:
        return {str(id_): row for row, id_ in enumerate(self.ids)}

    def rows_of(self, ids: Sequence[Id]) -> Indices:
        return np.array([self.row_by_name[str(id_)] for id_ in ids], dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Instance:
    """Every fuzzy number has the K components of `shape`, and the required sites keep both limits."""

    shape: Shape
    points: DemandPoints
    sites: Sites
    distances: ListedDistances | MetricDistances
    budget: Floats | None = None
    max_sites: int | None = None
    geographic: bool = False  # coordinates are (lon, lat) in degrees
    name: str | None = None

    def crisp(self) -> "Instance":
        """The classical problem: every fuzzy number replaced by its central value."""
        distances = self.distances
        if isinstance(distances, ListedDistances):
            distances = replace(distances, values=flatten(distances.values))
        else:
            distances = MetricDistances(distances.metric)
        return replace(
            self,
            points=replace(self.points, demand=flatten(self.points.demand)),
            sites=replace(self.sites, radius=flatten(self.sites.radius), cost=flatten(self.sites.cost)),
            distances=distances,
            budget=None if self.budget is None else flatten(self.budget),
        )
