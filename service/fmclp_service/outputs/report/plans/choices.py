"""What a reader can choose: the plans of the front and the steps of a curve."""

from dataclasses import dataclass
from typing import NamedTuple

from fmclp_service.outputs.account.account import Account, Standing
from fmclp_service.outputs.account.wording import estimate
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Id
from fmclp_worker.model.options import Limit

MOST_PLANS = 300


@dataclass(frozen=True, eq=False)
class Choice(Standing):
    index: int  # among all choices
    number: int | None  # in the front, from 1


class Step(NamedTuple):
    choice: Choice
    at: float  # the limit, or its likely value
    label: str
    adds: float | None  # likely demand


class Start(NamedTuple):
    """Today, as the first point of a curve."""

    at: float
    covered_demand: Figures


class Change(NamedTuple):
    opened: list[Id]
    closed: list[Id]


@dataclass(frozen=True, eq=False)
class Choices:
    each: list[Choice]
    first: Choice  # with which the page opens
    plans: list[Choice]
    steps: list[Step]
    leaders: dict[Choice, list[str]]  # the compromise and the best for each case, with those cases
    today: Start | None = None  # unless a step is that point already

    def by_priority(self) -> list[Choice]:
        """Should room run out, the leaders stay, and steps from all along the curve."""
        spread = sorted(enumerate(reversed(self.steps)), key=lambda pair: -(pair[0] & -pair[0]))
        return list(
            dict.fromkeys([self.first, *self.leaders, *(step.choice for _, step in spread), *self.plans])
        )

    def change(self, choice: Choice) -> Change:
        """How its sites differ from those of plan 1."""
        first, other = (it.solution.open_sites if it.solution else () for it in (self.plans[0], choice))
        both = set(first) & set(other)
        return Change(*([name for name in ids if name not in both] for ids in (other, first)))


def choices_of(account: Account, first: int) -> Choices:
    """`first` is the index of a solution."""
    shown = sorted(list(dict.fromkeys([first, *account.leaders, *range(len(account.plans))]))[:MOST_PLANS])
    plans = {n: Choice(**vars(account.plans[n]), index=index, number=n + 1) for index, n in enumerate(shown)}
    each, steps, likely = list(plans.values()), [], account.solved.shape.likely
    for standing in account.steps:
        step = standing.step
        assert step
        same = (plan for plan in plans.values() if plan.step is step and plan.solution == step.solution)
        if (choice := next(same, None)) is None:
            each.append(choice := Choice(**vars(standing), index=len(each), number=None))
        limit = step.budget or [Limit.of(step).value] * (likely + 1)
        steps.append(Step(choice, limit[likely], estimate(limit), step.adds[likely] if step.adds else None))
    leaders = {plans[n]: [case.phrase for case in cases] for n, cases in account.leaders.items()}
    return Choices(each, plans[first], list(plans.values()), steps, leaders, _start_of(account, steps))


def _start_of(account: Account, steps: list[Step]) -> Start | None:
    result, sites = account.result, account.solved.sites
    if not result.curve or not result.today:
        return None
    cost = sites.cost[sites.existing, account.solved.shape.likely].sum()
    used = {"max_sites": sites.existing.sum(), "budget": cost, "max_vehicles": len(sites.today)}
    at = float(used.get(Limit.of(result.curve[0]).name, 0))
    plans = (step.choice.solution for step in steps if step.at == at)
    is_a_step = any(
        plan and not plan.added and not plan.closed and not any(plan.change or ()) for plan in plans
    )
    return None if is_a_step else Start(at, result.today.covered_demand)
