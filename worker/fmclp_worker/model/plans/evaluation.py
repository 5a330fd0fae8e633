"""The figures of a plan, always worked out from its open sites alone."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Coverage, find_coverage, pair_distances
from fmclp_worker.model.errors import TooManyPairs
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.fuzzy import central
from fmclp_worker.model.instance import MAX_COVERING_PAIRS, Id, Instance
from fmclp_worker.model.plans.build_order import OpenSite, build_order
from fmclp_worker.model.plans.flows import serve
from fmclp_worker.model.result import Plan
from fmclp_worker.model.rules import rules_of

UNCOVERED = -1


@dataclass(frozen=True)
class RegionFigures:
    region: Id
    covered_demand: Figures
    covered_share: Figures


@dataclass(frozen=True, eq=False)
class Service:
    """What some open sites do for each point."""

    share: Floats  # points × K
    served: Floats  # points × K: that share of the demand
    flow: tuple[csr_array, ...] | None = None  # with capacities, per component: open sites × points


@dataclass(frozen=True, eq=False)
class PlanDetail:
    """A plan, the rules that it breaks and the site that serves each point."""

    plan: Plan
    violations: tuple[str, ...]
    sites: Indices  # the open sites, in input order
    serving_site: Indices  # per point, the nearest open site that covers it or that serves most; or UNCOVERED
    distance: Floats  # points × K, to that site; NaN where uncovered, inf where a component is out of reach
    share: Floats  # points × K
    order: tuple[OpenSite, ...]  # in which to build the sites
    regions: tuple[RegionFigures, ...] | None  # None where the points have no regions

    @property
    def covered(self) -> Mask:
        """Per point, whether its likely share is above 0."""
        return self.share[:, (self.share.shape[1] - 1) // 2] > 0

    @property
    def feasible(self) -> bool:
        return not self.violations


class Evaluator:
    """Works out the figures of any plans among some sites, whose coverage it finds once."""

    def __init__(
        self,
        instance: Instance,
        sites: Indices,
        coverage: Coverage | None = None,
        max_pairs: int = MAX_COVERING_PAIRS,
    ) -> None:
        """`sites` rise; `coverage` is theirs, if it is known already."""
        self.instance, self._sites, self._max_pairs = instance, sites, max_pairs
        self.coverage = coverage or find_coverage(instance, sites, max_pairs=max_pairs)

    @cached_property
    def total_demand(self) -> Figures:
        return figures.total(self.instance.points.demand)

    @cached_property
    def by_scenario(self) -> "Evaluator | None":
        """The same for the instance as given, under the rule `scenario`; None if that cannot be told."""
        instance, scenario = self.instance, self.instance.by_scenario()
        if scenario is instance or (scenario and scenario.has_crisp_reach and not instance.flattened_from):
            return self
        with suppress(TooManyPairs):
            if scenario:
                return Evaluator(scenario, self._sites, None, self._max_pairs * scenario.shape.components)
        return None

    def service(self, sites: Indices) -> Service:
        coverage, demand = self.coverage.of(np.searchsorted(self._sites, sites)), self.instance.points.demand
        share, capacity = coverage.shares(), self.instance.sites.capacity
        if capacity is None:
            return Service(share, share * demand)
        flows = []
        for layer in coverage.layers:  # there is no decay, so each component is in one
            cover = layer.cover
            distance = central(pair_distances(self.instance, *_pairs(cover, sites)))
            for k in np.flatnonzero(layer.components):
                amounts = serve(cover, demand[:, k], capacity[sites, k], distance)
                flows.append(csr_array((amounts, cover.indices, cover.indptr), shape=cover.shape))
        served = np.column_stack([flow.sum(axis=0) for flow in flows])
        served = np.where(np.isclose(served, demand, rtol=1e-13, atol=0), demand, served)
        return Service(np.divide(served, demand, out=share, where=demand > 0), served, tuple(flows))

    def plan(self, sites: Indices, service: Service | None = None) -> Plan:
        """`sites` rise."""
        instance, service, other = self.instance, service or self.service(sites), self.by_scenario
        demand = _covered_demand(service)
        by_scenario = None
        if other:
            by_scenario = demand if other is self else _covered_demand(other.service(sites))
        return Plan(
            open_sites=tuple(instance.sites.ids[site] for site in sites),
            covered_demand=demand,
            covered_share=figures.shares(demand, self.total_demand),
            cost=figures.total(instance.sites.cost[sites]),
            covered_points=int(np.count_nonzero(service.share[:, instance.shape.likely])),
            scenario_demand=by_scenario,
        )


def evaluate(instance: Instance, sites: Indices, *, max_pairs: int = MAX_COVERING_PAIRS) -> PlanDetail:
    """The detail of any plan, feasible or not. Of two sites equally near, the earlier one serves."""
    sites = np.unique(np.asarray(sites, dtype=np.intp))
    evaluator = Evaluator(instance, sites, max_pairs=max_pairs)
    service = evaluator.service(sites)
    serving_site, distance = _serving_sites(instance, sites, evaluator.coverage.widest, service)
    load = np.column_stack([flow.sum(axis=1) for flow in service.flow]) if service.flow else None
    broken = (rule.violation(sites, service.served) for rule in rules_of(instance))
    return PlanDetail(
        plan=evaluator.plan(sites, service),
        violations=tuple(filter(None, broken)),
        sites=sites,
        serving_site=serving_site,
        distance=distance,
        share=service.share,
        order=build_order(instance, sites, evaluator.coverage, load),
        regions=region_figures(instance, service),
    )


def region_figures(instance: Instance, service: Service) -> tuple[RegionFigures, ...] | None:
    if (labels := instance.points.region) is None:
        return None
    regions = []
    for name, members in zip(labels.names, labels.members, strict=True):
        covered, whole = (figures.total(part[members]) for part in (service.served, instance.points.demand))
        regions.append(RegionFigures(name, covered, figures.shares(covered, whole)))
    return tuple(regions)


def _covered_demand(service: Service) -> Figures:
    covered = figures.total(service.served)
    if not service.flow:
        return covered
    # A part of a point's demand has the noise of a product.
    is_split = [((share > 0) & (share < 1)).any() for share in service.share.T]
    return tuple(
        figures.clean(value, 15 - int(split)) for value, split in zip(covered, is_split, strict=True)
    )


def _pairs(cover: csr_array, sites: Indices) -> tuple[Indices, Indices]:
    return np.repeat(sites, np.diff(cover.indptr)), cover.indices.astype(np.intp)


def _serving_sites(
    instance: Instance, sites: Indices, cover: csr_array, service: Service
) -> tuple[Indices, Floats]:
    pair_sites, pair_points = _pairs(cover, sites)
    distances = pair_distances(instance, pair_sites, pair_points)
    preference = [central(distances)]
    if np.isinf(preference[0]).any():
        preference.insert(0, distances[:, 0])
    if service.flow and cover.nnz:
        rows = np.searchsorted(sites, pair_sites)
        amounts = [flow[rows, pair_points] for flow in service.flow]
        preference += [-np.sum(amounts, axis=0), -amounts[instance.shape.likely]]
    order = np.lexsort((*preference, pair_points))
    first = order[np.diff(pair_points[order], prepend=-1) > 0]
    first = first[service.share[pair_points[first]].any(axis=1)]

    serving_site = np.full(len(instance.points.ids), UNCOVERED)
    serving_site[pair_points[first]] = pair_sites[first]
    distance = np.full(instance.points.demand.shape, np.nan)
    distance[pair_points[first]] = distances[first]
    return serving_site, distance
