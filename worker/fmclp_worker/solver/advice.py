"""Warnings: what may surprise in a result, and what to do about it."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model import figures
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.fuzzy import at_most, central
from fmclp_worker.model.instance import Instance, name_some


def find_warnings(instance: Instance, coverage: csr_array | None, from_solver: str | None) -> tuple[str, ...]:
    warnings = list(_nothing_can_open(instance))
    if coverage is None:
        warnings.append(
            "The job was stopped before it knew which site covers which point, so the plan opens only the "
            "required sites, if any. Give it more time."
        )
    else:
        warnings += [*_out_of_reach(instance, coverage), *_degrees_as_plane(instance, coverage)]
    return (*warnings, from_solver) if from_solver else tuple(warnings)


def _nothing_can_open(instance: Instance) -> Iterator[str]:
    sites = instance.sites
    if instance.max_sites == 0:
        yield "No site can open, because max_sites is 0. Raise it."
    optional = np.flatnonzero(~sites.required)
    if instance.budget is None or not optional.size:
        return
    spent = sites.cost[sites.required].sum(axis=0)
    if not at_most(sites.cost[optional] + spent, instance.budget).any():
        cheapest = optional[sites.cost[optional].sum(axis=1).argmin()]
        taken = figures.show(figures.total(sites.cost[sites.required]))
        beside = f" beside the required ones, which cost {taken}" if sites.required.any() else ""
        yield (
            f"No site is affordable{beside}: the cheapest, {sites.ids[cheapest]!r}, costs "
            f"{figures.show(sites.cost[cheapest])} and the budget is {figures.show(instance.budget)}. "
            "The cost must fit in every component, so raise the budget."
        )


def _out_of_reach(instance: Instance, coverage: csr_array) -> Iterator[str]:
    demand = instance.points.demand
    unreached = demand[:, -1] > 0
    unreached[coverage.indices] = False
    if (rows := np.flatnonzero(unreached)).size:
        share = central(demand[rows]).sum() / (central(demand).sum() or 1)
        yield (
            f"No site can reach {len(rows):,} of the demand points ({name_some(instance.points.ids, rows)}), "
            f"with a demand of {figures.show(figures.total(demand[rows]))} or {share:.1%} of the total. "
            "No plan covers them: add sites nearby or widen the radius."
        )


def _degrees_as_plane(instance: Instance, coverage: csr_array) -> Iterator[str]:
    places = instance.points.coordinates
    if not isinstance(instance.distances, MetricDistances) or instance.geographic or places is None:
        return
    extent = np.abs(places).max(axis=0)
    in_range = extent.min() <= 90 and extent.max() <= 180
    if in_range and (places % 1).any() and len(places) > 1 and coverage.nnz == np.prod(coverage.shape):
        yield (
            f"x and y look like degrees, and a radius of {figures.show(instance.sites.radius[0])} lets every "
            "site cover every point. If so, name them lon and lat, and give the radius in metres."
        )
