"""The published algorithm: ModMMCLP' for each weight, then the Pareto test where it is needed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fmclp_worker.model.options import Weight
from fmclp_worker.model.result import ParetoTest as Verdict
from fmclp_worker.solver.findings import Candidate
from fmclp_worker.solver.goals import Compromise, ParetoTest
from fmclp_worker.solver.search import Search


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Candidate
    verdict: Verdict


def solve_weights(search: Search, weights: Sequence[Weight]) -> Iterator[Outcome]:
    """A Pareto plan for each weight. The ideal point must be settled."""
    findings = search.findings
    ideal = findings.best
    solved: dict[Weight, Candidate] = {}
    for done, weight in enumerate(weights):
        search.watch.reach("weights", done, len(weights))
        if weight not in solved:
            solved[weight] = _nearest_plan(search, Compromise.of(weight, ideal))
        outcome = run_pareto_test(search, solved[weight])
        solved[weight] = outcome.plan
        yield outcome


def _nearest_plan(search: Search, goal: Compromise) -> Candidate:
    findings = search.findings
    # No plan passes the ideal point, so a plan at distance 0 needs no model to confirm it.
    if search.score_to_beat(goal) > 0:
        return findings.leader(goal)
    out_of_reach = search.maximise(goal)
    plan = findings.leader(goal)
    # A plan that dominates this one would score higher by rho times its gain, and none scores that high.
    if goal.score(plan.values) + goal.rho * findings.precision.visible_step.min() >= out_of_reach:
        findings.mark_pareto(plan)
    return plan


def run_pareto_test(search: Search, plan: Candidate) -> Outcome:
    """The plan if it is Pareto, or else a Pareto plan that dominates it."""
    findings = search.findings
    if findings.is_proven_pareto(plan):
        return Outcome(plan, "not_needed")
    goal = ParetoTest(plan.values - findings.precision.slack)
    search.maximise(goal)
    best = findings.leader(goal)
    findings.mark_pareto(best)
    improved = (best.values >= plan.values + findings.precision.step).any()
    return Outcome(best, "improved" if improved else "confirmed")
