"""Closes the sites with which no plan can cover a needed amount of one component."""

from collections.abc import Callable

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.reductions.lagrangian import Prices, Problems, Relaxation

_BATCH_CELLS = 60_000
_STEPS = 20
# Probing goes on while it closes at least this share of a batch.
_WORTHWHILE = 0.3


def bound_if_open(domain: Domain, relaxation: Relaxation) -> Floats:
    """Opening a site that the relaxation leaves out lowers its bound by the profit that is displaced."""
    profits = relaxation.prices.profits(domain)
    displaced = max(float(np.sort(profits)[-domain.max_sites]), 0)
    return relaxation.bound - np.maximum(displaced - profits, 0)


def probe(
    domain: Domain, component: int, needed: float, relaxation: Relaxation, check: Callable[[], None]
) -> Mask:
    """The sites that stay: a site goes if, with it open, a true bound falls short of what is needed."""
    bounds = bound_if_open(domain, relaxation)
    kept = bounds >= needed
    least_promising_first = np.lexsort((relaxation.promise, bounds))
    waiting = least_promising_first[kept[least_promising_first]]
    size = max(_BATCH_CELLS // len(domain.demand), 8)
    for start in range(0, len(waiting), size):
        batch = waiting[start : start + size]
        rows = np.searchsorted(np.flatnonzero(kept), batch)
        survives = _probe_together(domain.keeping(kept), rows, component, needed, relaxation.prices, check)
        kept[batch] = survives
        if (~survives).mean() < _WORTHWHILE:
            break
    return kept


def _probe_together(
    domain: Domain, sites: Indices, component: int, needed: float, prices: Prices, check: Callable[[], None]
) -> Mask:
    demand = domain.demand[:, [component]]
    budget = 1 - domain.budget_shares[sites].T
    cheapest = np.cumsum(np.sort(domain.budget_shares, axis=0), axis=0)
    max_sites = np.full(len(sites), domain.max_sites - 1)
    for spent, left in zip(cheapest.T, budget, strict=True):
        max_sites = np.minimum(max_sites, np.searchsorted(spent, left + 1e-12, side="right"))
    problems = Problems.starting_at(
        demand=np.ascontiguousarray(demand * (1 - domain.cover[sites].toarray().T)),
        constant=np.full(len(sites), domain.secured[component] + demand.sum()),
        budget=budget,
        max_sites=max_sites,
        prices=prices,
    )
    alive = np.arange(len(sites))
    # Aiming a little below the need makes a bound cross it rather than creep up to it.
    aim = needed * (1 - 0.02 / domain.max_sites)
    for _ in range(_STEPS):
        check()
        bounds, chosen = problems.bounds(domain)
        if not (still := bounds >= needed).all():
            alive, problems = alive[still], problems.keeping(still)
            bounds, chosen = bounds[still], chosen.compress(still, axis=1)
        if not alive.size:
            break
        problems.step(domain, chosen, 1.3 * (bounds - aim), needed)
    return np.isin(np.arange(len(sites)), alive)
