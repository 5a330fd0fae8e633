"""One scalar goal: bounds and good plans by turns, and then the proof.

All effort is counted in steps, never on the clock, so that the same request gives the same plans.
"""

from math import exp

import numpy as np

from fmclp_worker.solver.bounds import probing
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.local_search.memetic import MemeticSearch
from fmclp_worker.solver.local_search.neighbours import climb
from fmclp_worker.solver.presolve.rounds import without_needless_sites
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import BestComponent, Goal
from fmclp_worker.solver.tree import covering

_FIRST_STEPS, _MOST_STEPS = 60, 1_600  # of the relaxation
_MOST_PATIENCE, _PATIENCE_WITHOUT_PLAN = 3e7, 5e4  # moves for each site of a plan
_ROUND = 1_000  # likewise
_GROWTH = 14  # of a proof, with its hardness
_QUICK_ROOT = 20  # sites to open; with more, the first LP alone is worth some search
_HOPELESS = 4  # a hardness
_PROGRESS = 0.75  # another round of probing follows if at most this share of the sites is left


class Subproblem:
    def __init__(self, context: SearchContext, goal: Goal, least_hardness: float = 0.0) -> None:
        """`least_hardness` is for a caller who knows of a gap that the goal's own bound cannot show."""
        self._least_hardness = least_hardness
        self.goal, self._context = goal, context
        self._archive, self._control = context.archive, context.control
        self.bound = np.inf  # no plan scores more
        self._relaxation: Relaxation | None = None
        self._memetic: MemeticSearch | None = None
        self._steps = int(_FIRST_STEPS * (1 + max(context.domain.max_sites, 0) / 100) ** 0.35)
        self._moves = self._fruitless = 0.0  # for each site of a plan: in all, and since the last better plan

    @property
    def needed(self) -> float:
        return self._archive.score_to_beat(self.goal)

    @property
    def is_done(self) -> bool:
        archive = self._archive
        self.bound = min(self.bound, float(self.goal.score(archive.bound + archive.precision.noise / 4)))
        return archive.whole_front or self.bound < self.needed

    @property
    def is_exact(self) -> bool:
        """Whether no plan is proven to score better at all, whatever the `gap`."""
        archive, goal = self._archive, self.goal
        return self.bound <= max(archive.best_score(goal) + goal.step(archive.precision), goal.least_score)

    @property
    def hardness(self) -> float:
        """The gap, counted in sites. A proof takes longer exponentially in this."""
        if self.is_done or not self._relaxation:
            return 0.0
        gap = (self._relaxation.bound - self.needed) / (self._relaxation.marginal or np.inf)
        return min(max(gap, self._least_hardness), _HOPELESS)

    @property
    def is_eager(self) -> bool:
        """Whether to search on before the proof, which is the more worthwhile the longer that will take."""
        if self.is_done or self._context.domain.is_small:
            return False
        if not (relaxation := self._relaxation):
            return True
        domain, size = relaxation.domain, max(relaxation.domain.max_sites, 1)
        effort, hardness = domain.objective.proof_effort(
            domain, relaxation.ceiling >= self.needed, self.hardness
        )
        # In moves for each site of a plan: a fraction of what proofs of this hardness and size tend to take.
        by_size = effort * max(hardness, 1) ** 3 * 1e4 / size
        at_root = 100 * max(size / _QUICK_ROOT, 1) ** 2
        patience = min(at_root * exp(_GROWTH * hardness), by_size, _MOST_PATIENCE)
        if not self._archive.plans:
            patience = min(patience, _PATIENCE_WITHOUT_PLAN)  # there may be none
        # The plans of earlier goals are good for this one too, unless its proof is worth a whole round.
        return self._fruitless + (_ROUND if self._context.has_searched else 0) < patience

    def run(self) -> None:
        while self.is_eager:
            self.advance()
        self.prove()

    def advance(self, insisting: bool = False) -> None:
        """One round: a tighter bound where that is due, and a search where the relaxation points."""
        before = self._archive.best_score(self.goal)
        if not self._relaxation:
            climb(self._context, self.goal)
        relaxation = self._relaxation or self._relax()
        # The next, longer descent is due once the search has taken about as long as that will.
        sites = np.count_nonzero(relaxation.domain.bays.first == np.arange(len(relaxation.domain)))
        is_due = self._moves * relaxation.domain.max_sites > 6 * self._steps * sites
        if is_due and 3 * self._steps <= _MOST_STEPS:
            self._steps *= 3
            self._tighten(relaxation)
        if self.is_eager or (insisting and not self.is_done):
            self._search(relaxation)
        if self._archive.best_score(self.goal) > before:
            self._fruitless = 0
        self._control.check()

    def prove(self) -> None:
        kernel = self._context.domain if self.is_done else self.narrow()
        if self.is_done:
            return
        self._context.ask(self.goal, kernel).answer(self._lower_bound_to)
        self._lower_bound_to(-np.inf)

    def narrow(self) -> Domain:
        """A part of the domain that serves every plan which reaches the needed score."""
        if self._context.domain.is_small:
            return self._context.domain
        relaxation = self._relaxation or self._relax()
        while not self.is_done:
            relaxation.keep(relaxation.ceiling >= self.needed)
            if (before := relaxation.domain).is_small or not self._is_worth_probing(before):
                break
            probing.probe(relaxation, self.needed, self._control)
            relaxation.keep(relaxation.ceiling >= self.needed)
            if relaxation.domain.is_small or len(relaxation.domain) > _PROGRESS * len(before):
                break
            relaxation.tighten(_FIRST_STEPS, self.needed, self._control)
            self._lower_bound_to(relaxation.bound)
        return relaxation.domain

    def _is_worth_probing(self, kernel: Domain) -> bool:
        """The tree's own LP closes those sites sooner."""
        return not (covering.suits(kernel, self.goal) and self._context.solver.is_highs)

    def _relax(self) -> Relaxation:
        context, domain = self._context, self._context.domain
        # Rows that the goal does not see can go, and then more sites give way to others.
        matters = self.goal.slopes.any(axis=0) | (self.goal.floor > 0)
        matters |= self.goal.wants_all or domain.least is not None
        self._rows = np.flatnonzero(domain.demand[:, matters].any(axis=1) | bool(domain.floors))
        if len(self._rows) < 0.8 * len(domain.demand):
            domain = without_needless_sites(domain.on_rows(self._rows))
        else:
            self._rows = np.arange(len(domain.demand))
        shares = None if context.price_shares is None else context.price_shares[self._rows]
        self._relaxation = Relaxation(domain, self.goal, self._archive.bound, shares)
        self._tighten(self._relaxation)
        return self._relaxation

    def _tighten(self, relaxation: Relaxation) -> None:
        try:
            relaxation.tighten(self._steps, self.needed, self._control)
        finally:
            self._lower_bound_to(relaxation.bound)
        shares = self._context.price_shares
        shares = np.full(len(self._context.domain.demand), 0.5) if shares is None else shares.copy()
        shares[self._rows] = relaxation.price_shares
        self._context.price_shares = shares

    def _lower_bound_to(self, bound: float) -> None:
        """The bound is on the plans that reach the needed score; the others are below that."""
        archive, goal = self._archive, self.goal
        if (needed := self.needed) == np.inf:
            return
        self.bound = min(self.bound, max(bound, float(np.nextafter(needed, -np.inf))))
        if isinstance(goal, BestComponent) and goal.is_free:
            is_settled = self.bound < archive.best[goal.component] + goal.step(archive.precision)
            archive.lower_bound_to(goal.component, archive.best[goal.component] if is_settled else self.bound)

    def _search(self, relaxation: Relaxation) -> None:
        if not self._memetic:
            self._memetic = MemeticSearch(self._context, self.goal, relaxation.domain)
        moves = self._memetic.run_round(relaxation)
        self._context.has_searched = True
        self._moves, self._fruitless = self._moves + moves, self._fruitless + moves
        climb(self._context, self.goal)
