"""Who a plan leaves out and why, and each region's share beside its floor."""

from typing import NamedTuple

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Id
from fmclp_worker.model.plans.alternatives import MOST_EFFORT, PAIRS_PER_EFFORT
from fmclp_worker.model.plans.evaluation import PlanDetail, Turnover, Way
from fmclp_worker.model.rules.base import per_label

MOST_REGIONS = 50


class LeftOut(NamedTuple):
    """Demand that a plan does not cover, by cause."""

    turned_away: Figures  # within reach of open sites, which are full or whose vehicles are all busy
    within_reach: Figures  # of sites that the plan does not open
    out_of_reach: Figures  # even with every site open
    points: int  # that are not covered
    partly: int  # and those that are covered in part, in the likely component


class Region(NamedTuple):
    name: Id
    demand: Figures
    share: Figures
    lowest: float  # of the shares, in the components that have any demand
    floor: float | None


class Appraisal(NamedTuple):
    left_out: LeftOut
    regions: list[Region]  # the neediest first, of those that have any demand
    turnover: Turnover | None
    way: Way


def appraise(detail: PlanDetail, reachable: Floats, with_way: bool) -> Appraisal:
    """`reachable` is the share of each point that all possible sites together cover."""
    instance, reached = detail.instance, detail.coverage.shares()

    def demand_in(share: Floats) -> Figures:
        return figures.clean_all(np.einsum("pk,pk->k", share, instance.points.demand))

    left_out = LeftOut(
        turned_away=demand_in(reached - detail.share),
        within_reach=demand_in(reachable - reached),
        out_of_reach=demand_in(1 - reachable),
        points=len(reached) - detail.plan.covered_points,
        partly=int(np.count_nonzero(detail.share[:, instance.shape.likely] % 1)),
    )
    floors = {name: share for name, _, share in per_label(instance.points.region, instance.region_floors)}
    regions = []
    for it, demand in zip(detail.regions or (), instance.points.region_totals, strict=True):
        if shares := [share for share, whole in zip(it.covered_share, demand, strict=True) if whole]:
            regions.append(Region(it.region, demand, it.covered_share, min(shares), floors.get(it.region)))
    regions.sort(key=lambda region: region.lowest - (region.floor or 0))
    return Appraisal(left_out, regions, detail.turnover, detail.way if with_way else Way(None, None))


def effort_of(detail: PlanDetail) -> int:
    """About how many microseconds its figures take: a measure that does not depend on the machine."""
    instance, sites = detail.instance, len(detail.sites)
    pairs = sum(layer.cover.nnz for layer in detail.coverage.layers)
    effort = instance.points.demand.size * len(instance.decay) // 20 + 120 * sites + pairs // 5
    if instance.sites.capacity is not None:  # a few flows for each site
        effort += sites * instance.shape.components * (2000 + pairs)
    return int(effort + 50 * len(instance.points.region_totals))


def effort_of_rivals(detail: PlanDetail) -> int:
    """The same for its alternatives and its distances."""
    instance, sites = detail.instance, len(detail.sites)
    candidates, pairs = len(instance.sites.ids), sum(layer.cover.nnz for layer in detail.coverage.layers)
    effort = 2000 + 300 * sites + len(instance.points.ids) + pairs * candidates // (40 * sites or 1)
    if instance.sites.capacity is not None:
        effort += min(MOST_EFFORT, sites * candidates * (2000 + pairs))
    if instance.busy is not None:  # a pass over all pairs for each site
        effort += min(MOST_EFFORT, pairs * candidates // PAIRS_PER_EFFORT)
    return int(effort * (1 + 3 * len(instance.region_floors)))
