"""The reductions that hold for every goal, applied until they stop paying."""

from fmclp_worker.solver.domain import Domain
from fmclp_worker.solver.reductions import dominance, limits, merging


def shrink(domain: Domain) -> Domain:
    domain = limits.tighten_limits(limits.drop_unaffordable(domain))
    domain = merging.merge_points(domain)
    # Merging changes no site's rivals, so only a budget row that goes can make more sites dominated.
    while True:
        smaller = limits.tighten_limits(dominance.drop_dominated(domain))
        if len(smaller) < len(domain):
            smaller = merging.merge_points(smaller)
        if len(smaller.budget) == len(domain.budget):
            return smaller
        domain = smaller
