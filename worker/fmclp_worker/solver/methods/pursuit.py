"""The work on one goal: bounds and good plans by turns, and then the proof.

All effort is counted in steps, never on the clock, so that the same request gives the same plans.
"""

from math import exp

import numpy as np

from fmclp_worker.solver.bounds import probing, tree
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import BestComponent, Goal
from fmclp_worker.solver.reductions import shrink
from fmclp_worker.solver.search.breeder import Breeder
from fmclp_worker.solver.search.neighbours import climb
from fmclp_worker.solver.workshop import Workshop

SMALL = 35  # sites; a solver is through with this few sooner than they can be narrowed
_FIRST_STEPS, _MOST_STEPS = 60, 2_500  # of the relaxation
_MOST_PATIENCE, _PATIENCE_WITHOUT_PLAN = 3e7, 5e4  # moves for each site of a plan
_ROUND = 1_000  # likewise
_QUICKLY_PROVEN = 240  # sites
_HOPELESS = 4  # a hardness
_PROGRESS = 0.75  # another round of probing follows if at most this share of the sites is left


class Pursuit:
    def __init__(self, workshop: Workshop, goal: Goal, least_hardness: float = 0.0) -> None:
        """`least_hardness` is for a caller who knows of a gap that the goal's own bound cannot show."""
        self._least_hardness = least_hardness
        self.goal, self._workshop = goal, workshop
        self._findings, self._watch = workshop.findings, workshop.watch
        self.bound = np.inf  # no plan scores more
        self._relaxation: Relaxation | None = None
        self._breeder: Breeder | None = None
        self._steps = int(_FIRST_STEPS * (1 + max(workshop.domain.max_sites, 0) / 100) ** 0.35)
        self._moves = self._fruitless = 0.0  # for each site of a plan: in all, and since the last better plan

    @property
    def needed(self) -> float:
        return self._findings.score_to_beat(self.goal)

    @property
    def is_done(self) -> bool:
        findings = self._findings
        self.bound = min(self.bound, float(self.goal.score(findings.bound + findings.precision.noise / 4)))
        return findings.whole_front or self.bound < self.needed

    @property
    def is_exact(self) -> bool:
        """Whether no plan is proven to score better at all, whatever the `gap`."""
        findings, goal = self._findings, self.goal
        return self.bound <= max(findings.best_score(goal) + goal.step(findings.precision), goal.least_score)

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
        if self.is_done or len(self._workshop.domain) <= SMALL:
            return False
        if not (relaxation := self._relaxation):
            return True
        sites, size = int((relaxation.ceiling >= self.needed).sum()), max(relaxation.domain.max_sites, 1)
        hardness = self.hardness
        if relaxation.domain.capacity is not None:  # the model has a variable for each pair, not each site
            pairs = int(relaxation.domain.cover.sizes[relaxation.ceiling >= self.needed].sum())
            sites, hardness = max(sites, pairs // 20), max(hardness, 1)
        # In moves for each site of a plan: a fraction of what proofs of this hardness and size tend to take.
        by_size = (sites / _QUICKLY_PROVEN) ** 5 * max(hardness, 1) ** 3 * 1e4 / size
        patience = min(100 * exp(17 * hardness), by_size, _MOST_PATIENCE)
        if not self._findings.plans:
            patience = min(patience, _PATIENCE_WITHOUT_PLAN)  # there may be none
        # The plans of earlier goals are good for this one too, unless its proof is worth a whole round.
        return self._fruitless + (_ROUND if self._workshop.has_searched else 0) < patience

    def run(self) -> None:
        while self.is_eager:
            self.advance()
        self.prove()

    def advance(self) -> None:
        """One round: a tighter bound where that is due, and a search where the relaxation points."""
        before = self._findings.best_score(self.goal)
        if not self._relaxation:
            climb(self._workshop, self.goal)
        relaxation = self._relaxation or self._relax()
        # The next, longer descent is due once the search has taken about as long as that will.
        is_due = self._moves * relaxation.domain.max_sites > 6 * self._steps * len(relaxation.domain)
        if is_due and 3 * self._steps <= _MOST_STEPS:
            self._steps *= 3
            self._tighten(relaxation)
        if self.is_eager:
            self._search(relaxation)
        if self._findings.best_score(self.goal) > before:
            self._fruitless = 0
        self._watch.check()

    def prove(self) -> None:
        kernel = self._workshop.domain if self.is_done else self.narrow()
        if self.is_done:
            return
        solver, columns = self._workshop.solver, len(kernel) + len(kernel.demand)
        if self._relaxation and tree.suits(self._relaxation) and solver.falls_to_highs(columns):
            self._steps *= 3
            self._tighten(self._relaxation)
            branches = tree.Tree(self._relaxation, self._watch)
            while branches.bound >= self.needed:
                for part in branches.advance(self.needed):
                    self._workshop.ask(self.goal, part).answer()
                self._lower_bound_to(branches.bound)
        else:
            self._workshop.ask(self.goal, kernel).answer(self._lower_bound_to)
        self._lower_bound_to(-np.inf)

    def narrow(self) -> Domain:
        """A part of the domain that serves every plan which reaches the needed score."""
        if len(self._workshop.domain) <= SMALL:
            return self._workshop.domain
        relaxation = self._relaxation or self._relax()
        while not self.is_done:
            relaxation.keep(relaxation.ceiling >= self.needed)
            if (before := len(relaxation.domain)) <= SMALL:
                break
            probing.probe(relaxation, self.needed, self._watch)
            relaxation.keep(relaxation.ceiling >= self.needed)
            if not SMALL < len(relaxation.domain) <= _PROGRESS * before:
                break
            relaxation.tighten(_FIRST_STEPS, self.needed, self._watch)
            self._lower_bound_to(relaxation.bound)
        return relaxation.domain

    def _relax(self) -> Relaxation:
        workshop, domain = self._workshop, self._workshop.domain
        # Rows that the goal does not see can go, and then more sites give way to others.
        matters = self.goal.slopes.any(axis=0) | (self.goal.floor > 0)
        matters |= self.goal.wants_all or domain.least is not None
        self._rows = np.flatnonzero(domain.demand[:, matters].any(axis=1) | bool(domain.floors))
        if len(self._rows) < 0.8 * len(domain.demand):
            domain = shrink.without_needless_sites(domain.on_rows(self._rows))
        else:
            self._rows = np.arange(len(domain.demand))
        shares = None if workshop.price_shares is None else workshop.price_shares[self._rows]
        self._relaxation = Relaxation(domain, self.goal, self._findings.bound, shares)
        self._tighten(self._relaxation)
        return self._relaxation

    def _tighten(self, relaxation: Relaxation) -> None:
        try:
            relaxation.tighten(self._steps, self.needed, self._watch)
        finally:
            self._lower_bound_to(relaxation.bound)
        shares = self._workshop.price_shares
        shares = np.full(len(self._workshop.domain.demand), 0.5) if shares is None else shares.copy()
        shares[self._rows] = relaxation.price_shares
        self._workshop.price_shares = shares

    def _lower_bound_to(self, bound: float) -> None:
        """The bound is on the plans that reach the needed score; the others are below that."""
        findings, goal = self._findings, self.goal
        if (needed := self.needed) == np.inf:
            return
        self.bound = min(self.bound, max(bound, float(np.nextafter(needed, -np.inf))))
        if isinstance(goal, BestComponent) and goal.is_free:
            is_settled = self.bound < findings.best[goal.component] + goal.step(findings.precision)
            findings.lower_bound_to(
                goal.component, findings.best[goal.component] if is_settled else self.bound
            )

    def _search(self, relaxation: Relaxation) -> None:
        if not self._breeder:
            self._breeder = Breeder(self._workshop, self.goal, relaxation.domain)
        moves = self._breeder.breed(relaxation)
        self._workshop.has_searched = True
        self._moves, self._fruitless = self._moves + moves, self._fruitless + moves
        climb(self._workshop, self.goal)
