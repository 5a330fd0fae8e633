"""What the limits imply."""

from dataclasses import replace

import numpy as np

from fmclp_worker.solver.problem.domain import Counts, Domain, Floors
from fmclp_worker.solver.problem.objective import NO_BAY


def drop_useless(domain: Domain) -> Domain:
    """A site that breaks a limit, alone or beside those that must open, is in no plan.

    A new one that covers nothing only fills a count.
    """
    first = domain.bays.first
    useful, possible = domain.cover.sizes[first] > 0, np.asarray((domain.cost <= domain.budget).all(axis=1))
    if domain.existing is not None:
        useful |= domain.existing
    if counts := domain.counts:
        useful |= counts.members @ (counts.fewest > 0)
        must_open = counts.members @ (counts.fewest >= counts.members.sum(axis=0))
        is_full = counts.most - (1.0 * must_open) @ counts.members < 1
        possible &= ~np.where(must_open, counts.members @ (counts.most < 1), counts.members @ is_full)
    return domain.keeping(useful & possible[first] & (first != NO_BAY) & (domain.max_sites > 0))


def tighten_limits(domain: Domain) -> Domain:
    """The same plans, in fewer and tighter rows."""
    if domain.is_void:
        return domain
    return _without_slack_rows(_with_tight_budget(domain))


def _with_tight_budget(domain: Domain) -> Domain:
    """No plan has more sites than the cheapest that fit, and a row that the dearest keep binds no plan."""
    if not domain.budget.size:
        return domain
    ascending = np.sort(domain.cost, axis=0)
    # The slack keeps a different order of summation from excluding a plan that fits exactly.
    fitting = (np.cumsum(ascending, axis=0) <= domain.budget * (1 + 1e-12)).all(axis=1)
    most = min(domain.max_sites, int(fitting.sum()))
    binding = ascending[len(domain) - most :].sum(axis=0) > domain.budget
    # A row is also needless beside another in which no site takes a smaller share.
    shares = domain.budget_shares.T
    for row in reversed(np.flatnonzero(binding)):
        binding[row] = False
        binding[row] = not (shares[binding] >= shares[row]).all(axis=1).any()
    cost, budget, ascending = domain.cost[:, binding], domain.budget[binding], ascending[:, binding]
    if not budget.size:
        return replace(domain, cost=cost, budget=budget, max_sites=most)
    # If any smaller plan fits, only full plans are in doubt, and what all sites cost alike can be taken off
    # both sides. That tightens the LP, and brings costs that nearly tie far enough apart for a solver.
    common = np.clip(budget - ascending[len(domain) - most + 1 :].sum(axis=0), 0, ascending[0]) * (1 - 1e-9)
    return replace(domain, cost=cost - common, budget=budget - most * common, max_sites=most)


def _without_slack_rows(domain: Domain) -> Domain:
    counts, floors, most = domain.counts, domain.floors, domain.max_sites
    if counts:
        sizes = counts.members.sum(axis=0)
        if (np.diff(counts.members.indptr) == 1).all():  # each site is in one set
            most = min(most, int(np.minimum(counts.most, sizes).sum()))
        kept = np.flatnonzero((counts.fewest > 0) | (counts.most < np.minimum(sizes, most)))
        counts = (
            Counts(counts.members[:, kept], counts.fewest[kept], counts.most[kept]) if kept.size else None
        )
    if floors:
        kept = np.flatnonzero(floors.least > 0)
        floors = (
            Floors(floors.weights[:, kept], floors.least[kept], floors.component[kept]) if kept.size else None
        )
    return (
        replace(domain, counts=counts, floors=floors, max_sites=most)
        if domain.counts or domain.floors
        else domain
    )
