"""What a solve returns, and what it tells on the way. Fields are named as in the JSON."""

from dataclasses import dataclass
from typing import Literal

from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Id
from fmclp_worker.model.options import Method, SolverName

Status = Literal["optimal", "time_limit", "cancelled"]
ParetoTest = Literal["confirmed", "improved", "not_needed"]
Stage = Literal["queued", "coverage", "reduction", "heuristic", "ideal_point", "weights", "front", "done"]


@dataclass(frozen=True)
class Plan:
    open_sites: tuple[Id, ...]
    covered_demand: Figures
    covered_share: Figures
    cost: Figures
    covered_points: int


@dataclass(frozen=True)
class Solution(Plan):
    proven_pareto: bool
    shortfall: float


@dataclass(frozen=True)
class Run:
    lambdas: Figures  # "lambda" in the JSON
    rho: float
    solution: int
    score: float
    pareto_test: ParetoTest


@dataclass(frozen=True)
class Result:
    status: Status
    method: Method
    solvers: tuple[SolverName, ...]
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


@dataclass(frozen=True)
class Progress:
    stage: Stage
    done: int
    total: int | None
    solutions: int
