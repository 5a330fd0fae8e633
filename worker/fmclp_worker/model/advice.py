"""Warnings: what may surprise in a result, and what to do about it."""

from collections.abc import Iterator

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.coverage import Coverage, pair_distances
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.fuzzy import at_most, central
from fmclp_worker.model.instance import Instance, name_some

_TOO_MANY_FOR_CHANCE = 3
_SAME_UNIT = "Check that the radius is in the unit of the distances."


def find_warnings(instance: Instance, coverage: Coverage | None) -> tuple[str, ...]:
    if coverage is None:
        stopped = (
            "The job was stopped before it knew which site covers which point, so the plan opens only the "
            "existing and required sites, if any. Give it more time."
        )
        return (*_nothing_can_open(instance), stopped)
    return (
        *_nothing_can_open(instance),
        *_out_of_reach(instance, coverage),
        *doubts_about_reach(instance, coverage),
    )


def doubts_about_reach(instance: Instance, coverage: Coverage) -> tuple[str, ...]:
    """Signs that the radius is in another unit than the distances."""
    reach = coverage.widest
    if (fewest := min(reach.shape[0], len(instance.points.ids))) < 2:
        return ()
    radius = f"A radius of {figures.show(instance.sites.radius[0])}"
    unit = "Between lat and lon, distances are in metres." if _in_metres(instance) else _SAME_UNIT
    if reach.nnz == reach.shape[0] * reach.shape[1]:
        if _degrees_as_plane(instance):
            return (
                f"x and y look like degrees, and {radius.lower()} lets every site cover every point. "
                "If so, name them lon and lat, and give the radius in metres.",
            )
        return (f"{radius} lets every site cover every point, so any one site is a best plan. {unit}",)
    if fewest >= _TOO_MANY_FOR_CHANCE and _each_reaches_itself_alone(instance, coverage):
        return (f"{radius} lets every site cover itself alone, and no other point. {unit}",)
    return ()


def _nothing_can_open(instance: Instance) -> Iterator[str]:
    sites = instance.sites
    if instance.max_sites == 0:
        yield "No site can open, because max_sites is 0. Raise it."
    staying = instance.staying
    optional = np.flatnonzero(~staying & ~sites.excluded)
    if instance.budget is None or not optional.size:
        return
    spent = sites.cost[staying].sum(axis=0)
    if not at_most(sites.cost[optional] + spent, instance.budget).any():
        cheapest = optional[sites.cost[optional].sum(axis=1).argmin()]
        taken = figures.show(figures.total(sites.cost[staying]))
        kind = "existing" if sites.existing.any() else "required"
        beside = f" beside the {kind} ones, which cost {taken}" if staying.any() else ""
        yield (
            f"No site is affordable{beside}: the cheapest, {sites.ids[cheapest]!r}, costs "
            f"{figures.show(sites.cost[cheapest])} and the budget is {figures.show(instance.budget)}. "
            "The cost must fit in every component, so raise the budget."
        )


def _out_of_reach(instance: Instance, coverage: Coverage) -> Iterator[str]:
    demand = instance.points.demand
    is_reached = np.zeros(coverage.widest.shape[1], dtype=bool)
    excluded = instance.sites.excluded
    is_reached[(coverage.widest[~excluded] if excluded.any() else coverage.widest).indices] = True
    unreached = (demand[:, -1] > 0) & ~is_reached[coverage.classes.of_point]
    if (rows := np.flatnonzero(unreached)).size:
        share = central(demand[rows]).sum() / (central(np.array(instance.points.total)) or 1)
        yield (
            f"No site can reach {len(rows):,} of the demand points "
            f"({name_some(instance.points.ids, rows)}), with a demand of "
            f"{figures.show_demand(figures.total(demand[rows]))} or {share:.1%} of the total. No plan "
            "covers them: add sites nearby or widen the radius."
        )


def _in_metres(instance: Instance) -> bool:
    return instance.geographic and isinstance(instance.distances, MetricDistances)


def _degrees_as_plane(instance: Instance) -> bool:
    places = instance.points.coordinates
    if not isinstance(instance.distances, MetricDistances) or instance.geographic or places is None:
        return False
    extent = np.abs(places).max(axis=0)
    return bool(extent.min() <= 90 and extent.max() <= 180 and (places % 1).any())


def _each_reaches_itself_alone(instance: Instance, coverage: Coverage) -> bool:
    """Several points may lie on one spot, so what counts is that no covering pair lies apart."""
    reach, classes = coverage.widest, coverage.classes
    if not reach.nnz or (classes.sizes[reach.indices[:1000]] > 1).any():
        return False
    sites = np.repeat(np.arange(reach.shape[0]), np.diff(reach.indptr))
    for pairs in (slice(1000), slice(None)):  # the first few nearly always settle it
        apart = pair_distances(instance, sites[pairs], classes.first[reach.indices[pairs]])
        if apart[:, 0].any():
            return False
    # Listed zeros may be a mere table of who covers whom.
    return isinstance(instance.distances, MetricDistances) or bool(np.diff(reach.indptr).max() == 1)
