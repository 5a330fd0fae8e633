"""No plan opens a site for nothing, and none shuts or moves an existing site for nothing."""

from collections.abc import Iterator

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.problem.domain import Domain

_NOISE = 1e-13


def tidied(domain: Domain, plan: Indices, values: Floats) -> tuple[Indices, Floats]:
    """A feasible plan that is as good as this one, and its values. Each round undoes a change."""
    while True:
        plan = _without_idle_sites(domain, plan, values)
        if domain.existing is None:
            return plan, values
        for other in _with_fewer_changes(domain, plan, domain.existing):
            if (
                domain.fits(other)
                and _is_as_good(better := domain.values(other), values)
                and domain.suffices(other)
            ):
                plan, values = np.sort(other), better
                break
        else:
            return plan, values


def _is_as_good(values: Floats, other: Floats) -> bool:
    return bool((values >= other * (1 - _NOISE)).all())


def _with_fewer_changes(domain: Domain, plan: Indices, existing: Mask) -> Iterator[Indices]:
    shut, new = np.setdiff1d(np.flatnonzero(existing), plan), plan[~existing[plan]]
    if len(plan) < domain.max_sites:
        yield from (np.append(plan, site) for site in shut)
    if shut.size and new.size:
        for leaving, coming in np.argwhere(domain.objective.may_replace(domain, plan, new, shut)):
            is_leaving = (plan == new[leaving]) | (domain.bays.first[plan] == new[leaving])
            yield np.append(plan[~is_leaving], domain.bays.of_site(shut[coming])[: is_leaving.sum()])


def _without_idle_sites(domain: Domain, plan: Indices, values: Floats) -> Indices:
    """Close, dearest first, the new sites that add nothing and that no rule needs."""
    is_needed = domain.objective.surely_needed(domain, plan, values)
    doubtful = plan[~(is_needed if domain.existing is None else is_needed | domain.existing[plan])]
    if not doubtful.size:
        return plan
    cover, times = domain.cover, domain.cover.times_covered(plan)
    for site in doubtful[np.lexsort((-doubtful, -domain.cost[doubtful].sum(axis=1)))].tolist():
        others = plan[plan != site]
        if domain.objective.is_additive:
            is_idle = bool((times[cover.rows_of(site)] > 1).all())
        else:
            is_idle = _is_as_good(domain.values(others), values)
        if is_idle and (not domain.counts or domain.suffices(others)):
            plan = others
            times[cover.rows_of(site)] -= 1
    return plan
