"""Iterated local search, led by the relaxation's view of which sites are promising."""

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.findings import Findings
from fmclp_worker.solver.heuristics import swaps
from fmclp_worker.solver.watch import Watch

# A kick that loses this share of an average site's demand is kept about one time in three.
_TEMPERATURE = 0.02


def improve(
    domain: Domain, component: int, promise: Floats, kicks: int, findings: Findings, watch: Watch
) -> None:
    """Force a promising site open, climb, and go on from there unless the plan got much worse."""
    if not swaps.suits(domain):
        return
    random = np.random.default_rng(kicks)  # seeded, so that the same request gives the same plans
    search = swaps.Swaps(domain, np.ascontiguousarray(domain.demand[:, component]))
    search.become(domain.rows_of(findings.plans[findings.values[:, component].argmax()].sites))
    search.climb()
    findings.offer(domain, search.plan)
    plan, value, record = search.plan, search.value, search.value

    for kick in range(kicks):
        watch.check()
        if findings.is_settled(component):
            return
        chances = promise + 1e-9
        chances[plan] = 0
        if not chances.any():
            return
        site = int(np.searchsorted(np.cumsum(chances), random.random() * chances.sum()))
        search.force_open(min(site, len(domain) - 1))
        search.climb(keep=site)
        if search.value > record:
            search.climb()
            findings.offer(domain, search.plan)
            record = search.value
        temperature = _TEMPERATURE * record / max(len(plan), 1) * (1 - kick / kicks)
        if search.value >= value - temperature * random.exponential():
            plan, value = search.plan, search.value
        else:
            search.become(plan)
