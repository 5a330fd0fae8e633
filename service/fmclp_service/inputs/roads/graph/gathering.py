"""The pairs within reach, with the cost of the best route in each component."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.roads.graph.search import Search
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Pairs:
    """By site and then by point."""

    sites: Indices
    points: Indices
    costs: Floats  # a column for each component, or one for all
    near_a_ferry: bool


def gather_pairs(
    search: Search, ferry_costs: Floats, reach: Floats, max_pairs: int, tell: Callable[[int], None]
) -> Pairs:
    """`ferry_costs` has a row for each component. `tell` hears how many sites are done."""
    found, searched, pairs = [], 0, 0
    for routes in search.routes(ferry_costs[0], reach):
        found.append(routes)
        searched, pairs = searched + routes.searched, pairs + len(routes.costs)
        if pairs > max_pairs:
            raise InputError(
                f"{flag('roads')}: more than {max_pairs:,} pairs of a site and a point lie within the "
                f"radius. Use a smaller radius or fewer sites, or sum the points with {flag('cell', '500m')}."
            )
        tell(searched)
    sites = np.concatenate([routes.sites for routes in found])
    order = np.argsort(sites, kind="stable")
    sites, points = sites[order], np.concatenate([routes.points for routes in found])[order]
    costs = np.concatenate([routes.costs for routes in found])[order]
    del found, order

    near = ferry_costs.size > 0 and search.costs_to_a_ferry(reach.max()) <= reach
    if not np.any(near):
        return Pairs(sites, points, costs[:, None], near_a_ferry=False)
    # A slow walker may do better by ferry, and someone who has just missed it by land.
    columns, rows = [costs], np.flatnonzero(np.asarray(near)[sites])
    for component in ferry_costs[1:]:
        columns.append(costs.copy())
        longer = max((component - ferry_costs[0]).max(), 0)
        columns[-1][rows] = _costs_of(
            search, component, sites[rows], points[rows], reach, longer, lambda: tell(searched)
        )
    return Pairs(sites, points, np.column_stack(columns), near_a_ferry=True)


def _costs_of(
    search: Search,
    ferry_costs: Floats,
    sites: Indices,
    points: Indices,
    reach: Floats,
    longer: float,
    checkpoint: Callable[[], None],
) -> Floats:
    """Of pairs that were within reach at other ferry costs. The search widens until it has them all."""
    keys, costs = _keys(sites, points), np.full(len(sites), np.inf)
    limits = reach.astype(float)
    while len(unknown := sites[np.isinf(costs)]):
        for routes in search.routes(
            ferry_costs, np.where(np.isin(np.arange(len(reach)), unknown), limits, -1)
        ):
            reached = _keys(routes.sites, routes.points)
            rows = np.minimum(np.searchsorted(keys, reached), len(keys) - 1)
            costs[rows[keys[rows] == reached]] = routes.costs[keys[rows] == reached]
            checkpoint()
        limits, longer = limits + longer + 1, 2 * longer + 1
    return costs


def _keys(sites: Indices, points: Indices) -> Indices:
    return sites.astype(np.int64) << 32 | points
