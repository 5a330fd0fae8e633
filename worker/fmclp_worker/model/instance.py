"""A validated instance, as arrays."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.fuzzy import Shape, flatten

# As the user gave it. 7 and "7" name the same thing, so look ids up by str(id).
Id = int | str

CoverageRule = Literal["componentwise", "scenario"]

# In `group_limits` and `region_floors`: each group or region that is not named.
OTHERS = "*"

# The limits on changes to the existing sites. If one is given, the others are 0.
CHANGES = ("add", "move", "close")

MAX_COVERING_PAIRS = 50_000_000
MOST_VEHICLES = 1_000_000


class DecayStep(NamedTuple):
    within: float  # a share of the radius
    share: float  # of a point's demand


NO_DECAY = (DecayStep(1.0, 1.0),)


class Quota(NamedTuple):
    """How many sites of a group may open."""

    fewest: int = 0
    most: int | None = None


class Units(NamedTuple):
    """Words for the figures. They change none."""

    demand: str | None = None
    distance: str | None = None
    cost: str | None = None


class NumberedIds(Sequence[str]):
    """Ids that each stand for a whole number. A million take 8 MB, and 70 MB as a list."""

    def __init__(self, numbers: NDArray[np.integer], text: Callable[[int], str] = str) -> None:
        self.numbers, self.text = numbers, text

    def __len__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[str]:
        return map(self.text, self.numbers.tolist())

    def __getitem__(self, rows: Any) -> Any:
        return list(self.among(rows)) if isinstance(rows, slice) else self.text(self.numbers[rows])

    def among(self, rows: slice | Mask) -> "NumberedIds":
        return NumberedIds(self.numbers[rows], self.text)


def name_some(ids: Sequence[Id], rows: Indices, most: int = 5) -> str:
    """The ids of the first few rows, for a sentence: `'a', 7 and 12 more`."""
    named = ", ".join(repr(ids[row]) for row in rows[:most])
    return f"{named} and {len(rows) - most:,} more" if len(rows) > most else named


@dataclass(frozen=True, eq=False)
class Labels:
    """The group of each site, or the region of each point."""

    names: Sequence[Id]  # in order of first appearance
    index: Indices  # per row, into `names`; -1 for a row that has none

    @cached_property
    def members(self) -> list[Indices]:
        """The rows of each name."""
        order = np.argsort(self.index, kind="stable")
        return np.split(order, np.searchsorted(self.index[order], np.arange(len(self.names))))[1:]


@dataclass(frozen=True, eq=False)
class DemandPoints:
    ids: Sequence[Id]
    demand: Floats  # points × K
    coordinates: Floats | None = None  # points × (x, y) or (lon, lat); NaN where a row has none
    region: Labels | None = None

    @cached_property
    def total(self) -> figures.Figures:
        return figures.total(self.demand)

    @cached_property
    def region_totals(self) -> list[figures.Figures]:
        return [figures.total(self.demand[rows]) for rows in self.region.members] if self.region else []


def _unmarked() -> Mask:
    return np.zeros(0, dtype=bool)


@dataclass(frozen=True, eq=False)
class Sites:
    ids: Sequence[Id]
    radius: Floats  # sites × K
    cost: Floats  # sites × K
    required: Mask
    coordinates: Floats | None = None
    group: Labels | None = None
    capacity: Floats | None = None  # sites × K; inf where a site is unlimited
    existing: Mask = field(default_factory=_unmarked, metadata={"format": 3})
    excluded: Mask = field(default_factory=_unmarked, metadata={"format": 3})
    room: Floats | None = field(
        default=None, metadata={"format": 3}
    )  # for vehicles; inf where it is unlimited
    vehicles: Floats | None = field(default=None, metadata={"format": 3})  # today's; NaN where none is given

    def __post_init__(self) -> None:
        for name in ("existing", "excluded"):
            if not getattr(self, name).size:
                object.__setattr__(self, name, np.zeros_like(self.required))

    @cached_property
    def row_by_name(self) -> dict[str, int]:
        return {str(id_): row for row, id_ in enumerate(self.ids)}

    def rows_of(self, ids: Sequence[Id], vehicles: Sequence[int] | None = None) -> Indices:
        """With `vehicles`, each site stands once for each of its own."""
        rows = np.array([self.row_by_name[str(id_)] for id_ in ids], dtype=np.intp)
        return rows if vehicles is None else np.repeat(rows, np.array(vehicles, dtype=np.intp))

    @property
    def today(self) -> Indices:
        """The existing sites, each once for each of its vehicles."""
        rows = np.flatnonzero(self.existing)
        if self.vehicles is None:
            return rows
        return np.repeat(rows, np.nan_to_num(self.vehicles[rows], nan=1).astype(np.intp))


@dataclass(frozen=True, eq=False)
class Instance:
    """Every fuzzy number has the K components of `shape`.

    A field's `format` is the first stored format that has it, if not 2. A `derived` one is not stored.
    """

    shape: Shape
    points: DemandPoints
    sites: Sites
    distances: ListedDistances | MetricDistances
    budget: Floats | None = None
    max_sites: int | None = None
    geographic: bool = False  # coordinates are (lon, lat) in degrees
    name: str | None = None
    coverage: CoverageRule = "componentwise"
    decay: tuple[DecayStep, ...] = NO_DECAY
    group_limits: Mapping[str, Quota] = field(default_factory=dict)  # by str(name), or OTHERS
    min_spacing: float | None = None
    region_floors: Mapping[str, float] = field(default_factory=dict)  # likewise
    units: Units = field(default=Units(), metadata={"format": 3})
    add: int | None = field(default=None, metadata={"format": 3})
    move: int | None = field(default=None, metadata={"format": 3})
    close: int | None = field(default=None, metadata={"format": 3})
    busy: Floats | None = field(default=None, metadata={"format": 3})
    max_vehicles: int | None = field(default=None, metadata={"format": 3})
    flattened_from: "Instance | None" = field(default=None, metadata={"derived": True})

    def crisp(self) -> "Instance":
        """The classical problem: every fuzzy number replaced by its central value."""
        distances = self.distances
        if isinstance(distances, ListedDistances):
            distances = replace(distances, values=flatten(distances.values))
        else:
            distances = MetricDistances(distances.metric)
        sites = self.sites
        capacity = None if sites.capacity is None else flatten(sites.capacity)
        return replace(
            self,
            points=replace(self.points, demand=flatten(self.points.demand)),
            sites=replace(sites, radius=flatten(sites.radius), cost=flatten(sites.cost), capacity=capacity),
            distances=distances,
            budget=None if self.budget is None else flatten(self.budget),
            busy=None if self.busy is None else flatten(self.busy),
            flattened_from=self.flattened_from or self,
        )

    @property
    def staying(self) -> Mask:
        """The sites that are open in every plan."""
        return self.sites.required | (self.sites.existing & (not self.move and not self.close))

    @property
    def has_crisp_reach(self) -> bool:
        """Whether a site covers the same points in every scenario, so that both rules agree."""
        return self.distances.is_crisp and bool((self.sites.radius == self.sites.radius[:, :1]).all())

    def by_scenario(self) -> "Instance | None":
        """The instance as it was given, under the rule `scenario`; None if its distances cannot tell."""
        given = self.flattened_from or self
        if isinstance(given.distances, ListedDistances) and not given.distances.serves_scenarios:
            return None
        return given if given.coverage == "scenario" else replace(given, coverage="scenario")
