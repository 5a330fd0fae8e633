"""What a solve returns, and what it tells on the way. The JSON and its schema are made from these fields."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from fmclp_worker.model.figures import Figures, difference
from fmclp_worker.model.instance import Id
from fmclp_worker.model.options import Limit, Method, SolverName, TargetShare

IF_ANY = object()  # the JSON leaves the field out where it does not apply, and gives no null
NEVER_EMPTY = object()
AS_ID = object()  # a row of the instance, for which the JSON has the id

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
    "ties",
    "done",
]


@dataclass(frozen=True)
class Today:
    """What the existing sites cover."""

    covered_demand: Annotated[Figures, "One value per component."]
    covered_share: Annotated[Figures, "Of the total demand, per component."]
    scenario_demand: Annotated[Figures | None, "From the worst case to the best, as for a plan."]


@dataclass(frozen=True)
class Plan:
    open_sites: Annotated[tuple[Id, ...], "In input order."]
    covered_demand: Annotated[Figures, "One value per component, under the instance's rule of coverage."]
    covered_share: Annotated[Figures, "Of the total demand, per component."]
    cost: Annotated[Figures, "One value per component."]
    covered_points: Annotated[int, "Those with a likely share above 0."]
    scenario_demand: Annotated[
        Figures | None,
        "What the plan covers from the worst case to the best, whichever rule or method chose it. "
        "null where the job's distances cannot tell.",
    ] = field(default=None, kw_only=True)
    vehicles: Annotated[
        tuple[int, ...] | None, "With busy: how many stand at each of open_sites.", IF_ANY
    ] = field(default=None, kw_only=True, metadata={"format": 3})
    added: Annotated[tuple[Id, ...] | None, "With existing sites: the new ones.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )
    closed: Annotated[tuple[Id, ...] | None, "The existing sites that shut.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )
    change: Annotated[Figures | None, "The covered demand less today's.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )


@dataclass(frozen=True)
class Solution(Plan):
    proven_pareto: Annotated[bool, "No plan is as good in every component and better in one."]
    shortfall: Annotated[float, "The largest share by which a component lies below ideal_bound."]


@dataclass(frozen=True)
class Run:
    lambdas: Annotated[Figures, "The weight of each component's gap."]  # "lambda" in the JSON
    rho: float
    solution: Annotated[int, "An index into solutions."]
    score: Annotated[float, "The Tchebycheff value of that solution."]
    pareto_test: ParetoTest


@dataclass(frozen=True)
class CurveStep:
    """Without a plan the figures are None, except for the bound of a step that was stopped."""

    max_sites: Annotated[int | None, "This step's limit, on a curve of max_sites.", IF_ANY]
    budget: Annotated[Figures | None, "This step's limit, on a curve of budgets.", IF_ANY]
    add: Annotated[int | None, "This step's limit, on a curve of add.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )
    move: Annotated[int | None, "This step's limit, on a curve of move.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )
    close: Annotated[int | None, "This step's limit, on a curve of close.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )
    max_vehicles: Annotated[int | None, "This step's limit, on a curve of max_vehicles.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )
    status: Annotated[StepStatus, "infeasible: too small for the required sites or the rules."]
    ideal_point: Annotated[Figures | None, "The best covered demand found, per component."]
    ideal_bound: Annotated[Figures | None, "What no plan can pass, per component."]
    solution: Annotated[Solution | None, "The nearest to that ideal point."]
    adds: Annotated[Figures | None, "Its ideal_point less that of the step before."] = field(
        default=None, metadata={"derived": True}
    )

    @classmethod
    def at(
        cls,
        limit: Limit,
        status: StepStatus,
        ideal_point: Figures | None = None,
        ideal_bound: Figures | None = None,
        solution: Solution | None = None,
    ) -> "CurveStep":
        return cls(
            **vars(limit), status=status, ideal_point=ideal_point, ideal_bound=ideal_bound, solution=solution
        )


@dataclass(frozen=True)
class Target:
    share: Annotated[TargetShare, "As it was asked for."]
    cost: Annotated[float, "The least likely cost found at which a plan meets the target."]
    cost_bound: Annotated[float, "No plan meets it for less. It equals cost once that is proven."]


@dataclass(frozen=True)
class Result:
    status: Annotated[Status, "optimal: the method ran to its end. Otherwise: the best plans so far."]
    method: Method
    solvers: Annotated[tuple[SolverName, ...], "Those that solved a model."]
    seconds: float
    total_demand: Annotated[Figures, "Covered or not."]
    ideal_point: Annotated[Figures, "The best covered demand found, per component."]
    ideal_bound: Annotated[Figures, "What no plan can pass, per component."]
    ideal_attained: Annotated[bool, "One plan is proven best in every component."]
    complete: Annotated[bool, "The solutions are proven to be the whole Pareto front."]
    resolution: Annotated[float, "Covered demands closer than this count as equal."]
    solutions: Annotated[tuple[Solution, ...], "Nearest to the ideal point first.", NEVER_EMPTY]
    runs: Annotated[tuple[Run, ...], "One per weight."]
    warnings: tuple[str, ...]
    curve: Annotated[
        tuple[CurveStep, ...] | None, "With the option curve. The other fields are the last step's.", IF_ANY
    ] = None
    target: Annotated[Target | None, "With the option target_share.", IF_ANY] = None
    today: Annotated[Today | None, "With existing sites: what they cover.", IF_ANY] = field(
        default=None, kw_only=True, metadata={"format": 3}
    )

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
    done: Annotated[int, "The steps of this stage that are done."]
    total: Annotated[int | None, "null where unknown."]
    solutions: Annotated[int, "The plans found so far that no other dominates."]
    best: Annotated[Figures | None, "The ideal point so far."] = None
    bound: Annotated[Figures | None, "What no plan can pass, as far as is proven."] = None
