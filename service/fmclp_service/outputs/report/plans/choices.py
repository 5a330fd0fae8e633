"""What a reader can choose: the plans of the front and the steps of a curve."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from fmclp_service.outputs.account.account import Account, limit_in_figures, limit_in_words
from fmclp_worker.model.figures import Figures, difference
from fmclp_worker.model.instance import Id
from fmclp_worker.model.result import CurveStep, Solution, StepStatus

MOST_PLANS = 300


@dataclass(frozen=True, eq=False)
class Choice:
    index: int  # among all choices
    solution: Solution | None
    status: StepStatus
    bound: Figures | None
    number: int | None  # in the front, from 1
    limit: str | None  # of its step of the curve, in words


class Step(NamedTuple):
    choice: Choice
    at: float  # the limit, or its likely value
    label: str
    adds: float | None  # likely demand, against the step before


class Change(NamedTuple):
    opened: list[Id]
    closed: list[Id]


@dataclass(frozen=True, eq=False)
class Choices:
    each: list[Choice]
    plans: list[Choice]
    steps: list[Step]
    leaders: dict[Choice, list[str]]  # the compromise and the best for each case, with those cases

    def by_priority(self) -> list[Choice]:
        """Should room run out, the leaders stay, and steps from all along the curve."""
        spread = sorted(enumerate(reversed(self.steps)), key=lambda pair: -(pair[0] & -pair[0]))
        return list(dict.fromkeys([*self.leaders, *(step.choice for _, step in spread), *self.plans]))

    def change(self, choice: Choice) -> Change:
        """How its sites differ from those of the first plan."""
        first, other = (it.solution.open_sites if it.solution else () for it in (self.plans[0], choice))
        both = set(first) & set(other)
        return Change(*([name for name in ids if name not in both] for ids in (other, first)))


def choices_of(account: Account) -> Choices:
    result, curve = account.result, account.result.curve or ()
    leading = _leading(account)
    shown = sorted(list(dict.fromkeys([*leading, *range(len(result.solutions))]))[:MOST_PLANS])
    limit = limit_in_words(curve[-1]) if curve else None
    plans = [
        Choice(index, result.solutions[n], result.status, result.ideal_bound, n + 1, limit)
        for index, n in enumerate(shown)
    ]
    each = list(plans)

    def choice_of(step: CurveStep) -> Choice:
        if step is curve[-1] and step.solution:
            for plan, n in zip(plans, shown, strict=True):
                if result.solutions[n].open_sites == step.solution.open_sites:
                    return plan
        each.append(
            Choice(len(each), step.solution, step.status, step.ideal_bound, None, limit_in_words(step))
        )
        return each[-1]

    likely, steps = account.solved.shape.likely, []
    for before, step in pairwise([None, *curve]):
        assert step is not None
        adds = None
        if before and before.solution and step.solution:
            adds = difference(step.solution.covered_demand[likely], before.solution.covered_demand[likely])
        at = step.budget[likely] if step.budget else step.max_sites or 0
        steps.append(Step(choice_of(step), at, limit_in_figures(step), adds))
    return Choices(each, plans, steps, {plans[shown.index(n)]: cases for n, cases in leading.items()})


def _leading(account: Account) -> dict[int, list[str]]:
    """The first solution, and the best for each case. Of equals, the likely case decides."""
    demands = [solution.covered_demand for solution in account.result.solutions]
    likely = account.solved.shape.likely
    leading: dict[int, list[str]] = {0: []}
    for case in account.cases.each:
        merits = [(it[case.first] + it[case.last], n == 0, it[likely]) for n, it in enumerate(demands)]
        leading.setdefault(merits.index(max(merits)), []).append(case.phrase)
    return leading
