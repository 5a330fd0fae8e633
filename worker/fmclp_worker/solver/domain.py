"""The domain D: the choice that is left once the required sites are open."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.fuzzy import with_tolerance
from fmclp_worker.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Domain:
    """A plan is an array of row numbers of `cover`."""

    sites: Indices  # each row's site in the instance, rising
    cover: csr_array  # sites × points, 1 where the site covers the point
    demand: Floats  # points × K
    secured: Floats  # K: what every plan covers
    cost: Floats  # sites × budget rows; there may be no rows
    budget: Floats
    max_sites: int

    @classmethod
    def of(cls, instance: Instance, coverage: csr_array) -> "Domain":
        required = instance.sites.required
        optional = np.flatnonzero(~required)
        secured = np.zeros(coverage.shape[1], dtype=bool)
        secured[coverage[np.flatnonzero(required)].indices] = True
        open_points = ~secured & (instance.points.demand[:, -1] > 0)
        cover = coverage[optional] if required.any() else coverage
        cover = cover if open_points.all() else cover[:, np.flatnonzero(open_points)]

        cost = instance.sites.cost if instance.budget is not None else np.empty((len(required), 0))
        budget = with_tolerance(instance.budget) if instance.budget is not None else np.empty(0)
        max_sites = len(required) if instance.max_sites is None else instance.max_sites
        return cls(
            sites=optional,
            cover=csr_array((np.ones(cover.nnz), cover.indices, cover.indptr), shape=cover.shape),
            demand=instance.points.demand[open_points],
            secured=secured @ instance.points.demand,
            cost=cost[optional],
            budget=np.maximum(budget - cost[required].sum(axis=0), 0),
            max_sites=min(max_sites - int(required.sum()), len(optional)),
        )

    def __len__(self) -> int:
        return len(self.sites)

    @cached_property
    def covered_by(self) -> csr_array:
        """points × sites: `cover` the other way round."""
        return self.cover.T.tocsr()

    @cached_property
    def budget_shares(self) -> Floats:
        """The costs as shares of the budget."""
        shares: Floats = np.divide(self.cost, self.budget, out=1.0 * self.cost, where=self.budget > 0)
        return shares

    def points_of(self, site: int) -> Indices:
        points: Indices = self.cover.indices[self.cover.indptr[site] : self.cover.indptr[site + 1]]
        return points

    def times_covered(self, plan: Indices) -> Indices:
        points = np.concatenate([np.empty(0, dtype=np.intp), *map(self.points_of, plan)])
        return np.bincount(points, minlength=len(self.demand))

    def values(self, plan: Indices) -> Floats:
        covered: Floats = self.secured + (self.times_covered(plan) > 0) @ self.demand
        return covered

    def allows(self, plan: Indices) -> bool:
        return len(plan) <= self.max_sites and bool((self.cost[plan].sum(axis=0) <= self.budget).all())

    def without_idle_sites(self, plan: Indices) -> Indices:
        """Close, dearest first, the sites whose points all stay covered."""
        times, kept = self.times_covered(plan), []
        for site in plan[np.lexsort((-plan, -self.cost[plan].sum(axis=1)))].tolist():
            if (times[self.points_of(site)] > 1).all():
                times[self.points_of(site)] -= 1
            else:
                kept.append(site)
        return np.array(kept, dtype=np.intp)

    def keeping(self, kept: Mask) -> "Domain":
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        most = min(self.max_sites, len(rows))
        return replace(
            self, sites=self.sites[rows], cover=self.cover[rows], cost=self.cost[rows], max_sites=most
        )

    def rows_of(self, sites: Indices) -> Indices:
        """The rows of those of the instance's sites that are still here."""
        return np.flatnonzero(np.isin(self.sites, sites))


def entries_of(matrix: csr_array, rows: Indices) -> tuple[Indices, Indices]:
    """Each entry of the given rows, as its row's position in `rows` and its column."""
    starts = matrix.indptr[rows]
    lengths = matrix.indptr[rows + 1] - starts
    positions = np.repeat(np.arange(len(rows)), lengths)
    offsets = starts - (np.cumsum(lengths) - lengths)
    return positions, matrix.indices[offsets[positions] + np.arange(len(positions))].astype(np.intp)
