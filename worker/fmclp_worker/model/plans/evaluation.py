"""The figures of a plan, always worked out from its open sites alone."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Coverage, Rows, find_coverage, pair_distances
from fmclp_worker.model.errors import TooManyConflicts, TooManyPairs
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.fuzzy import central
from fmclp_worker.model.instance import MAX_COVERING_PAIRS, Id, Instance
from fmclp_worker.model.plans.alternatives import Alternative, TooMuchEffort, find_alternatives
from fmclp_worker.model.plans.build_order import OpenSite, build_order
from fmclp_worker.model.plans.flows import serve
from fmclp_worker.model.result import Plan, Today
from fmclp_worker.model.rules import rules_of
from fmclp_worker.model.rules.base import Restriction
from fmclp_worker.model.rules.fleet import lack_of_room
from fmclp_worker.model.vehicles import busy_by_component, chances

UNCOVERED = -1


@dataclass(frozen=True)
class Region:
    region: Id
    covered_demand: Annotated[Figures, "One value per component."]
    covered_share: Annotated[Figures, "Of the region's demand, per component."]


class Assignment(NamedTuple):
    site: Indices  # per point, the nearest open site that covers it or that serves most; or UNCOVERED
    distance: Floats  # points × K, to that site; NaN where uncovered, inf where a component is out of reach


class Turnover(NamedTuple):
    newly_covered: Figures
    no_longer_covered: Figures


class Way(NamedTuple):
    mean_distance: float | None  # weighted by the likely covered demand
    max_distance: float | None


class Evaluator:
    """Works out the figures of any plans among some sites, whose coverage it finds once."""

    def __init__(
        self,
        instance: Instance,
        sites: Indices,
        coverage: Coverage | None = None,
        max_pairs: int = MAX_COVERING_PAIRS,
    ) -> None:
        """`coverage` is that of all the instance's sites, if it is known already."""
        self.instance, self.max_pairs = instance, max_pairs
        self.sites = sites = np.union1d(sites, np.flatnonzero(instance.sites.existing))
        self.coverage = (
            coverage.of(sites) if coverage else find_coverage(instance, sites, max_pairs=max_pairs)
        )

    @cached_property
    def today(self) -> "PlanDetail | None":
        """The existing sites, if there are any."""
        return self.detail(self.instance.sites.today) if self.instance.sites.existing.any() else None

    @cached_property
    def rivalry(self) -> tuple[Rows, list[Restriction]] | None:
        """For the alternatives: the rows of all the instance's sites, and the rules. None if too large."""
        with suppress(TooManyPairs, TooManyConflicts):
            rows = find_coverage(self.instance, max_pairs=self.max_pairs).rows()
            return rows, [rule.restriction() for rule in rules_of(self.instance)]
        return None

    @cached_property
    def by_scenario(self) -> "Evaluator | None":
        """The same for the instance as given, under the rule `scenario`; None if that cannot be told."""
        instance, scenario = self.instance, self.instance.by_scenario()
        if scenario is instance or (scenario and scenario.has_crisp_reach and not instance.flattened_from):
            return self
        with suppress(TooManyPairs):
            if scenario:
                return Evaluator(scenario, self.sites, None, self.max_pairs * scenario.shape.components)
        return None

    def detail(self, sites: Indices) -> "PlanDetail":
        """`sites` has each once for each of its vehicles."""
        return PlanDetail(self, sites)


class PlanDetail:
    """All that can be told of a plan. Each part is worked out when it is first needed."""

    def __init__(self, evaluator: Evaluator, sites: Indices) -> None:
        self.instance, self.max_pairs = evaluator.instance, evaluator.max_pairs
        self.sites, self.vehicles = np.unique(sites, return_counts=True)
        self._stationed, self._evaluator = sites, evaluator
        self._busy = busy_by_component(self.instance)
        self.coverage = evaluator.coverage.of(np.searchsorted(evaluator.sites, self.sites))

    @cached_property
    def plan(self) -> Plan:
        instance, likely = self.instance, self.instance.shape.likely
        plan = Plan(
            open_sites=self._ids(self.sites),
            covered_demand=self.covered_demand,
            covered_share=figures.shares(self.covered_demand, instance.points.total),
            cost=figures.total(instance.sites.cost[self.sites]),
            covered_points=int(self.coverage.classes.sizes @ (self._class_share[:, likely] > 0)),
            scenario_demand=self.by_scenario.covered_demand if self.by_scenario else None,
            vehicles=None if self._busy is None else tuple(self.vehicles.tolist()),
        )
        if not (today := self.today):
            return plan
        change = tuple(map(figures.difference, self.covered_demand, today.covered_demand))
        return replace(plan, added=self._ids(self.added), closed=self._ids(self.closed), change=change)

    def _ids(self, sites: Indices) -> tuple[Id, ...]:
        return tuple(self.instance.sites.ids[site] for site in sites)

    @property
    def today(self) -> "PlanDetail | None":
        return self._evaluator.today

    def vehicles_at(self, sites: Indices | list[int]) -> list[int]:
        """`sites` are open."""
        counts: list[int] = self.vehicles[np.searchsorted(self.sites, sites)].tolist()
        return counts

    @property
    def is_today(self) -> bool:
        return bool(self.today) and np.array_equal(np.sort(self._stationed), self.instance.sites.today)

    @property
    def as_today(self) -> Today:
        return Today(self.plan.covered_demand, self.plan.covered_share, self.plan.scenario_demand)

    @property
    def added(self) -> Indices:
        return np.compress(~self.instance.sites.existing[self.sites], self.sites)

    @property
    def closed(self) -> Indices:
        return np.setdiff1d(np.flatnonzero(self.instance.sites.existing), self.sites)

    @cached_property
    def turnover(self) -> Turnover | None:
        """Against today. The two are kept apart, so that a net gain hides no loss."""
        if not (today := self.today):
            return None
        change = (self.share - today.share) * self.instance.points.demand
        return Turnover(*(figures.total(np.maximum(sign * change, 0)) for sign in (1, -1)))

    @cached_property
    def way(self) -> Way:
        """The likely distances of the covered points to their sites."""
        covered, likely = self.covered, self.instance.shape.likely
        distances, weights = self.assignment.distance[covered, likely], self.served[covered, likely]
        if not distances.size or not np.isfinite(distances).all():
            return Way(None, None)
        demand = math.fsum(weights.data)
        mean = figures.clean(math.fsum((weights * distances).data) / demand, 12) if demand else None
        return Way(mean, figures.clean(distances.max(), 14))

    @cached_property
    def alternatives(self) -> dict[int, tuple[Alternative, ...]] | None:
        """By open site; None where they would take too long to work out."""
        if self.instance.staying[self.sites].all():
            return dict.fromkeys(self.sites.tolist(), ())
        with suppress(TooMuchEffort):
            if rivalry := self._evaluator.rivalry:
                return find_alternatives(self.instance, self._stationed, *rivalry)
        return None

    @cached_property
    def covered_demand(self) -> Figures:
        if self._busy is not None:
            return self.coverage.classes.total(self._class_share, np.unique(self._class_share).tolist())
        if not self._flows:
            return self.coverage.classes.total(
                self._class_share, [step.share for step in self.instance.decay]
            )
        # A part of a point's demand has the noise of a product.
        is_split = [bool((share % 1).any()) for share in self.share.T]
        covered = zip(figures.total(self.served), is_split, strict=True)
        return tuple(figures.clean(value, 15 - split) for value, split in covered)

    @cached_property
    def covered_twice(self) -> Figures:
        """The demand that two vehicles or more reach. Without a fleet, each site has one."""
        return self.coverage.classes.total((self._times_reached > 1).astype(float), [1.0])

    @cached_property
    def _times_reached(self) -> Indices:
        return self.coverage.times_reached(self.vehicles)

    @property
    def by_scenario(self) -> "PlanDetail | None":
        return self if self._evaluator.by_scenario is self._evaluator else self._under_other_rule

    @cached_property
    def _under_other_rule(self) -> "PlanDetail | None":
        other = self._evaluator.by_scenario
        return other.detail(self._stationed) if other else None

    @cached_property
    def share(self) -> Floats:
        """points × K."""
        return self.coverage.classes.per_point(self._class_share)

    @property
    def served(self) -> Floats:
        """points × K: that share of the demand."""
        return self.share * self.instance.points.demand

    @property
    def covered(self) -> Mask:
        """Per point, whether its likely share is above 0."""
        return self.share[:, self.instance.shape.likely] > 0

    @cached_property
    def violations(self) -> tuple[str, ...]:
        served = self.served
        broken = [rule.violation(self._stationed, served) for rule in rules_of(self.instance)]
        return tuple(filter(None, [*broken, lack_of_room(self.instance, self._stationed)]))

    @property
    def feasible(self) -> bool:
        return not self.violations

    @cached_property
    def order(self) -> tuple[OpenSite, ...]:
        """In which to build the sites."""
        load = np.column_stack([flow.sum(axis=1) for flow in self._flows]) if self._flows else None
        return build_order(self.instance, self.sites, self.vehicles, self.coverage, load)

    @cached_property
    def regions(self) -> tuple[Region, ...] | None:
        if (labels := self.instance.points.region) is None:
            return None
        served, regions = self.served, []
        for name, members, whole in zip(
            labels.names, labels.members, self.instance.points.region_totals, strict=True
        ):
            covered = tuple(map(min, figures.total(served[members]), whole))
            regions.append(Region(name, covered, figures.shares(covered, whole)))
        return tuple(regions)

    @cached_property
    def assignment(self) -> Assignment:
        """Of two sites equally near, the earlier one serves."""
        instance, cover = self.instance, self.coverage.widest
        if cover.shape[1] < len(instance.points.ids):  # the points of a class differ in their distances
            cover = find_coverage(instance, self.sites, max_pairs=self.max_pairs, merging=False).widest
        pair_sites, pair_points = _pairs(cover, self.sites)
        distances = pair_distances(instance, pair_sites, pair_points)
        preference = nearness(distances)
        if self._flows and cover.nnz:
            rows = np.searchsorted(self.sites, pair_sites)
            amounts = [flow[rows, pair_points] for flow in self._flows]
            preference += [-np.sum(amounts, axis=0), -amounts[instance.shape.likely]]
        order = np.lexsort((*preference, pair_points))
        first = order[np.diff(pair_points[order], prepend=-1) > 0]
        first = first[self.share[pair_points[first]].any(axis=1)]

        assignment = Assignment(np.full(len(self.share), UNCOVERED), np.full(self.share.shape, np.nan))
        assignment.site[pair_points[first]] = pair_sites[first]
        assignment.distance[pair_points[first]] = distances[first]
        return assignment

    @cached_property
    def _class_share(self) -> Floats:
        if self._busy is not None:
            return chances(self._busy, self._times_reached)
        share, demand = self.coverage.class_shares(), self.instance.points.demand
        if not self._flows:
            return share
        served = np.column_stack([flow.sum(axis=0) for flow in self._flows])
        served = np.where(np.isclose(served, demand, rtol=1e-13, atol=0), demand, served)
        np.divide(served, demand, out=share, where=demand > 0)
        return share

    @cached_property
    def _flows(self) -> list[csr_array]:
        """With capacities, for each component: open sites × points."""
        if (capacity := self.instance.sites.capacity) is None:
            return []
        flows, demand = [], self.instance.points.demand
        for layer in self.coverage.layers:  # there is no decay, so each component is in one
            cover = layer.cover
            distance = central(pair_distances(self.instance, *_pairs(cover, self.sites)))
            for k in np.flatnonzero(layer.components):
                amounts = serve(cover, demand[:, k], capacity[self.sites, k], distance)
                flows.append(csr_array((amounts, cover.indices, cover.indptr), shape=cover.shape))
        return flows


def evaluate(instance: Instance, sites: Indices, *, max_pairs: int = MAX_COVERING_PAIRS) -> PlanDetail:
    """The detail of any plan, feasible or not. `sites` has each once for each of its vehicles."""
    sites = np.asarray(sites, dtype=np.intp)
    return Evaluator(instance, sites, max_pairs=max_pairs).detail(sites)


def nearness(distances: Floats) -> list[Floats]:
    """The keys, the weightiest last, by which a point takes its site."""
    middle = central(distances)
    return [np.where(np.isinf(middle), distances[:, 0], 0), middle] if np.isinf(middle).any() else [middle]


def _pairs(cover: csr_array, sites: Indices) -> tuple[Indices, Indices]:
    return np.repeat(sites, np.diff(cover.indptr)), cover.indices.astype(np.intp)
