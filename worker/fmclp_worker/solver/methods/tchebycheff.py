"""The published algorithm: ModMMCLP' for each weight, then the Pareto test where it is needed."""

from dataclasses import dataclass

from fmclp_worker.model.result import ParetoTest as Verdict
from fmclp_worker.solver.methods.pursuit import Pursuit
from fmclp_worker.solver.problem.findings import Candidate
from fmclp_worker.solver.problem.goals import Compromise, ParetoTest
from fmclp_worker.solver.workshop import Workshop


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Candidate
    verdict: Verdict
    is_exact: bool  # or else only within the gap


def solve_weight(workshop: Workshop, goal: Compromise) -> Outcome:
    """A Pareto plan that scores best. The ideal point must be settled."""
    findings, pursuit = workshop.findings, Pursuit(workshop, goal)
    pursuit.run()
    plan = findings.leader(goal)
    # A plan that dominates this one would score higher by rho times its gain, and none scores that high.
    if goal.score(plan.values) + goal.rho * findings.precision.visible_step.min() > pursuit.bound:
        findings.mark_pareto(plan)
    if findings.is_proven_pareto(plan):
        return Outcome(plan, "not_needed", pursuit.is_exact)
    return Outcome(plan, "not_needed", False) if findings.gap else _run_pareto_test(workshop, plan)


def _run_pareto_test(workshop: Workshop, plan: Candidate) -> Outcome:
    """The plan if it is Pareto, or else a Pareto plan that dominates it."""
    findings = workshop.findings
    goal = ParetoTest(floor=plan.values - findings.precision.slack)
    Pursuit(workshop, goal).run()
    best = findings.leader(goal)
    findings.mark_pareto(best)
    improved = (best.values >= plan.values + findings.precision.step).any()
    return Outcome(best, "improved" if improved else "confirmed", True)
