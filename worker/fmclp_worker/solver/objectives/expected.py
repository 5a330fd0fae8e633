"""With busy vehicles, a row that n of them reach counts with the share 1 − bⁿ: Daskin's expected covering.

The n-th adds (1 − b) bⁿ⁻¹, which falls with n, so its variable z_in need not be whole. With y_jm for "site j
has an m-th vehicle", and x_j for their number:

    y_j1 ≥ y_j2 ≥ …,   x_j = Σ_m y_jm,   Σ_n z_in ≤ Σ x_j over the sites that reach i,   0 ≤ z_in ≤ 1,
    and F_k = Σ demand_ik (1 − b_k) b_kⁿ⁻¹ z_in.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fmclp_worker.model import vehicles
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.instance import Instance
from fmclp_worker.solver.bounds.lagrangian import Work
from fmclp_worker.solver.local_search.annealing import Run
from fmclp_worker.solver.models.formulations import PlanModel
from fmclp_worker.solver.models.model import Ladders
from fmclp_worker.solver.objectives.expected_annealing import Reaching, anneal_vehicles
from fmclp_worker.solver.objectives.expected_bound import descend
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.objective import NO_BAY, Bays, Objective

_SLOWER_MOVE = 3  # than one of plain coverage


@dataclass(frozen=True, eq=False)
class ExpectedDemand(Objective):
    busy: Floats  # K
    most: int  # vehicles in a plan
    site: Indices  # per bay
    is_first: Mask

    is_additive = False
    model_size = 3

    @classmethod
    def of(cls, instance: Instance, busy: Floats) -> Self:
        site = vehicles.sites_of_bays(instance)
        most = len(site) if instance.max_vehicles is None else instance.max_vehicles
        return cls(busy, max(most, 1), site, site == np.arange(len(site)))

    @cached_property
    def steps(self) -> Floats:
        """levels × K: the share of a row that each further vehicle wins, until that is negligible."""
        levels = np.arange(min(self.most, vehicles.most_useful(self.busy)))
        return np.asarray((1 - self.busy) * self.busy ** levels[:, None])

    def keeping(self, sites: Indices) -> Self:
        return replace(self, site=self.site[sites], is_first=self.is_first[sites])

    def bays(self, domain: Domain) -> Bays:
        first_of = np.full(self.site.max(initial=0) + 1, NO_BAY, dtype=np.int64)
        first_of[self.site[self.is_first]] = np.flatnonzero(self.is_first)
        order, following = np.argsort(self.site, kind="stable"), np.full(len(domain), NO_BAY, dtype=np.int64)
        is_linked = np.diff(self.site[order]) == 0
        following[order[:-1][is_linked]] = order[1:][is_linked]
        rank = np.zeros_like(following)
        rank[order] = np.arange(len(order)) - np.searchsorted(self.site[order], self.site[order])
        return Bays(first_of[self.site], following, rank)

    def figures(self, domain: Domain) -> Floats:
        """The powers of a busy share have no last digit, for which π stands."""
        return np.vstack([domain.demand[domain.cover.reached], np.pi * self.busy])

    def shares(self, times: NDArray[np.number]) -> Floats:
        whole = np.floor(times).astype(np.intp)
        missed = (self.busy ** np.arange(whole.max(initial=0) + 1)[:, None])[whole]
        return np.asarray(1 - missed * (1 - (times - whole)[:, None] * (1 - self.busy)))

    def levels(self, domain: Domain, direction: Floats, floor_prices: Floats) -> Floats:
        stakes = domain.demand * direction
        if floors := domain.floors:
            stakes += floors.weights @ (np.eye(len(direction))[floors.component] * floor_prices[:, None])
        return np.asarray(stakes @ self.steps.T)

    def values(self, domain: Domain, plan: Indices) -> Floats:
        return np.asarray((domain.demand * self.shares(domain.times_covered(plan))).sum(axis=0))

    def alone(self, domain: Domain) -> Floats:
        """What one vehicle is worth at that site."""
        return np.asarray(domain.cover.add_up(domain.demand * self.steps[0])[domain.bays.first])

    def caps(self, domain: Domain, direction: Floats) -> Floats:
        return np.full(len(domain), np.inf)

    def surely_needed(self, domain: Domain, plan: Indices, values: Floats) -> Mask:
        first = domain.bays.first[plan]
        return np.isin(first, plan) & (self._losses(domain, plan)[first] > 1e-11 * values).any(axis=1)

    def may_replace(self, domain: Domain, plan: Indices, leaving: Indices, coming: Indices) -> Mask:
        """The first vehicle to come must win as much as the first to go loses, even if all the others go."""
        first, times = domain.bays.first, domain.times_covered(plan)
        losses, passes = self._losses(domain, plan), np.zeros((len(leaving), len(coming)), dtype=bool)
        for n, site in enumerate(first[leaving].tolist()):
            others = times - domain.cover.times_covered(first[plan][first[plan] == site])
            wins = domain.demand * (self.shares(others + 1) - self.shares(others))
            passes[n] = (domain.cover.add_up(wins, coming) >= losses[site] * (1 - 1e-9)).all(axis=1)
        return passes

    def _losses(self, domain: Domain, plan: Indices) -> Floats:
        """Per first bay of the plan, what one vehicle fewer there would lose."""
        times, losses = domain.times_covered(plan), np.zeros((len(domain), len(self.busy)))
        last = domain.demand * (self.shares(times) - self.shares(np.maximum(times - 1, 0)))
        losses[plan] = domain.cover.add_up(last, plan)
        return losses

    def anneal(self, run: Run) -> None:
        cooling = run.cooling._replace(moves=run.cooling.moves // _SLOWER_MOVE + 1)
        anneal_vehicles(run.choice, Reaching.of(run, self.steps), cooling, run.stop)

    def descend(self, work: Work) -> tuple[float, float, float]:
        return descend(work)

    def formulate(self, model: PlanModel, wanted: Mask) -> Floats:
        domain, draft, (first, following, _) = model.domain, model.draft, model.domain.bays
        model.add_limits()
        before, usable = np.flatnonzero(following != NO_BAY), np.flatnonzero(first != NO_BAY)
        pairs = np.column_stack([before, following[before]])
        draft.put(draft.add_rows(len(pairs), upper=0)[:, None], pairs, np.array([-1.0, 1.0]))
        draft.put(draft.add_rows(1, upper=0), np.flatnonzero(first == NO_BAY), 1)
        x, several = model.y.copy(), np.unique(first[before[first[before] != NO_BAY]])
        x[several], sums = (
            draft.add_variables(len(several), upper=np.inf),
            np.zeros(len(domain), dtype=np.intp),
        )
        sums[several], counted = draft.add_rows(len(several), 0, 0), usable[np.isin(first[usable], several)]
        draft.put(sums[several], x[several], -1)
        draft.put(sums[first[counted]], counted, 1)
        model.ladders = _ladders(domain) if several.size else None

        reach = domain.cover.matrix.tocoo()
        within_reach = domain.cover.times_covered(first[usable])
        depth = np.minimum(within_reach, min(len(self.steps), domain.max_sites))
        row, level = np.nonzero(np.arange(len(self.steps)) < depth[:, None])
        z, rows = draft.add_variables(len(row)), draft.add_rows(len(depth), upper=0)
        draft.put(rows[row], z, 1)
        draft.put(rows[reach.col], x[reach.row], -1)
        if several.size and len(domain.limits.upper):  # or a small part of a site would hold all its vehicles
            rows = draft.add_rows(len(depth), upper=0)
            draft.put(rows[row[level == 0]], z[level == 0], 1)
            draft.put(rows[reach.col], reach.row, -1)

        if floors := domain.floors:
            parts = floors.weights[row].tocoo()
            shares = self.steps[level[parts.row], floors.component[parts.col]]
            model.add_floors(floors, parts.col, z[parts.row], parts.data * shares)
        values = np.zeros((len(self.busy), draft.columns))
        values[:, z] = (domain.demand[row] * self.steps[level]).T
        return values


def _ladders(domain: Domain) -> Ladders:
    """Under limits on the sites, a first bay is not like the others."""
    first, following, rank = domain.bays
    is_limited = bool(len(domain.limits.upper))
    is_alone = (first == NO_BAY) | (is_limited & (rank == 0))
    start = following[first] if is_limited else first
    return Ladders(
        np.where(is_alone, np.arange(len(domain)), start), np.where(is_alone, 0, rank - is_limited)
    )
