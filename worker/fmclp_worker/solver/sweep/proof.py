"""Finds every Pareto plan in some zones, or gives up before that takes as long as the trees would.

Effort is counted in the units of `labels`, for each covering pair of the sites that are left.
"""

from collections.abc import Callable

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.sweep.diagram import Diagram, can_hold
from fmclp_worker.solver.sweep.pricing import Pricing

_ROUNDS = 20, 70, 300  # steps of the relaxation
_PER_STEP = 0.5  # the effort of one, in one direction
# About what the trees take: at least, and for each zone, which grows with its gap in sites.
_FIRST_TREE, _FURTHER_TREE, _GROWTH, _WIDEST_GAP = 6_000, 400, 3, 1.0
_WITHIN_GAP = 0.05  # of that: one proof then serves many zones, and a better plan spares the hard ones
_OVERHEAD = 2_000  # of any model, in pairs
_FEW = 100  # sites, with which rough prices are worth a try
_BEAM, _WORTH_A_BEAM = 2_000, 100_000  # labels, and an effort
_WORTH_ANOTHER = 0.2  # new plans for each zone


def suits(domain: Domain) -> bool:
    return domain.objective.is_additive and len(domain) > 0


def search(
    context: SearchContext,
    directions: Floats,
    floors: Callable[[], Floats],
    improve: Callable[[], None],
) -> Floats:
    """The floors above which the archive then equals or dominates every plan: all, unless it gave up.

    `floors` is asked again whenever plans have been found, and may only rise. `improve` looks around those.
    """
    context.archive.offer(np.empty(0, dtype=np.intp))  # the one plan that no site's ceiling speaks for
    attempt = _Search(context, directions, floors)
    return floors() if attempt.run(improve) else attempt.priced_out


class _Search:
    def __init__(self, context: SearchContext, directions: Floats, floors: Callable[[], Floats]) -> None:
        self._archive, self._control = context.archive, context.control
        self._raised = context.domain.raised
        self._ask_floors, self._floors, self._pricing = floors, floors(), Pricing(context, directions)
        self._diagram: Diagram | None = None
        self._narrow()

    def run(self, improve: Callable[[], None]) -> bool:
        """Prices and plans are improved for as long as that takes less than the sweep would."""
        rough, fair, fine = _ROUNDS
        self._tighten(rough)
        if len(self._pricing.domain) <= _FEW and self._sweep(self._effort_of(fair)):
            return True
        self._tighten(fair)
        if self._sweep(self._effort_of(fine)):
            return True
        while (effort := self._effort_of_trees()) > _WORTH_A_BEAM:
            before = set(self._archive.plans)
            if self._sweep(effort, _BEAM):
                return True
            improve()
            self._floors = self._ask_floors()
            self._narrow()
            if len(set(self._archive.plans) - before) <= _WORTH_ANOTHER * len(self._floors):
                break
        self._tighten(fine)
        return self._sweep(self._effort_of_trees())

    def _effort_of(self, steps: int) -> float:
        return _PER_STEP * steps * len(self._pricing.directions)

    def _effort_of_trees(self) -> float:
        needed, duals = self._needed, self._pricing.duals
        if not duals or not len(needed):
            return 0.0
        factors = np.exp(_GROWTH * np.clip(duals.gaps(needed).min(axis=1), 0, _WIDEST_GAP))
        return float(_FIRST_TREE + _FURTHER_TREE * factors.sum() * (_WITHIN_GAP if self._archive.gap else 1))

    def _narrow(self) -> None:
        """Due whenever the floors or the prices have changed."""
        self._least = self._raised(np.maximum(self._floors, 0))
        needed = (1 - 1e-13) * self._least @ self._pricing.directions.T
        is_open = self._pricing.narrow(needed)
        self._needed, self.priced_out = needed[is_open], self._floors[~is_open]

    def _tighten(self, steps: int) -> None:
        if len(self._needed):
            self._pricing.tighten(steps, self._needed)
            self._narrow()

    def _sweep(self, effort: float, beam: int | None = None) -> bool:
        if not len(self._needed):
            return True
        domain, duals = self._pricing.domain, self._pricing.duals
        if not duals or not can_hold(domain, duals):
            return False
        if not self._diagram or self._diagram.domain is not domain:
            self._diagram = Diagram(domain)
        allowed = int(effort * (domain.cover.matrix.nnz + _OVERHEAD))
        plans, is_all = self._diagram.sweep(duals, self._needed, allowed, beam, self._control)
        return self._offer(domain, plans) and is_all

    def _offer(self, domain: Domain, plans: list[Indices]) -> bool:
        """False if one that matters breaks a limit by a rounding error: it may have ousted a sound one."""
        archive, are_kept = self._archive, True
        for plan in plans:
            self._control.check()
            archive.offer(domain.sites[plan])
            values = domain.values(plan)
            is_inside = (self._least <= values).all(axis=1).any()
            are_kept &= not (archive.is_new(values) and is_inside)
        return are_kept
