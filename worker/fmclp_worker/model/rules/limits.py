"""The budget, the most sites, and the sites that must or must not open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.fuzzy import at_most, with_tolerance
from fmclp_worker.model.instance import Instance, Sites, name_some
from fmclp_worker.model.rules.base import Count, Rule, Spending


def rules_of(instance: Instance) -> Iterator[Rule]:
    yield from upper_limits(instance)
    if instance.sites.required.any():
        yield Required(instance.sites)
    if instance.sites.excluded.any():
        yield Excluded(instance.sites)


def upper_limits(instance: Instance) -> Iterator[Rule]:
    if instance.budget is not None:
        yield Budget(instance.sites.cost, instance.budget)
    if instance.max_sites is not None:
        yield MaxSites(len(instance.sites.ids), instance.max_sites)


@dataclass(frozen=True, eq=False)
class Budget:
    cost: Floats
    budget: Floats

    @property
    def name(self) -> str:
        return f"the budget of {figures.show(self.budget)}"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        cost = figures.total(self.cost[np.unique(sites)])
        if at_most(np.array(cost), self.budget):
            return None
        excess = figures.difference(*max(zip(cost, self.budget, strict=True), key=lambda c: c[0] - c[1]))
        return (
            f"The cost {figures.show(cost)} passes the budget {figures.show(self.budget)} "
            f"by up to {figures.show([excess])}."
        )

    def restriction(self) -> Spending:
        return Spending(self.cost, with_tolerance(self.budget))


@dataclass(frozen=True)
class MaxSites:
    sites: int
    most: int

    @property
    def name(self) -> str:
        return f"max_sites of {self.most}"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        if (opened := len(np.unique(sites))) <= self.most:
            return None
        return f"The plan opens {opened} of the sites, and max_sites is {self.most}."

    def restriction(self) -> Count:
        return Count(np.arange(self.sites), 0, min(self.most, self.sites))


@dataclass(frozen=True, eq=False)
class Required:
    sites: Sites

    @property
    def name(self) -> str:
        return f"the required sites ({name_some(self.sites.ids, np.flatnonzero(self.sites.required))})"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        closed = np.setdiff1d(np.flatnonzero(self.sites.required), sites)
        if not closed.size:
            return None
        return f"The plan leaves required sites closed: {name_some(self.sites.ids, closed)}."

    def restriction(self) -> Count:
        required = np.flatnonzero(self.sites.required)
        return Count(required, len(required), len(required))


@dataclass(frozen=True, eq=False)
class Excluded:
    sites: Sites

    @property
    def name(self) -> str:
        return f"the excluded sites ({name_some(self.sites.ids, np.flatnonzero(self.sites.excluded))}) closed"

    def violation(self, sites: Indices, served: Floats) -> str | None:
        opened = np.unique(sites[self.sites.excluded[sites]])
        return f"The plan opens excluded sites: {name_some(self.sites.ids, opened)}." if opened.size else None

    def restriction(self) -> Count:
        return Count(np.flatnonzero(self.sites.excluded), 0, 0)
