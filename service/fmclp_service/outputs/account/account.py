"""What a report is about: the problem as given and as solved, and its result."""

from dataclasses import dataclass
from functools import cached_property

from fmclp_service.outputs.account.cases import Cases, cases_of
from fmclp_service.outputs.account.wording import DemandFormat, count, estimate, figure
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, as_solved
from fmclp_worker.model.result import CurveStep, Result, Solution

_LONGEST_ID_ON_THE_MAP = 4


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


def limit_in_words(step: CurveStep) -> str:
    if step.budget is None:
        return f"at most {count(step.max_sites or 0, 'site')}"
    return f"a budget of {estimate(step.budget)}"


def limit_in_figures(step: CurveStep) -> str:
    return figure(step.max_sites or 0) if step.budget is None else estimate(step.budget)
