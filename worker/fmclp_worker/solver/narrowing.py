"""Closes sites by turns with finding better plans, since each makes the other go further."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.goals import BestComponent
from fmclp_worker.solver.heuristics import kicks
from fmclp_worker.solver.reductions import lagrangian, probing, shrink
from fmclp_worker.solver.reductions.lagrangian import Prices, Relaxation
from fmclp_worker.solver.search import Search

# All effort is counted in steps, never on the clock, so that the same request gives the same plans.
SMALL = 35  # sites; a solver is through with this few sooner than they can be narrowed
_STEPS = 150
_SHORTLIST = 4  # times the sites in a plan
_PROGRESS = 0.75  # another round follows if at most this share of the sites is left
_ROUNDS_PER_GAP = 50  # a round is one kick for each site in a plan
_MOST_ROUNDS = 60


class Narrowing:
    """The work on one component."""

    def __init__(self, search: Search, component: int) -> None:
        self._search, self._findings, self._check = search, search.findings, search.watch.check
        self._domain, self._component = search.domain, component
        self._relaxation: Relaxation | None = None

    def survey(self) -> None:
        """Bound the component, and look for good plans where the relaxation points."""
        domain, k, findings = self._domain, self._component, self._findings
        if len(domain) <= SMALL or findings.is_settled(k):
            return
        prices = self._relaxation.prices if self._relaxation else Prices.first_guess(domain, k)
        self._relaxation = lagrangian.relax(domain, k, findings.best[k], prices, _STEPS, self._check)
        # The plans that were closed off are no better than a known one.
        findings.lower_bound_to(k, max(self._relaxation.bound, findings.best[k]))
        kicks.improve(domain, k, self._relaxation.promise, domain.max_sites, findings, self._search.watch)

    def kernel(self, needed: Callable[[], float]) -> Domain:
        """A part of the domain that serves every plan that covers `needed` of the component.

        `needed` may rise as plans are found, up to one step above the best of them.
        """
        noise = self._findings.precision.noise
        while self._relaxation and len(self._domain) > SMALL:
            before = len(self._domain)
            self._solve_shortlist(self._relaxation, needed())
            kept = probing.probe(
                self._domain, self._component, needed() - noise, self._relaxation, self._check
            )
            self._domain = self._domain.keeping(kept)
            self._relaxation = replace(self._relaxation, promise=self._relaxation.promise[kept])
            if len(self._domain) > _PROGRESS * before and not self._try_harder(self._relaxation, needed):
                break
            self.survey()
        return shrink.shrink(self._domain)

    def _try_harder(self, relaxation: Relaxation, needed: Callable[[], float]) -> bool:
        """Whether a long local search raises the mark.

        Its length grows with the gap, counted in average sites: a wide gap is one that no proof closes soon.
        """
        domain, k, before = self._domain, self._component, needed()
        best = self._findings.best[k]
        gap = max(relaxation.bound - best, 0) * domain.max_sites / (best or 1)
        rounds = min(int(_ROUNDS_PER_GAP * gap**2), _MOST_ROUNDS)
        if rounds > 1:
            count = rounds * domain.max_sites
            kicks.improve(domain, k, relaxation.promise, count, self._findings, self._search.watch)
        return needed() > before

    def _solve_shortlist(self, relaxation: Relaxation, needed: float) -> None:
        """The best plan among the most promising sites is often the best of all."""
        size = _SHORTLIST * self._domain.max_sites + 5
        if (probing.bound_if_open(self._domain, relaxation) >= needed).sum() < max(2 * size, SMALL):
            return
        ranking = np.lexsort((relaxation.prices.profits(self._domain), relaxation.promise))
        shortlist = self._domain.keeping(np.isin(np.arange(len(ranking)), ranking[-size:]))
        self._search.sample(
            BestComponent.free(self._component, len(self._findings.bound)), shrink.shrink(shortlist)
        )
