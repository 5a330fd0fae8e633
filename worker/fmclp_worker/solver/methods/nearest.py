"""Among the plans with the covered demand of a solution, one of the least mean distance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules.base import Count, Floor, Restriction
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.methods.pareto_search import ParetoSearch
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.objectives.coverage import CoveredDemand
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Archive, Incumbent
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import BestComponent
from fmclp_worker.solver.problem.problem import Problem
from fmclp_worker.solver.problem.tidying import tidied
from fmclp_worker.solver.problem.ways import Ways

_NONE = np.empty(0, dtype=np.intp)


def break_ties(search: ParetoSearch, instance: Instance, ways: Ways, rules: Sequence[Restriction]) -> None:
    """For each plan that the finished search gives."""
    ties, done = _Ties(search, instance, ways, rules), set[Incumbent]()
    while waiting := [plan for plan in search.given_plans if plan not in done]:
        search.context.control.reach("ties", len(done), len(done) + len(waiting))
        done.add(waiting[0])
        if not ties.settle(waiting[0]):
            search.finish(tell=False)
    search.has_exact_ties = not search.archive.gap
    search.awaits_ties = False


class _Ties:
    def __init__(
        self, search: ParetoSearch, instance: Instance, ways: Ways, rules: Sequence[Restriction]
    ) -> None:
        self._search, self._instance, self._ways = search, instance, ways
        self._rules = [
            replace(it, least=np.append(it.least, 0)) if isinstance(it, Floor) else it for it in rules
        ]
        self._whole = self._problem(_NONE, _NONE)
        self._presolved = presolve(self._whole.domain)

    def settle(self, plan: Incumbent) -> bool:
        """False if a plan turned up that covers more, as may happen under a `gap`."""
        self._is_beaten = False
        self._plan, self._best = plan, self._search.archive.sites_of(plan)
        self._covered = plan.values + self._search.archive.problem.secured
        branches = [(_NONE, _NONE)]
        while branches and not self._is_beaten and self._ways.total(self._best):
            opened, closed = branches.pop()
            if (site := self._improve(opened, closed)) is not None:
                branches += [(opened, np.append(closed, site)), (np.append(opened, site), closed)]
        return not self._is_beaten

    def _problem(self, opened: Indices, closed: Indices) -> Problem:
        decided = [Count(sites, n, n) for sites, n in ((opened, len(opened)), (closed, 0)) if sites.size]
        return Problem.of(
            self._instance, self._ways.rows(opened, closed), CoveredDemand(), [*self._rules, *decided]
        )

    def _improve(self, opened: Indices, closed: Indices) -> int | None:
        """Among the plans with and without these sites. Gives one more to decide, if that is needed."""
        is_whole, gap, last = not (opened.size or closed.size), self._search.archive.gap, len(self._covered)
        problem = self._whole if is_whole else self._problem(opened, closed)
        archive, main = Archive(problem), self._search.context
        context = SearchContext(
            self._presolved if is_whole else presolve(problem.domain), archive, main.solver, main.control
        )
        floor = np.append(
            self._covered - problem.secured[:-1] - self._search.archive.precision.slack, -np.inf
        )

        def take_newest(_: Archive) -> None:
            if archive.plans and (archive.plans[-1].values >= floor).all():
                self._take(archive.sites_of(archive.plans[-1]))

        archive.offer(self._best)
        archive.on_change = take_newest
        take_newest(archive)
        while not context.domain.is_void and not self._is_beaten:
            margin = max(gap * self._ways.total(self._best), archive.precision.visible_step[-1])
            needed = self._ways.gain(self._best) - problem.secured[-1] + margin
            goal = BestComponent(
                component=last, floor=floor, least_score=needed, enough=needed if gap else np.inf
            )
            Subproblem(context, goal).run()
            if archive.best_score(goal) < needed:
                break
            leader = archive.sites_of(archive.leader(goal))
            self._take(leader)
            if (site := self._ways.site_in_doubt(leader, opened, closed)) is not None or not gap:
                return site
        return None

    def _take(self, sites: Indices) -> None:
        if self._ways.gain(sites) <= self._ways.gain(self._best):
            return
        search, whole = self._search, self._whole
        domain = replace(whole.domain, objective=_TrueGain(self._ways, whole.opened))
        plan = domain.plan_of(sites)
        values = domain.values(plan)
        if not self._ways.are_exact:
            plan, values = tidied(domain, plan, values)
        sites = np.union1d(domain.sites[plan], whole.opened)
        if ((values + whole.secured)[:-1] >= self._covered + search.archive.precision.visible_step).any():
            search.archive.offer(sites)
            self._is_beaten = True
        else:
            self._best, search.nearest = sites, search.nearest | {self._plan: sites}


class _TrueGain(CoveredDemand):
    """For tidying a plan that the rows may overrate."""

    is_additive = False

    def __init__(self, ways: Ways, opened: Indices) -> None:
        self._ways, self._opened = ways, opened

    def values(self, domain: Domain, plan: Indices) -> Floats:
        gain = self._ways.gain(np.append(domain.sites[plan], self._opened))
        return np.append(super().values(domain, plan)[:-1], gain)

    def surely_needed(self, domain: Domain, plan: Indices, values: Floats) -> Mask:
        return np.zeros(len(plan), dtype=bool)

    def may_replace(self, domain: Domain, plan: Indices, leaving: Indices, coming: Indices) -> Mask:
        return np.ones((len(leaving), len(coming)), dtype=bool)
