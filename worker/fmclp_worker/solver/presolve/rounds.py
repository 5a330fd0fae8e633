"""The reductions that hold for every goal, applied until they stop paying."""

from fmclp_worker.solver.presolve import dominance, limits, merging
from fmclp_worker.solver.problem.domain import Domain


def simplify(domain: Domain) -> Domain:
    """Those that still hold if `max_sites` or the budget is lowered afterwards."""
    domain = merging.merge_rows(limits.drop_useless(domain))
    smaller = dominance.drop_dominated(domain)
    return merging.merge_rows(smaller) if len(smaller) < len(domain) else domain


def presolve(domain: Domain) -> Domain:
    domain = limits.tighten_limits(limits.drop_useless(domain))
    # Merging changes no site's rivals, so only a budget row that goes can make more sites dominated.
    while not domain.is_void:
        before, domain = len(domain.budget), limits.tighten_limits(simplify(domain))
        if len(domain.budget) == before:
            break
    return domain


def without_needless_sites(domain: Domain) -> Domain:
    """The rows stay as they are."""
    return dominance.drop_dominated(limits.drop_useless(domain))
