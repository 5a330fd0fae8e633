"""From the findings to a Result, with every figure worked out again from the instance."""

import copy
import math
import time

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.advice import find_warnings
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.options import Weight
from fmclp_worker.model.plan import Appraiser
from fmclp_worker.model.result import Plan, Result, Run, Solution, Status
from fmclp_worker.solver.findings import Candidate, Findings
from fmclp_worker.solver.goals import Compromise
from fmclp_worker.solver.stages import Stages


def summarise(stages: Stages, status: Status, started: float) -> Result:
    # In this order, so that each is at least as new as the one before, should the solve still be running.
    outcomes, findings = stages.outcomes, copy.copy(stages.findings)
    if not findings.plans:  # stopped before anything was known: the required sites alone are a plan
        findings.plans = (Candidate(np.empty(0, dtype=np.intp), np.zeros(len(findings.bound))),)
        findings.whole_front = False
    total = figures.total(stages.instance.points.demand)
    described = _Descriptions(stages, total)

    leaders = [max(findings.plans, key=lambda plan: plan.values[k]) for k in range(len(total))]
    ideal = tuple(described[plan].covered_demand[k] for k, plan in enumerate(leaders))
    bound = ideal if status == "optimal" else _clean_bound(findings, ideal, total)

    chosen = [outcome.plan for outcome in outcomes]
    chosen += [
        findings.leader(Compromise.of(weight, findings.best)) for weight in stages.weights[len(chosen) :]
    ]
    shown = _distinct(chosen if stages.method == "tchebycheff" else list(findings.plans), findings)
    shown.sort(key=lambda plan: _distance(described[plan], ideal))

    solutions = tuple(
        Solution(
            **vars(described[plan]),
            proven_pareto=findings.is_proven_pareto(plan),
            shortfall=max(figures.shares(_gaps(described[plan], bound), bound)),
        )
        for plan in shown
    )
    shown_values = np.array([plan.values for plan in shown])
    runs = []
    for position, (weight, plan) in enumerate(zip(stages.weights, chosen, strict=True)):
        index = int((plan.values - shown_values).max(axis=1).argmin())  # itself, or one as good
        verdict = outcomes[position].verdict if position < len(outcomes) else "not_needed"
        runs.append(Run(weight.lambdas, weight.rho, index, _score(weight, solutions[index], ideal), verdict))

    resolution = findings.precision.resolution
    attained = max(_gaps(solutions[0], bound)) < resolution / 2
    return Result(
        status=status,
        method=stages.method,
        solvers=stages.solver.used,
        total_demand=total,
        ideal_point=ideal,
        ideal_bound=bound,
        ideal_attained=attained,
        complete=attained or findings.whole_front,
        resolution=resolution,
        solutions=solutions,
        runs=tuple(runs),
        warnings=(*find_warnings(stages.instance, stages.coverage), *filter(None, [stages.solver.warning])),
        seconds=round(time.monotonic() - started, 3),
    )


class _Descriptions(dict[Candidate, Plan]):
    """The figures of each plan that is asked for."""

    def __init__(self, stages: Stages, total: Figures) -> None:
        self._instance, self._coverage, self._total = stages.instance, stages.coverage, total

    def __missing__(self, plan: Candidate) -> Plan:
        sites = np.union1d(plan.sites, np.flatnonzero(self._instance.sites.required))
        self[plan] = Appraiser(self._instance, sites).plan(sites)
        return self[plan]


def _distinct(plans: list[Candidate], findings: Findings) -> list[Candidate]:
    """Without those that another equals or dominates, to the resolution."""
    half = findings.precision.resolution / 2
    kept: list[Candidate] = []
    for plan in sorted(dict.fromkeys(plans), key=lambda plan: -plan.values.sum()):
        values = np.array([other.values for other in kept]).reshape(-1, len(plan.values))
        if not (values > plan.values - half).all(axis=1).any():
            apart = np.flatnonzero((values >= plan.values + half).any(axis=1))
            kept = [*(kept[index] for index in apart), plan]
    return kept


def _clean_bound(findings: Findings, ideal: Figures, total: Figures) -> Figures:
    """The bound, rounded down to a value that covered demands can take."""
    precision, bounds = findings.precision, []
    for k, (bound, grain) in enumerate(zip(findings.bound, precision.grain, strict=True)):
        safe = bound + precision.finest
        rounded = math.floor(safe / grain) * grain if grain > precision.finest else safe
        settled = bound < ideal[k] + precision.step[k]
        bounds.append(ideal[k] if settled else min(figures.clean(rounded, 12), total[k]))
    return tuple(bounds)


def _gaps(plan: Plan, target: Figures) -> list[float]:
    return [max(figures.difference(*pair), 0) for pair in zip(target, plan.covered_demand, strict=True)]


def _distance(plan: Plan, ideal: Figures) -> tuple[float, float, list[float]]:
    gaps = _gaps(plan, ideal)
    return max(gaps), figures.clean(math.fsum(gaps)), gaps


def _score(weight: Weight, plan: Plan, ideal: Figures) -> float:
    gaps = _gaps(plan, ideal)
    worst = max(weighting * gap for weighting, gap in zip(weight.lambdas, gaps, strict=True))
    return figures.clean(worst + weight.rho * math.fsum(gaps))
