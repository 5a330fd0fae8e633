"""Memetic search: better plans from many short runs, whose best parts are put together.

One long run gains little over a short one, while two good plans are nearly always good in different places.
A line of plans improves by rounds of runs until it stalls, and then a new line starts from nothing. The best
of all lines are recombined in turn, and the very best is solved anew district by district.
"""

from dataclasses import replace
from math import sqrt

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.control import LANES
from fmclp_worker.solver.local_search import portfolio
from fmclp_worker.solver.local_search.crossover import cross
from fmclp_worker.solver.local_search.districts import DistrictSearch
from fmclp_worker.solver.local_search.greedy import greedy_plan
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal

_FIRST_MOVES, _USUAL_MOVES = 400, 2_000  # of a run, for each site of a plan
_SLOWER_AFTER = 3e5  # such moves in all; from then on the runs grow
_MODEL_PAIRS = 60_000  # in a plan; larger ones are crossed, not recombined in a model
_ELITE = 8
_FOR_DISTRICTS = 0.5  # of the effort of the runs


class MemeticSearch:
    def __init__(self, context: SearchContext, goal: Goal, domain: Domain) -> None:
        self._context, self._goal, self._line = context, goal, context
        self._start = self._leader(context, domain)
        if not len(self._start):
            self._start = greedy_plan(domain, goal.slopes.sum(axis=0))
        pairs = domain.cover.sizes[self._start].sum() * domain.objective.model_size
        self._is_large = pairs > _MODEL_PAIRS
        styles = portfolio.ANNEALING
        if domain.objective.is_additive and (not self._is_large or goal.enough < np.inf):
            styles += portfolio.TABU
        self._portfolio = portfolio.Portfolio(styles, context.control)
        self._elite: list[tuple[float, Indices]] = []
        self._districts = DistrictSearch(goal, context.control)
        self._rounds = 0
        self._moves = self._moves_before_line = 0.0

    def run_round(self, relaxation: Relaxation) -> float:
        """One round. Returns its moves for each site of a plan."""
        domain, line, goal = relaxation.domain, self._line, self._goal
        start = self._leader(line, domain) if line.archive.plans else self._start
        size, before = max(len(start), 1), line.archive.best_score(goal)
        usual = float((domain.cover.times_covered(start) > 0) @ relaxation.relaxed.weights) / size
        scale = sqrt(usual * min(max(relaxation.marginal, 0.02 * usual), usual))
        moves = _FIRST_MOVES * 3.0 ** min(self._rounds, 12)
        moves = min(
            moves, _USUAL_MOVES * sqrt(1 + self._moves / _SLOWER_AFTER) * (10 if self._is_large else 1)
        )
        runs = LANES if self._rounds and not self._is_large else 2
        found = self._portfolio.run_round(relaxation, start, scale, int(moves * size), runs)
        self._rounds, self._moves, self._start = (
            self._rounds + 1,
            self._moves + runs * moves,
            domain.plan_of(found[0]),
        )
        for sites in found:
            line.archive.offer(sites)
        if self._is_large:
            self._cross(relaxation, [*map(domain.plan_of, found), start])
        else:
            leader = self._leader(line, domain)
            if self._rounds == 1:  # the best plan among the most promising sites is often the best of all
                found.append(domain.sites[np.argsort(-relaxation.promise)[: min(3 * size, size + 30)]])
            line.recombine(goal, [domain.sites[start], domain.sites[leader], *found, *line.hints])
            if self._rounds > 1 and line.archive.best_score(goal) <= before and line.archive.plans:
                self._start_a_line(relaxation, size)
                return runs * moves + self._search_districts(domain, size)
        return runs * moves

    def _leader(self, line: SearchContext, domain: Domain) -> Indices:
        sites = line.archive.nearest(self._goal).sites if line.archive.plans else np.empty(0, dtype=np.intp)
        return domain.plan_of(sites)[: domain.max_sites]

    def _cross(self, relaxation: Relaxation, plans: list[Indices]) -> None:
        domain = relaxation.domain
        for plan in plans if domain.objective.is_additive else ():
            child = cross(domain, relaxation.relaxed.weights, self._leader(self._line, domain), plan)
            self._line.archive.offer(domain.sites[child])

    def _start_a_line(self, relaxation: Relaxation, size: int) -> None:
        context, goal, ended = self._context, self._goal, self._line.archive
        newest = ended.best_score(goal), ended.nearest(goal).sites
        others = [entry for entry in self._elite if entry[0] != newest[0]]
        if others:
            best = context.archive.nearest(goal).sites
            context.recombine(goal, [best, newest[1], *(sites for _, sites in others), *context.hints])
        self._elite = sorted([newest, *others], key=lambda entry: -entry[0])[:_ELITE]
        self._line = replace(context, archive=self._side_archive(), hints=[])
        draws = np.random.default_rng(self._rounds).exponential(size=len(relaxation.promise))
        self._start = np.argsort(draws / (relaxation.promise + 1e-12))[
            : min(size, relaxation.domain.max_sites)
        ]

    def _search_districts(self, domain: Domain, size: int) -> float:
        """Returns the effort, in moves for each site of a plan."""
        moves, self._moves_before_line = self._moves - self._moves_before_line, self._moves
        archive = self._side_archive()
        archive.adopt(self._context.archive.nearest(self._goal))
        return self._districts.improve(archive, domain, _FOR_DISTRICTS * moves * size) / size

    def _side_archive(self) -> Archive:
        """An empty one that has no `gap`, and passes its plans on."""
        own = Archive(self._context.archive.problem)
        own.on_change = lambda _: self._context.archive.adopt(own.plans[-1])
        return own
