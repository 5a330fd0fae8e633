"""The published algorithm: ModMMCLP' for each weight, then the Pareto test where it is needed."""

from collections.abc import Mapping
from dataclasses import dataclass

from fmclp_worker.model.options import Weight
from fmclp_worker.model.result import ParetoTest as Verdict
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.problem.archive import Archive, Incumbent
from fmclp_worker.solver.problem.goals import Compromise, ParetoTest


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Incumbent
    verdict: Verdict
    is_exact: bool  # or else only within the gap


def choice_for(weight: Weight, outcomes: Mapping[Weight, Outcome], archive: Archive) -> Incumbent:
    outcome = outcomes.get(weight)
    if outcome and outcome.is_exact:
        return outcome.plan
    return archive.choice(Compromise.of(weight, archive.best))


def solve_weight(context: SearchContext, goal: Compromise) -> Outcome:
    """A Pareto plan that scores best. The ideal point must be settled."""
    archive, subproblem = context.archive, Subproblem(context, goal)
    subproblem.run()
    plan = archive.leader(goal)
    # A plan that dominates this one would score higher by rho times its gain, and none scores that high.
    if goal.score(plan.values) + goal.rho * archive.precision.visible_step.min() > subproblem.bound:
        archive.mark_pareto(plan)
    if archive.is_proven_pareto(plan):
        return Outcome(plan, "not_needed", subproblem.is_exact)
    return Outcome(plan, "not_needed", False) if archive.gap else _run_pareto_test(context, plan)


def _run_pareto_test(context: SearchContext, plan: Incumbent) -> Outcome:
    """The plan if it is Pareto, or else a Pareto plan that dominates it."""
    archive = context.archive
    goal = ParetoTest(floor=plan.values - archive.precision.slack)
    Subproblem(context, goal).run()
    best = archive.leader(goal)
    archive.mark_pareto(best)
    improved = (best.values >= plan.values + archive.precision.step).any()
    return Outcome(best, "improved" if improved else "confirmed", True)
