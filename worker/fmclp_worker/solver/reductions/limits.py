"""What the budget implies."""

from dataclasses import replace

import numpy as np

from fmclp_worker.solver.domain import Domain


def drop_unaffordable(domain: Domain) -> Domain:
    """A site that breaks a limit on its own is in no plan, and one that covers nothing adds nothing."""
    useful = np.diff(domain.cover.indptr) > 0
    return domain.keeping(useful & (domain.cost <= domain.budget).all(axis=1) & (domain.max_sites > 0))


def tighten_limits(domain: Domain) -> Domain:
    """No plan has more sites than the cheapest that fit, and a row that the dearest keep binds no plan."""
    ascending = np.sort(domain.cost, axis=0)
    # The slack keeps a different order of summation from excluding a plan that fits exactly.
    fitting = (np.cumsum(ascending, axis=0) <= domain.budget * (1 + 1e-12)).all(axis=1)
    max_sites = min(domain.max_sites, int(fitting.sum()))
    binding = ascending[len(domain) - max_sites :].sum(axis=0) > domain.budget
    return replace(domain, cost=domain.cost[:, binding], budget=domain.budget[binding], max_sites=max_sites)
