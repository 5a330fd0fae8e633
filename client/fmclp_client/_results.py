"""What the service answers, as frozen objects with the JSON's field names."""

import copy
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

Id = int | str
Figures = tuple[float, ...]  # one value per component


@dataclass(frozen=True, kw_only=True)
class _Reply:
    _json: dict[str, Any] = field(repr=False, compare=False)
    _parts: ClassVar[dict[str, type["_Reply"]]] = {}

    @classmethod
    def _read(cls, document: dict[str, Any]) -> Self:
        """Fields that only a newer service knows are passed over, and stay in `to_dict`."""
        values: dict[str, Any] = {"_json": document}
        for name in (known.name for known in fields(cls) if known.name != "_json"):
            value = document[name.removesuffix("_")]
            if name in cls._parts:
                value = [cls._parts[name]._read(part) for part in value]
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


@dataclass(frozen=True)
class _Plan(_Reply):
    open_sites: tuple[Id, ...]
    covered_demand: Figures
    covered_share: Figures
    cost: Figures
    covered_points: int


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
class Result(_Reply):
    _parts: ClassVar[dict[str, type[_Reply]]] = {"solutions": Solution, "runs": Run}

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

    @property
    def best(self) -> Solution:
        """The solution nearest to the ideal point."""
        return self.solutions[0]


@dataclass(frozen=True)
class Assignment(_Reply):
    point: Id
    demand: Figures
    site: Id | None
    distance: Figures | None


@dataclass(frozen=True)
class PlanDetail(_Plan):
    _parts: ClassVar[dict[str, type[_Reply]]] = {"assignments": Assignment}

    feasible: bool
    violations: tuple[str, ...]
    assignments: tuple[Assignment, ...] = field(repr=False)
