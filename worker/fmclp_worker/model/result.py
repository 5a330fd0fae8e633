"""What a solve returns, and what it tells on the way. Fields are named as in the JSON."""

from dataclasses import dataclass, field, replace
from typing import Literal

from fmclp_worker.model.figures import Figures, difference
from fmclp_worker.model.instance import Id
from fmclp_worker.model.options import Method, SolverName

Status = Literal["optimal", "within_gap", "time_limit", "cancelled", "solver_error", "running"]
Stop = Literal["time_limit", "cancelled", "solver_error"]
StepStatus = Literal[Status, "infeasible"]
ParetoTest = Literal["confirmed", "improved", "not_needed"]
Stage = Literal[
    "queued",
    "coverage",
    "reduction",
    "heuristic",
    "ideal_point",
    "weights",
    "front",
    "curve",
    "target",
    "done",
]


@dataclass(frozen=True)
class Plan:
    open_sites: tuple[Id, ...]
    covered_demand: Figures
    covered_share: Figures
    cost: Figures
    covered_points: int
    scenario_demand: Figures | None = field(default=None, kw_only=True)  # None: the distances cannot tell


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
class CurveStep:
    """Without a plan the figures are None, except for the bound of a step that was stopped."""

    max_sites: int | None  # one of these two is None
    budget: Figures | None
    status: StepStatus
    ideal_point: Figures | None
    ideal_bound: Figures | None
    solution: Solution | None
    adds: Figures | None = field(default=None, metadata={"derived": True})


@dataclass(frozen=True)
class Target:
    share: float | Literal["all"]
    cost: float
    cost_bound: float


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
    curve: tuple[CurveStep, ...] | None = None
    target: Target | None = None

    def __post_init__(self) -> None:
        if self.curve:
            points = [None, *(step.ideal_point for step in self.curve)]
            steps = (
                replace(
                    step,
                    adds=before and step.ideal_point and tuple(map(difference, step.ideal_point, before)),
                )
                for before, step in zip(points, self.curve, strict=False)
            )
            object.__setattr__(self, "curve", tuple(steps))

    def stopped_as(self, status: Status) -> "Result":
        """A result that was taken while the job ran, with this status in place of `running`."""
        steps = (
            replace(step, status=status) if step.status == "running" else step for step in self.curve or ()
        )
        return replace(self, status=status, curve=tuple(steps) or None)


@dataclass(frozen=True)
class Progress:
    stage: Stage
    done: int
    total: int | None
    solutions: int
    best: Figures | None = None
    bound: Figures | None = None
