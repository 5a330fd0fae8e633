"""What the service answers, as frozen objects with the JSON's field names."""

import copy
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, ClassVar, Literal, Self

from fmclp_client import _frames, _printing

Id = int | str
Figures = tuple[float, ...]  # one value per component


@dataclass(frozen=True, kw_only=True)
class _Reply:
    _json: dict[str, Any] = field(repr=False, compare=False)
    _parts: ClassVar[dict[str, type["_Reply"]]] = {}

    @classmethod
    def _read(cls, document: dict[str, Any]) -> Self:
        """Fields that only a newer service knows are passed over, and stay in `to_dict`.

        Those that an older one does not send, or that do not apply, keep their default.
        """
        values: dict[str, Any] = {"_json": document}
        for known in fields(cls)[1:]:
            name, key = known.name, known.name.removesuffix("_")
            value = document[key] if known.default is MISSING else document.get(key, known.default)
            if value and (part := cls._parts.get(name)):
                value = list(map(part._read, value)) if isinstance(value, list) else part._read(value)
            values[name] = tuple(value) if isinstance(value, list) else value
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """The JSON as the service sent it."""
        return copy.deepcopy(self._json)


@dataclass(frozen=True)
class Progress(_Reply):
    stage: str
    done: int
    total: int | None
    solutions: int
    best: Figures | None = None  # the ideal point so far
    bound: Figures | None = None  # what no plan can pass


@dataclass(frozen=True)
class Today(_Reply):
    """What the existing sites cover."""

    covered_demand: Figures
    covered_share: Figures
    scenario_demand: Figures | None


@dataclass(frozen=True)
class _Plan(_Reply):
    open_sites: tuple[Id, ...]
    covered_demand: Figures
    covered_share: Figures
    cost: Figures
    covered_points: int
    scenario_demand: Figures | None = field(default=None, kw_only=True)  # from the worst case to the best
    vehicles: tuple[int, ...] | None = field(default=None, kw_only=True)  # at each open site, with `busy`
    # These three where there are existing sites.
    added: tuple[Id, ...] | None = field(default=None, kw_only=True)
    closed: tuple[Id, ...] | None = field(default=None, kw_only=True)
    change: Figures | None = field(default=None, kw_only=True)  # the covered demand less today's


@dataclass(frozen=True)
class Solution(_Plan):
    proven_pareto: bool
    shortfall: float


@dataclass(frozen=True)
class Run(_Reply):
    lambda_: Figures  # "lambda" in the JSON, which Python keeps for itself
    rho: float
    solution: int
    score: float
    pareto_test: str


@dataclass(frozen=True)
class CurveStep(_Reply):
    """It has one of the six limits. Where there is no plan, `solution` is None."""

    _parts: ClassVar[dict[str, type[_Reply]]] = {"solution": Solution}

    status: str
    ideal_point: Figures | None
    ideal_bound: Figures | None
    solution: Solution | None
    max_sites: int | None = None
    budget: Figures | None = None
    adds: Figures | None = None  # its ideal point less that of the step before
    add: int | None = None
    move: int | None = None
    close: int | None = None
    max_vehicles: int | None = None


@dataclass(frozen=True)
class Target(_Reply):
    share: float | Literal["all"]
    cost: float  # the least likely cost found that meets it
    cost_bound: float  # equal to it once that is proven


@dataclass(frozen=True)
class Result(_Reply):
    _parts: ClassVar[dict[str, type[_Reply]]] = {
        "solutions": Solution,
        "runs": Run,
        "curve": CurveStep,
        "target": Target,
        "today": Today,
    }

    status: str
    method: str
    solvers: tuple[str, ...]
    seconds: float
    total_demand: Figures
    ideal_point: Figures
    ideal_bound: Figures
    ideal_attained: bool
    complete: bool
    resolution: float
    solutions: tuple[Solution, ...]
    runs: tuple[Run, ...]
    warnings: tuple[str, ...]
    curve: tuple[CurveStep, ...] | None = None
    target: Target | None = None
    today: Today | None = None

    @property
    def best(self) -> Solution:
        """The solution nearest to the ideal point."""
        return self.solutions[0]

    def to_frame(self, rows: Literal["plans", "curve"] = "plans") -> Any:
        """A pandas DataFrame with a row per plan, or per step of the curve."""
        return _frames.result_frame(self._json, rows)

    def __repr__(self) -> str:
        return _printing.as_text(_printing.of_result(self._json))

    def _repr_html_(self) -> str:
        return _printing.as_html(_printing.of_result(self._json))


@dataclass(frozen=True)
class Assignment(_Reply):
    point: Id
    demand: Figures
    site: Id | None
    distance: tuple[float | None, ...] | None  # a component is None if it alone is out of reach
    share: Figures | None = None
    covered: bool | None = None  # whether its likely share is above 0
    share_today: Figures | None = None


@dataclass(frozen=True)
class Alternative(_Reply):
    site: Id
    change: Figures  # of the plan's covered demand


@dataclass(frozen=True)
class OpenSite(_Reply):
    _parts: ClassVar[dict[str, type[_Reply]]] = {"alternatives": Alternative}

    site: Id
    gain: Figures  # what it adds to the sites before it
    loss: Figures  # what the whole plan loses without it alone
    load: Figures | None = None  # what it serves, where there are capacities
    alternatives: tuple[Alternative, ...] | None = None  # the sites that could best take its place


@dataclass(frozen=True)
class Region(_Reply):
    region: Id
    covered_demand: Figures
    covered_share: Figures


@dataclass(frozen=True)
class PlanDetail(_Plan):
    _parts: ClassVar[dict[str, type[_Reply]]] = {
        "assignments": Assignment,
        "sites": OpenSite,
        "regions": Region,
        "today": Today,
    }

    feasible: bool
    violations: tuple[str, ...]
    assignments: tuple[Assignment, ...]
    sites: tuple[OpenSite, ...] = ()  # in the order to build them
    regions: tuple[Region, ...] | None = None
    mean_distance: float | None = None
    max_distance: float | None = None
    today: Today | None = None
    newly_covered: Figures | None = None
    no_longer_covered: Figures | None = None
    covered_twice: Figures | None = None

    def to_frame(self, rows: Literal["points", "sites", "regions"] = "points") -> Any:
        """A pandas DataFrame with a row per demand point, per open site or per region."""
        return _frames.detail_frame(self._json, rows)

    def __repr__(self) -> str:
        return _printing.as_text(_printing.of_detail(self._json))

    def _repr_html_(self) -> str:
        return _printing.as_html(_printing.of_detail(self._json))
