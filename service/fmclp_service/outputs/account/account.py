"""A result beside its problem, and what follows from the two."""

from dataclasses import dataclass
from functools import cached_property

from fmclp_service.outputs.account.cases import Case, Cases, cases_of
from fmclp_service.outputs.account.wording import DemandFormat, count, estimate
from fmclp_worker.model.figures import Figures, difference, largest_gap
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, as_solved
from fmclp_worker.model.result import CurveStep, Result, Solution, StepStatus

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
        if self.step.budget is None:
            return f"at most {count(self.step.max_sites or 0, 'site')}"
        return f"a budget of {estimate(self.step.budget)}"


@dataclass(frozen=True, eq=False)
class Account:
    given: Instance
    options: Options
    result: Result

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
        return [
            Standing(
                step.solution, step.status, step.ideal_point, step.ideal_bound, step, self._is_best(step)
            )
            for step in self.result.curve or ()
        ]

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
        return bool((self.solved.sites.cost != 1).any())

    @cached_property
    def ids_fit_the_map(self) -> bool:
        """If not, a site goes by its place in the order of building."""
        ids = (name for plan in self.solutions for name in plan.open_sites)
        return all(len(str(name)) <= _LONGEST_ID_ON_THE_MAP for name in ids)
