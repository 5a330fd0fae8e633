"""The domain D: the plans that keep the rules, and what each is worth.

The solver sees rows of demand, each covered whole or not at all. It does not know what a row stands for,
nor which rule a count or a floor came from.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.compiled import Int32s, Reals
from fmclp_worker.solver.problem.cover import Cover, Lines
from fmclp_worker.solver.problem.objective import Bays, Objective

SMALL = 35  # sites; a solver is through with this few sooner than they can be searched or narrowed


@dataclass(frozen=True, eq=False)
class Counts:
    """Sets of sites, of which between `fewest` and `most` are open."""

    members: csr_array  # sites × sets
    fewest: Floats
    most: Floats


@dataclass(frozen=True, eq=False)
class Floors:
    """Sums over the covered rows, each of which must reach `least`."""

    weights: csr_array  # rows × floors
    least: Floats
    component: Indices  # of each

    def sums(self, shares: Floats) -> Floats:
        """`shares` are an objective's."""
        sums: Floats = shares.T @ self.weights
        return sums[self.component % len(sums), np.arange(len(self.least))]


class Limits(NamedTuple):
    """The budget rows, as shares, and then the counts: lower ≤ Σ over the open sites ≤ upper."""

    by_site: Lines
    lower: Reals
    upper: Reals


@dataclass(frozen=True, eq=False)
class Domain:
    """A plan is an array of positions in `sites`. Its values leave out what every plan covers."""

    sites: Indices  # their rows in the instance, rising; or their bays, where it has a fleet
    cover: Cover
    demand: Floats  # rows × K
    objective: Objective
    cost: Floats  # sites × budget rows; there may be no rows
    budget: Floats
    max_sites: int
    counts: Counts | None = None
    floors: Floors | None = None
    least: Floats | None = None  # K: what a plan's values must reach
    existing: Mask | None = None  # per site; None if there is none. Of two equal plans, these have priority.

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def is_small(self) -> bool:
        return len(self) <= SMALL

    @cached_property
    def budget_shares(self) -> Floats:
        """The costs as shares of the budget."""
        shares: Floats = np.divide(self.cost, self.budget, out=1.0 * self.cost, where=self.budget > 0)
        return shares

    @cached_property
    def limit_matrix(self) -> csr_array:
        """sites × limits."""
        shares = csr_array(self.budget_shares)
        return (
            sparse.hstack([shares, self.counts.members], format="csr", dtype=float) if self.counts else shares
        )

    @cached_property
    def limits(self) -> Limits:
        lower, upper = np.zeros(len(self.budget)), (self.budget > 0).astype(float)
        if self.counts:
            lower, upper = np.append(lower, self.counts.fewest), np.append(upper, self.counts.most)
        return Limits(Lines.of(self.limit_matrix, with_values=True), lower, upper)

    @cached_property
    def reachable(self) -> Floats:
        """The demand that is still in question."""
        reachable: Floats = self.cover.reached @ self.demand
        return reachable

    @cached_property
    def is_void(self) -> bool:
        """Whether it is plain, without any search, that there is no plan."""
        counts, floors = self.counts, self.floors
        return bool(
            self.max_sites < 0
            or (self.budget < 0).any()
            or (counts and (counts.fewest > np.minimum(counts.most, counts.members.sum(axis=0))).any())
            or (counts and counts.fewest.max() > self.max_sites)
            or (floors and (self.cover.reached @ floors.weights < floors.least).any())
            or (self.least is not None and (self.reachable < self.least).any())
        )

    @property
    def has_no_choice(self) -> bool:
        """Whether it has at most the empty plan."""
        return not len(self) or self.is_void

    def raised(self, floor: Floats) -> Floats:
        """What a plan here must reach, to reach this floor. It may be one row or several."""
        return floor if self.least is None else np.maximum(floor, self.least)

    def values(self, plan: Indices) -> Floats:
        return self.objective.values(self, plan)

    @cached_property
    def bays(self) -> Bays:
        return self.objective.bays(self)

    def times_covered(self, plan: Indices) -> Int32s:
        """Per row, by the plan's bays that are not idle."""
        first = self.bays.first[plan]
        return self.cover.times_covered(first if (first == plan).all() else first[np.isin(first, plan)])

    @cached_property
    def distinct_components(self) -> tuple[Indices, Indices]:
        """The first of each set of equal components, and each component's position among those."""
        columns = self.objective.figures(self).T
        first = [
            next(j for j in range(k + 1) if np.array_equal(columns[j], own)) for k, own in enumerate(columns)
        ]
        return np.unique(first, return_inverse=True)

    def fits(self, plan: Indices) -> bool:
        """Whether it keeps the upper limits. If it does not, no larger plan does."""
        return bool(
            len(plan) <= self.max_sites
            and (self.cost[plan].sum(axis=0) <= self.budget).all()
            and (not self.counts or (self._opened(self.counts, plan) <= self.counts.most).all())
        )

    def suffices(self, plan: Indices) -> bool:
        """Whether it keeps the lower limits. If it does not, no smaller plan does."""
        counts, floors = self.counts, self.floors
        return bool(
            (not counts or (self._opened(counts, plan) >= counts.fewest).all())
            and (
                not floors
                or (floors.sums(self.objective.shares(self.times_covered(plan))) >= floors.least).all()
            )
            and (self.least is None or (self.values(plan) >= self.least).all())
        )

    def keeping(self, kept: Mask) -> "Domain":
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        return replace(
            self,
            sites=self.sites[rows],
            cover=Cover(self.cover.matrix[rows]),
            cost=self.cost[rows],
            max_sites=min(self.max_sites, len(rows)),
            counts=self.counts and replace(self.counts, members=self.counts.members[rows]),
            objective=self.objective.keeping(rows),
            existing=self.existing[rows] if self.existing is not None and self.existing[rows].any() else None,
        )

    def beside(self, plan: Indices, kept: Mask) -> "Domain":
        """What some other sites can add to a plan. The objective must be additive."""
        counts, floors, won = self.counts, self.floors, self.cover.times_covered(plan) > 0
        if counts:
            taken = self._opened(counts, plan)
            counts = replace(counts, fewest=counts.fewest - taken, most=counts.most - taken)
        rest = replace(
            self,
            budget=self.budget - self.cost[plan].sum(axis=0),
            max_sites=self.max_sites - len(plan),
            counts=counts,
            floors=floors and replace(floors, least=floors.least - won @ floors.weights),
            least=None if self.least is None else self.least - won @ self.demand,
        ).keeping(kept)
        return rest.on_rows(np.flatnonzero(rest.cover.reached & ~won))

    def within_budget(self, cost: Floats, budget: Floats) -> "Domain":
        if np.array_equal(cost, self.cost):
            return replace(self, budget=np.minimum(self.budget, budget))
        return replace(self, cost=np.hstack([self.cost, cost]), budget=np.append(self.budget, budget))

    def within_counts(self, counts: Counts) -> "Domain":
        if own := self.counts:
            members = sparse.hstack([own.members, counts.members], format="csr")
            counts = Counts(members, np.append(own.fewest, counts.fewest), np.append(own.most, counts.most))
        return replace(self, counts=counts)

    def on_rows(self, rows: Indices) -> "Domain":
        """With these rows of demand alone; they rise."""
        if len(rows) == len(self.demand):
            return self
        floors = self.floors and replace(self.floors, weights=self.floors.weights[rows])
        return replace(self, cover=Cover(self.cover.matrix[:, rows]), demand=self.demand[rows], floors=floors)

    def plan_of(self, sites: Indices) -> Indices:
        """The positions of those of the instance's sites that are here."""
        sites = sites[sites <= self.sites.max(initial=-1)]
        positions = np.searchsorted(self.sites, sites)
        return np.compress(self.sites[positions] == sites, positions)

    def _opened(self, counts: Counts, plan: Indices) -> Floats:
        is_open = np.zeros(len(self))
        is_open[plan] = 1
        opened: Floats = is_open @ counts.members
        return opened
