"""A result beside its problem, and what follows from the two."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fmclp_service.backdrop import NO_BACKDROP, Backdrop
from fmclp_service.outputs.account.addresses import Addresses
from fmclp_service.outputs.account.cases import Case, Cases, cases_of
from fmclp_service.outputs.account.wording import DemandFormat, count, estimate
from fmclp_service.streets import Streets
from fmclp_worker.model.figures import Figures, difference, largest_gap
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Limit, Options, as_solved
from fmclp_worker.model.plans.evaluation import PlanDetail
from fmclp_worker.model.result import CurveStep, Result, Solution, StepStatus
from fmclp_worker.model.rules import broken_limits

_LONGEST_ID_ON_THE_MAP = 4


@dataclass(frozen=True, eq=False)
class Standing:
    """A plan of the front or a step of the curve, against the best that is found and that is possible."""

    solution: Solution | None
    status: StepStatus
    ideal: Figures | None
    bound: Figures | None
    step: CurveStep | None  # the plans of the front belong to the last
    is_best: bool  # proven so in every component

    @property
    def gives_up(self) -> float:
        """The largest share by which, in some case, another plan that was found covers more."""
        if self.is_best or not (self.solution and self.ideal):
            return 0.0
        return largest_gap(self.solution.covered_demand, self.ideal)

    @property
    def unproven(self) -> float:
        """The largest share by which the best that was found may fall short, as far as is proven."""
        return largest_gap(self.ideal, self.bound) if self.ideal and self.bound else 0.0

    @property
    def limit(self) -> str | None:
        if self.step is None:
            return None
        limit = Limit.of(self.step)
        if limit.budget:
            return f"a budget of {estimate(limit.budget)}"
        sites = count(limit.value, "site")
        return {
            "add": f"at most {sites} added",
            "move": f"at most {sites} moved",
            "close": f"{sites} closed",
            "max_vehicles": f"at most {count(limit.value, 'vehicle')}",
        }.get(limit.name, f"at most {sites}")


@dataclass(frozen=True, eq=False)
class Account:
    given: Instance
    options: Options
    result: Result
    streets: Streets | None = None  # these three as the file readers know them
    distance_unit: str | None = None
    backdrop: Backdrop = NO_BACKDROP
    own: PlanDetail | None = None  # if the result is only that of a plan of the user's own

    @classmethod
    def of_own(
        cls,
        detail: PlanDetail,
        streets: Streets | None = None,
        distance_unit: str | None = None,
        warnings: Sequence[str] = (),
        backdrop: Backdrop = NO_BACKDROP,
    ) -> "Account":
        """Nothing is searched for, so nothing is proven."""
        covered, options = detail.covered_demand, Options()
        result = Result(
            status="optimal",
            method=options.method,
            solvers=(),
            seconds=0,
            total_demand=detail.instance.points.total,
            ideal_point=covered,
            ideal_bound=covered,
            ideal_attained=False,
            complete=False,
            resolution=0,
            solutions=(Solution(**vars(detail.plan), proven_pareto=False, shortfall=0),),
            runs=(),
            warnings=tuple(warnings),
            today=detail.today.as_today if detail.today else None,
        )
        return cls(detail.instance, options, result, streets, distance_unit, backdrop, detail)

    @cached_property
    def addresses(self) -> Addresses:
        return Addresses(self.given, self.streets)

    @cached_property
    def solved(self) -> Instance:
        return as_solved(self.given, self.options)

    @cached_property
    def solutions(self) -> list[Solution]:
        """Those of the front and those of the curve."""
        return [*self.result.solutions, *(step.solution for step in self.result.curve or () if step.solution)]

    @cached_property
    def plans(self) -> list[Standing]:
        result = self.result
        known = (
            result.status,
            result.ideal_point,
            result.ideal_bound,
            result.curve[-1] if result.curve else None,
        )
        return [
            Standing(plan, *known, is_best=result.ideal_attained and not index)
            for index, plan in enumerate(result.solutions)
        ]

    @cached_property
    def steps(self) -> list[Standing]:
        """From today on: a limit that the existing and required sites already pass is no step of interest."""
        return [
            Standing(
                step.solution, step.status, step.ideal_point, step.ideal_bound, step, self._is_best(step)
            )
            for step in self.result.curve or ()
            if step.status != "infeasible" or not self._is_before_today(step)
        ]

    def _is_before_today(self, step: CurveStep) -> bool:
        instance = Limit.of(step).on(self.solved)
        return bool(
            broken_limits(instance, np.flatnonzero(instance.sites.required | instance.sites.existing))
        )

    def _is_best(self, step: CurveStep) -> bool:
        if not (step.solution and step.solution.proven_pareto and step.ideal_bound):
            return False
        gaps = map(difference, step.ideal_bound, step.solution.covered_demand)
        return max(gaps) <= self.result.resolution / 2

    @cached_property
    def leaders(self) -> dict[int, list[Case]]:
        """The compromise, and the best plan for each case. Of equals, the likely case decides."""
        demands = [solution.covered_demand for solution in self.result.solutions]
        likely = self.solved.shape.likely
        leaders: dict[int, list[Case]] = {0: []}
        for case in self.cases.each:
            merits = [(it[case.first] + it[case.last], n == 0, it[likely]) for n, it in enumerate(demands)]
            leaders.setdefault(merits.index(max(merits)), []).append(case)
        return leaders

    @cached_property
    def cases(self) -> Cases:
        return cases_of(self.solved)

    @cached_property
    def write(self) -> DemandFormat:
        demands = [self.result.total_demand, *(plan.covered_demand for plan in self.solutions)]
        demands += [self.result.today.covered_demand] if self.result.today else []
        total, *plans = (tuple(demand[k] for k in self.cases.components) for demand in demands)
        return DemandFormat.of(total, plans)

    @cached_property
    def ignores_scenarios(self) -> bool:
        """Whether the plans were chosen by other figures than those of the true worst and best case."""
        if self.options.method == "crisp":
            return cases_of(self.given).vary or not self.given.has_crisp_reach
        return self.given.coverage != "scenario" and not self.given.has_crisp_reach

    @cached_property
    def has_costs(self) -> bool:
        """Whether a plan's cost says more than its number of sites."""
        sites = self.solved.sites
        return bool((sites.cost != ~sites.existing[:, None]).any() and (sites.cost != 1).any())

    @cached_property
    def ids_fit_the_map(self) -> bool:
        """If not, a site goes by its place in the order of building."""
        ids = (
            name
            for plan in self.solutions
            for name in (plan.open_sites if plan.added is None else plan.added)
        )
        return all(len(str(name)) <= _LONGEST_ID_ON_THE_MAP for name in ids)
