"""From the archive to a Result, with every figure worked out again from the instance."""

import copy
import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.advice import find_warnings
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Limit, Weight
from fmclp_worker.model.plans.evaluation import Evaluator, evaluate
from fmclp_worker.model.result import CurveStep, Plan, Result, Run, Solution, Status, Target, Today
from fmclp_worker.model.rules import broken_limits, rules_of
from fmclp_worker.model.vehicles import sites_of_bays
from fmclp_worker.solver.methods.job import Job
from fmclp_worker.solver.methods.pareto_search import ParetoSearch
from fmclp_worker.solver.methods.target import is_same_cost
from fmclp_worker.solver.methods.tchebycheff import Outcome, choice_for
from fmclp_worker.solver.problem.archive import Archive, Incumbent


@dataclass
class _Snapshot:
    """A search at one moment; the solve may still be running."""

    status: Status
    outcomes: dict[Weight, Outcome]
    nearest: dict[Incumbent, Indices]
    archive: Archive

    @classmethod
    def of(cls, search: ParetoSearch, unfinished: Status) -> "_Snapshot":
        # In this order, so that each is at least as new as the one before.
        status = unfinished
        if search.is_finished and not (search.awaits_ties and search.archive.plans):
            status = "optimal" if search.is_exact and search.has_exact_ties else "within_gap"
        snapshot = cls(status, search.outcomes, search.nearest, copy.copy(search.archive))
        snapshot.archive.on_change = lambda _: None
        return snapshot

    @property
    def leaders(self) -> list[Incumbent]:
        return [self.archive.plans[index] for index in self.archive.values.argmax(axis=0)]

    def choice_for(self, weight: Weight) -> Incumbent:
        return choice_for(weight, self.outcomes, self.archive)

    def sites_of(self, plan: Incumbent) -> Indices:
        return self.nearest[plan] if plan in self.nearest else self.archive.sites_of(plan)


class Summary:
    def __init__(self, job: Job, started: float) -> None:
        self._job, self._started = job, started
        self._described: dict[bytes, Plan] = {}  # by its sites
        self._today: Today | None = None
        self._warnings: tuple[str, ...] | None = None

    def result(self, unfinished: Status) -> Result | None:
        """None while no plan is known. `unfinished` is the status of whatever is not done."""
        job = self._job
        bound_on_cost = job.cheapest.bound if job.cheapest else 0.0
        steps = _rising([_Snapshot.of(search, unfinished) for search in job.searches])
        if not steps or not (last := steps[-1]).archive.plans:
            return None
        chosen = [last.choice_for(weight) for weight in job.weights]
        on_curve = (
            [s.choice_for(job.step_weight) if s.archive.plans else None for s in steps] if job.steps else []
        )
        shown = _distinct(chosen if job.options.method == "tchebycheff" else last.archive.plans, last.archive)
        leaders = [(step, plan) for step in steps if step.archive.plans for plan in step.leaders]
        of_steps = [(step, plan) for step, plan in zip(steps, on_curve, strict=False) if plan]
        self._describe([*((last, plan) for plan in shown), *leaders, *of_steps])

        ideal, bound = self._ideal_and_bound(last)
        shown.sort(key=lambda plan: _distance(self._plan(last, plan), ideal))
        solutions = tuple(self._solution(plan, last, bound) for plan in shown)
        values, runs = np.array([plan.values for plan in shown]), []
        for weight, plan in zip(job.weights, chosen, strict=True):
            index = int(
                ((plan.values - values) / last.archive.precision.step).max(axis=1).argmin()
            )  # or one as good
            verdict = last.outcomes[weight].verdict if weight in last.outcomes else "not_needed"
            runs.append(
                Run(weight.lambdas, weight.rho, index, _score(weight, solutions[index], ideal), verdict)
            )

        target, status = self._target(solutions, bound_on_cost), last.status
        statuses = [step.status for step in steps]
        if status == "optimal" and ("within_gap" in statuses or (target and target.cost_bound < target.cost)):
            status = "within_gap"
        precision = last.archive.precision
        attained = bool((np.array(_gaps(solutions[0], bound)) <= precision.resolution / 2).all())
        return Result(
            status=status,
            method=job.options.method,
            solvers=job.solver.used,
            total_demand=job.instance.points.total,
            ideal_point=ideal,
            ideal_bound=bound,
            ideal_attained=attained and solutions[0].proven_pareto,
            complete=(attained and solutions[0].proven_pareto) or last.archive.whole_front,
            resolution=float(precision.resolution.max()),
            solutions=solutions,
            runs=tuple(runs),
            warnings=(*self._advice(), *job.solver.warnings),
            curve=tuple(map(self._curve_step, range(len(steps)), steps, on_curve)) if job.steps else None,
            target=target,
            today=self._today,
            seconds=round(time.monotonic() - self._started, 3),
        )

    def _describe(self, plans: Iterable[tuple[_Snapshot, Incumbent]]) -> None:
        job, wanted = self._job, {(sites := step.sites_of(plan)).tobytes(): sites for step, plan in plans}
        self._described = {key: plan for key, plan in self._described.items() if key in wanted}
        if new := {key: sites for key, sites in wanted.items() if key not in self._described}:
            site_of = sites_of_bays(job.instance)
            sites = site_of[np.concatenate([*new.values()])]
            evaluator = Evaluator(job.instance, sites, job.coverage, job.max_pairs)
            self._described |= {key: evaluator.detail(site_of[bays]).plan for key, bays in new.items()}
            self._today = evaluator.today.as_today if evaluator.today else None

    def _plan(self, step: _Snapshot, plan: Incumbent) -> Plan:
        return self._described[step.sites_of(plan).tobytes()]

    def _advice(self) -> tuple[str, ...]:
        if self._warnings is None:
            assert self._job.coverage
            self._warnings = find_warnings(self._job.instance, self._job.coverage)
        return self._warnings

    def _ideal_and_bound(self, step: _Snapshot) -> tuple[Figures, Figures]:
        archive = step.archive
        ideal = tuple(self._plan(step, plan).covered_demand[k] for k, plan in enumerate(step.leaders))
        bound = _bound(archive)
        is_settled = [archive.whole_front or archive.is_settled(k) for k in range(len(ideal))]
        return ideal, tuple(ideal[k] if is_settled[k] else max(bound[k], ideal[k]) for k in range(len(ideal)))

    def _solution(self, plan: Incumbent, step: _Snapshot, bound: Figures) -> Solution:
        described = self._plan(step, plan)
        shortfall = figures.largest_gap(described.covered_demand, bound)
        return Solution(
            **vars(described), proven_pareto=step.archive.is_proven_pareto(plan), shortfall=shortfall
        )

    def _curve_step(self, index: int, step: _Snapshot, plan: Incumbent | None) -> CurveStep:
        assert self._job.options.curve
        limit = self._job.options.curve[index]
        if plan:
            ideal, bound = self._ideal_and_bound(step)
            return CurveStep.at(limit, step.status, ideal, bound, self._solution(plan, step, bound))
        if step.archive.whole_front:
            return CurveStep.at(limit, "infeasible")
        return CurveStep.at(limit, step.status, None, _bound(step.archive))

    def _target(self, solutions: Sequence[Solution], bound: float) -> Target | None:
        job = self._job
        if job.options.target_share is None:
            return None
        cost = max(solution.cost[job.instance.shape.likely] for solution in solutions)
        return Target(
            job.options.target_share, cost, cost if is_same_cost(bound, cost) else figures.clean(bound, 12)
        )


def _rising(steps: list[_Snapshot]) -> list[_Snapshot]:
    """On a nested curve, a step's plan serves every larger step, and its bound every smaller one."""
    for smaller, larger in pairwise(steps):
        if larger.status not in ("optimal", "within_gap"):
            larger.archive.learn_from(smaller.archive)
    for larger, smaller in pairwise(reversed(steps)):
        if not smaller.archive.problem.has_same_rows_as(larger.archive.problem):
            continue
        bound = larger.archive.best if larger.archive.whole_front else larger.archive.bound
        smaller.archive.bound = np.minimum(smaller.archive.bound, bound)
        smaller.archive.whole_front |= larger.archive.whole_front and not larger.archive.plans
    return steps


def _bound(archive: Archive) -> Figures:
    return figures.clean_all(archive.rounded(archive.bound) + archive.problem.secured)


def _distinct(plans: Iterable[Incumbent], archive: Archive) -> list[Incumbent]:
    """Without those that another equals or dominates, to the resolution."""
    half = archive.precision.resolution / 2
    kept: list[Incumbent] = []
    values: Floats = np.empty((0, len(half)))
    for plan in sorted(dict.fromkeys(plans), key=lambda plan: -plan.values.sum()):
        if not (values > plan.values - half).all(axis=1).any():
            apart = np.flatnonzero((values >= plan.values + half).any(axis=1))
            kept, values = [*(kept[index] for index in apart), plan], np.vstack([values[apart], plan.values])
    return kept


def _gaps(plan: Plan, target: Figures) -> list[float]:
    return [max(figures.difference(*pair), 0) for pair in zip(target, plan.covered_demand, strict=True)]


def _distance(plan: Plan, ideal: Figures) -> tuple[float, float, list[float]]:
    gaps = _gaps(plan, ideal)
    return max(gaps), figures.clean(math.fsum(gaps)), gaps


def _score(weight: Weight, plan: Plan, ideal: Figures) -> float:
    gaps = _gaps(plan, ideal)
    worst = max(weighting * gap for weighting, gap in zip(weight.lambdas, gaps, strict=True))
    return figures.clean(worst + weight.rho * math.fsum(gaps))


def before_any_search(job: Job, status: Status, started: float) -> Result | None:
    """The existing and required sites, if they are a plan: all there is before the coverage is known."""
    instance = job.instance
    sites = np.flatnonzero(instance.sites.required | instance.sites.existing)
    detail, total = evaluate(instance, sites, max_pairs=job.max_pairs), instance.points.total
    if job.options.target_share is not None or detail.violations:
        return None
    plan = detail.plan
    solution = Solution(
        **vars(plan), proven_pareto=False, shortfall=figures.largest_gap(plan.covered_demand, total)
    )

    def step_at(limit: Limit, step: Instance) -> CurveStep:
        if broken_limits(step, np.flatnonzero(step.staying)):
            return CurveStep.at(limit, "infeasible")
        if any(rule.violation(sites, detail.served) for rule in rules_of(step)):
            return CurveStep.at(limit, status, None, total)
        return CurveStep.at(limit, status, plan.covered_demand, total, solution)

    return Result(
        status=status,
        method=job.options.method,
        solvers=(),
        total_demand=total,
        ideal_point=plan.covered_demand,
        ideal_bound=total,
        ideal_attained=False,
        complete=False,
        resolution=figures.resolution(figures.last_decimal_place(instance.points.demand.ravel()), max(total)),
        solutions=(solution,),
        runs=tuple(Run(weight.lambdas, weight.rho, 0, 0.0, "not_needed") for weight in job.weights),
        warnings=find_warnings(instance, None),
        curve=tuple(map(step_at, job.options.curve or (), job.steps)) or None,
        today=detail.today.as_today if detail.today else None,
        seconds=round(time.monotonic() - started, 3),
    )
