"""A first plan, at any size."""

import heapq

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.domain import Domain


def greedy_plan(domain: Domain, weights: Floats) -> Indices:
    """Open the site that gains most for what it uses up, until none fits."""
    uncovered = weights.copy()
    usage = np.maximum(domain.budget_shares.max(axis=1, initial=0), 1 / max(domain.max_sites, 1))
    # A gain only ever falls, so a site that still leads after its gain is refreshed is the best.
    queue = list(zip((-(domain.cover @ weights) / usage).tolist(), range(len(domain)), strict=True))
    heapq.heapify(queue)
    plan: list[int] = []
    left = domain.budget
    while queue and len(plan) < domain.max_sites:
        _, site = heapq.heappop(queue)
        if (domain.cost[site] > left).any():
            continue
        worth = float(uncovered[domain.points_of(site)].sum() / usage[site])
        if queue and worth < -queue[0][0]:
            heapq.heappush(queue, (-worth, site))
        elif worth > 0:
            plan.append(site)
            left = left - domain.cost[site]
            uncovered[domain.points_of(site)] = 0
        else:
            break
    return np.array(plan, dtype=np.intp)
