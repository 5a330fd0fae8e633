"""All that the page tells of one plan: its sites in order, who is left out, and each region's share."""

import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fmclp_service.outputs.report.plans.reachable import reachable_shares
from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Id, Instance
from fmclp_worker.model.plans.build_order import OpenSite, build_order
from fmclp_worker.model.plans.evaluation import Evaluator, Service, region_figures
from fmclp_worker.model.rules.base import per_label

MOST_REGIONS = 50


class LeftOut(NamedTuple):
    """Demand that a plan does not cover, by cause."""

    turned_away: Figures  # within reach of open sites, which are full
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


@dataclass(frozen=True, eq=False)
class Appraisal:
    order: tuple[OpenSite, ...]
    share: Floats  # points × K, as the plan was judged
    scenario_share: Floats | None  # the same by scenario, if that can be told
    left_out: LeftOut
    regions: list[Region]  # the neediest first, of those that have any demand


class Assessor:
    """Appraises any plans among some sites."""

    def __init__(self, instance: Instance, sites: Indices) -> None:
        self._instance, self._sites = instance, sites
        # The solve has already held these pairs to whatever limit was set.
        self._evaluator = Evaluator(instance, sites, find_coverage(instance, sites, max_pairs=sys.maxsize))
        self.reachable = np.maximum(reachable_shares(instance), self._evaluator.coverage.shares())
        self._out_of_reach = self._demand_in(1 - self.reachable)
        self._floors = {
            name: share for name, _, share in per_label(instance.points.region, instance.region_floors)
        }
        members = instance.points.region.members if instance.points.region else []
        self._region_demand = [figures.total(instance.points.demand[rows]) for rows in members]

    def effort(self, sites: Indices) -> int:
        """About how many microseconds `appraise` takes: a measure that does not depend on the machine."""
        instance, rows = self._instance, np.searchsorted(self._sites, sites)
        pairs = sum(int(np.diff(layer.cover.indptr)[rows].sum()) for layer in self._evaluator.coverage.layers)
        effort = instance.points.demand.size * len(instance.decay) // 20 + 120 * len(sites) + pairs // 5
        if instance.sites.capacity is not None:  # a few flows for each site
            effort += len(sites) * instance.shape.components * (2000 + pairs)
        return effort + 50 * len(self._region_demand)

    def appraise(self, sites: Indices) -> Appraisal:
        """`sites` rise."""
        instance, evaluator = self._instance, self._evaluator
        coverage, service = (
            evaluator.coverage.of(np.searchsorted(self._sites, sites)),
            evaluator.service(sites),
        )
        reached, load = service.share, None
        if service.flow:
            reached, load = coverage.shares(), np.column_stack([flow.sum(axis=1) for flow in service.flow])
        other, likely = evaluator.by_scenario, instance.shape.likely
        left_out = LeftOut(
            turned_away=self._demand_in(reached - service.share),
            within_reach=self._demand_in(self.reachable - reached),
            out_of_reach=self._out_of_reach,
            points=int(np.count_nonzero(service.share[:, likely] == 0)),
            partly=int(np.count_nonzero(service.share[:, likely] % 1)),
        )
        return Appraisal(
            build_order(instance, sites, coverage, load),
            service.share,
            None if other is None else (service if other is evaluator else other.service(sites)).share,
            left_out,
            self._regions(service),
        )

    def _demand_in(self, share: Floats) -> Figures:
        return figures.clean_all(np.einsum("pk,pk->k", share, self._instance.points.demand))

    def _regions(self, service: Service) -> list[Region]:
        regions = []
        for it, demand in zip(
            region_figures(self._instance, service) or (), self._region_demand, strict=True
        ):
            if shares := [share for share, whole in zip(it.covered_share, demand, strict=True) if whole]:
                regions.append(
                    Region(it.region, demand, it.covered_share, min(shares), self._floors.get(it.region))
                )
        return sorted(regions, key=lambda region: region.lowest - (region.floor or 0))
