"""The figures of a plan, always worked out from its open sites alone."""

from dataclasses import dataclass

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import MAX_COVERING_PAIRS, find_coverage, pair_distances
from fmclp_worker.model.fuzzy import at_most, central
from fmclp_worker.model.instance import Instance, name_some
from fmclp_worker.model.result import Plan

UNCOVERED = -1


@dataclass(frozen=True, eq=False)
class PlanDetail:
    """A plan, the limits that it breaks and the site that serves each point."""

    plan: Plan
    violations: tuple[str, ...]
    sites: Indices  # the open sites, in input order
    serving_site: Indices  # per point, the nearest open site that covers it, or UNCOVERED
    distance: Floats  # points × K, to that site; NaN where uncovered

    @property
    def feasible(self) -> bool:
        return not self.violations


def describe(instance: Instance, sites: Indices, covered: Mask, total_demand: figures.Figures) -> Plan:
    """The plan that opens `sites` (in input order) and so covers the points `covered`."""
    demand = figures.total(instance.points.demand[covered])
    return Plan(
        open_sites=tuple(instance.sites.ids[site] for site in sites),
        covered_demand=demand,
        covered_share=figures.shares(demand, total_demand),
        cost=figures.total(instance.sites.cost[sites]),
        covered_points=int(covered.sum()),
    )


def evaluate(instance: Instance, sites: Indices, *, max_pairs: int = MAX_COVERING_PAIRS) -> PlanDetail:
    """The detail of any plan, feasible or not. Of two sites equally near, the earlier one serves."""
    sites = np.unique(np.asarray(sites, dtype=np.intp))
    pairs = find_coverage(instance, sites, max_pairs=max_pairs).tocoo()
    pair_sites, pair_points = sites[pairs.row], pairs.col.astype(np.intp)
    distances = pair_distances(instance, pair_sites, pair_points)
    order = np.lexsort((central(distances), pair_points))
    nearest = order[np.diff(pair_points[order], prepend=-1) > 0]

    serving_site = np.full(len(instance.points.ids), UNCOVERED)
    serving_site[pair_points[nearest]] = pair_sites[nearest]
    distance = np.full(instance.points.demand.shape, np.nan)
    distance[pair_points[nearest]] = distances[nearest]
    plan = describe(instance, sites, serving_site != UNCOVERED, figures.total(instance.points.demand))
    return PlanDetail(plan, find_violations(instance, sites), sites, serving_site, distance)


def find_violations(instance: Instance, sites: Indices) -> tuple[str, ...]:
    """A sentence for each limit that opening `sites` breaks."""
    violations = []
    cost = figures.total(instance.sites.cost[sites])
    if instance.budget is not None and not at_most(np.array(cost), instance.budget):
        excess = figures.difference(*max(zip(cost, instance.budget, strict=True), key=lambda c: c[0] - c[1]))
        violations.append(
            f"The cost {figures.show(cost)} passes the budget {figures.show(instance.budget)} "
            f"by up to {figures.show([excess])}."
        )
    if instance.max_sites is not None and len(sites) > instance.max_sites:
        violations.append(f"The plan opens {len(sites)} of the sites, and max_sites is {instance.max_sites}.")
    closed = np.setdiff1d(np.flatnonzero(instance.sites.required), sites)
    if closed.size:
        violations.append(f"The plan leaves required sites closed: {name_some(instance.sites.ids, closed)}.")
    return tuple(violations)
