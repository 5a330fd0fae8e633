"""The sites that could best take the place of an open one, within all limits and rules."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Annotated

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Rows
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.flows import most_served
from fmclp_worker.model.result import AS_ID
from fmclp_worker.model.rules.base import Conflicts, Count, Floor, Restriction, Size, Spending
from fmclp_worker.model.vehicles import busy_by_component, room_of

MOST_ALTERNATIVES = 3
MOST_EFFORT = 5_000_000  # about microseconds; a measure that does not depend on the machine
_FLOW_EFFORT = 1_500  # beside one for each pair
PAIRS_PER_EFFORT = 500
_FIRST_LOOK = 32  # sites


@dataclass(frozen=True)
class Alternative:
    site: Annotated[int, AS_ID]  # its row in the instance
    change: Annotated[Figures, "What the plan would then cover more, or less, per component."]


class TooMuchEffort(Exception):
    """With capacities each alternative takes a flow, and with vehicles each site a pass over the pairs."""


def find_alternatives(
    instance: Instance, plan: Indices, rows: Rows, restrictions: Sequence[Restriction]
) -> dict[int, tuple[Alternative, ...]]:
    """By open site, whose vehicles would all move. `rows` are those of all sites. Raises TooMuchEffort."""
    busy, capacity = busy_by_component(instance), instance.sites.capacity
    swaps = _Swaps(rows, plan) if busy is None else _VehicleSwaps(rows, plan, busy, room_of(instance))
    plan, likely = swaps.plan, swaps.changes_to(rows.demand[:, instance.shape.likely], instance.shape.likely)
    allowed = _Allowed(swaps, restrictions, np.argsort(-likely.rounded(likely.gain), kind="stable"))
    if capacity is not None:
        flows = _Flows(instance, swaps, likely, capacity)
        return {
            site: flows.best(site, allowed.among(site, allowed.by_counts(site))) for site in plan.tolist()
        }
    found = {}
    for site in plan.tolist():
        # Any other site gains just what it would beside the whole plan, and the order by that is known.
        ranked, near = allowed.by_counts(site), likely.near(site)
        rivals = np.union1d(allowed.among(site, near), allowed.first(site, ranked))
        best = rivals[np.argsort(-likely.rounded(likely.of(site, rivals)), kind="stable")[:MOST_ALTERNATIVES]]
        found[site] = tuple(Alternative(rival, swaps.change(site, rival)) for rival in best.tolist())
    return found


class _Swaps:
    """Which rows change hands when one site gives way to another."""

    def __init__(self, rows: Rows, plan: Indices) -> None:
        self.rows, self.plan, self.size = rows, plan, len(plan)
        self.is_open = np.isin(np.arange(rows.cover.shape[0]), plan)
        own = rows.cover[plan]
        self.times = np.bincount(own.indices, minlength=len(rows.demand))
        self.owner = np.zeros(len(rows.demand), dtype=np.intp)  # of the rows that are covered once
        self.owner[own.indices] = np.repeat(plan, np.diff(own.indptr))

    def changes_to(self, weights: Floats, component: int) -> "_Change":
        return _Change(self, weights)

    def have_room(self, site: int, rivals: Indices) -> Mask:
        return np.ones(len(rivals), dtype=bool)

    def change(self, site: int, rival: int) -> Figures:
        own, others = self._rows_of(site), self._rows_of(rival)
        lost = np.setdiff1d(own[self.times[own] == 1], others, assume_unique=True)
        won, demand = others[self.times[others] == 0], self.rows.demand
        return tuple(map(figures.difference, figures.total(demand[won]), figures.total(demand[lost])))

    def _rows_of(self, site: int) -> Indices:
        cover = self.rows.cover
        rows: Indices = cover.indices[cover.indptr[site] : cover.indptr[site + 1]]
        return rows


class _Change:
    """What a swap does to one sum over the covered rows."""

    def __init__(self, swaps: _Swaps, weights: Floats) -> None:
        sites, once = len(swaps.is_open), np.flatnonzero((swaps.times == 1) & (weights > 0))
        missed = np.flatnonzero((swaps.times == 0) & (weights > 0))
        self.covered = math.fsum(weights[swaps.times > 0].data)
        self.gain: Floats = weights[missed] @ swaps.rows.by_row[missed]
        self.loss = np.bincount(swaps.owner[once], weights[once], sites)
        alone = csr_array((weights[once], (swaps.owner[once], once)), shape=(sites, len(weights)))
        self._saved = (
            alone @ swaps.rows.by_row
        ).sorted_indices()  # by the rival, of what the site covers alone
        self._unit = 10.0 ** math.floor(math.log10(weights.sum() or 1) - 13)

    def near(self, site: int) -> Indices:
        near: Indices = self._saved.indices[self._saved.indptr[site] : self._saved.indptr[site + 1]]
        return near

    def of(self, site: int, rivals: Indices) -> Floats:
        change: Floats = self.gain[rivals] - self.loss[site]
        if (near := self.near(site)).size:
            at = np.minimum(np.searchsorted(near, rivals), len(near) - 1)
            change += (near[at] == rivals) * self._saved.data[self._saved.indptr[site] + at]
        return change

    def rounded(self, sums: Floats) -> Floats:
        """So that sums which differ only by their order tie."""
        return np.rint(sums / self._unit)


class _VehicleSwaps(_Swaps):
    """Every row of either site changes by a part."""

    def __init__(self, rows: Rows, plan: Indices, busy: Floats, room: Floats) -> None:
        super().__init__(rows, np.unique(plan))
        self.busy, self._room, self.times = busy, room, rows.times_covered(plan)
        self.vehicles, self.size, self.effort = np.bincount(plan), len(plan), 0

    def changes_to(self, weights: Floats, component: int) -> "_Change":
        self.effort += len(self.plan) * self.rows.cover.nnz // PAIRS_PER_EFFORT
        if self.effort > MOST_EFFORT:
            raise TooMuchEffort
        return _ExpectedChange(self, weights, self.busy[component])

    def have_room(self, site: int, rivals: Indices) -> Mask:
        return np.asarray(self._room[rivals] >= self.vehicles[site])

    def times_without(self, site: int) -> Indices:
        times = self.times.copy()
        times[self._rows_of(site)] -= self.vehicles[site]
        return times

    def change(self, site: int, rival: int) -> Figures:
        times, share = self.times_without(site), 1 - self.busy ** self.vehicles[site]
        won, lost = (
            figures.total(self.rows.demand[rows] * self.busy ** times[rows, None] * share)
            for rows in map(self._rows_of, (rival, site))
        )
        return tuple(map(figures.difference, won, lost))


class _ExpectedChange(_Change):
    def __init__(self, swaps: _VehicleSwaps, weights: Floats, busy: float) -> None:
        super().__init__(swaps, weights)
        self._swaps, self._weights, self._busy = swaps, weights, busy
        self.covered = math.fsum((weights * (1 - busy**swaps.times)).data)
        self._worth_in_place_of = lru_cache(1)(self._worth)

    def near(self, site: int) -> Indices:
        return np.arange(len(self.gain))

    def of(self, site: int, rivals: Indices) -> Floats:
        worth = self._worth_in_place_of(site)
        return np.asarray(worth[rivals] - worth[site])

    def _worth(self, site: int) -> Floats:
        swaps, busy = self._swaps, self._busy
        left = self._weights * busy ** swaps.times_without(site)
        return np.asarray(swaps.rows.cover @ left * (1 - busy ** swaps.vehicles[site]))


class _Allowed:
    """Whether the plan keeps every restriction after a swap."""

    def __init__(self, swaps: _Swaps, restrictions: Sequence[Restriction], order: Indices) -> None:
        self._swaps, self._order, sites = swaps, order, len(swaps.is_open)
        counts = [it for it in restrictions if isinstance(it, Count)]
        members = np.concatenate([np.empty(0, dtype=np.intp), *(count.sites for count in counts)])
        sets = np.repeat(np.arange(len(counts)), [len(count.sites) for count in counts])
        self._members = csr_array((np.ones(len(members)), (members, sets)), shape=(sites, len(counts)))
        used = (1.0 * swaps.is_open) @ self._members
        self._lacking, self._room = [it.fewest for it in counts] - used, [it.most for it in counts] - used
        self._suiting = lru_cache(16)(self._suiting_sets)
        self._tests = [self._test(it) for it in restrictions if not isinstance(it, Count)]
        self._tests.append(swaps.have_room)

    def by_counts(self, site: int) -> Indices:
        """The closed sites that the counts allow in its place, in the given order."""
        return self._suiting(self._sets_of(site))[1]

    def among(self, site: int, rivals: Indices) -> Indices:
        rivals = rivals[self._suiting(self._sets_of(site))[0][rivals]]
        for test in self._tests:
            rivals = rivals[test(site, rivals)] if rivals.size else rivals
        return rivals

    def first(self, site: int, rivals: Indices) -> Indices:
        found = self.among(site, rivals[:_FIRST_LOOK])
        return (found if len(found) >= MOST_ALTERNATIVES else self.among(site, rivals))[:MOST_ALTERNATIVES]

    def _sets_of(self, site: int) -> tuple[int, ...]:
        return tuple(self._members.indices[self._members.indptr[site] : self._members.indptr[site + 1]])

    def _suiting_sets(self, left: tuple[int, ...]) -> tuple[Mask, Indices]:
        freed = np.bincount(np.array(left, dtype=np.intp), minlength=len(self._room))
        lacking, room = np.maximum(self._lacking + freed, 0), self._room + freed
        suits = (self._members @ (lacking > 0) == lacking.sum()) & (self._members @ (room < 1) == 0)
        suits &= ~self._swaps.is_open & (room >= 0).all()
        return suits, self._order[suits[self._order]]

    def _test(self, rule: Spending | Size | Conflicts | Floor) -> Callable[[int, Indices], Mask]:
        swaps, sites = self._swaps, len(self._swaps.is_open)
        if isinstance(rule, Spending):
            cost, left = rule.cost, rule.budget - rule.cost[swaps.plan].sum(axis=0)
            return lambda site, rivals: (cost[rivals] <= left + cost[site]).all(axis=1)
        if isinstance(rule, Size):
            return lambda _, rivals: np.full(len(rivals), swaps.size <= rule.most)
        if isinstance(rule, Conflicts):
            pairs = np.vstack([rule.pairs, rule.pairs[:, ::-1]])
            opened, others = pairs[swaps.is_open[pairs[:, 0]]].T
            blockers, blocker = np.bincount(others, minlength=sites), np.zeros(sites, dtype=np.intp)
            blocker[others], clashes = opened, blockers[swaps.plan].sum() // 2
            return lambda site, rivals: (
                (blockers[rivals] <= (blocker[rivals] == site)) & (blockers[site] == clashes)
            )
        is_inside = np.isin(swaps.rows.point, rule.points)
        changes = [swaps.changes_to(demand * is_inside, k) for k, demand in enumerate(swaps.rows.demand.T)]
        return lambda site, rivals: np.all(
            [
                np.maximum(it.covered + it.of(site, rivals), 0)
                >= least  # rounding must not break a floor of 0
                for it, least in zip(changes, rule.least, strict=True)
            ],
            axis=0,
        )


class _Flows:
    """Rivals are tried by the most that they could give, until none that is left can be among the best."""

    def __init__(self, instance: Instance, swaps: _Swaps, likely: _Change, capacity: Floats) -> None:
        self._swaps, self._likely, self._capacity = swaps, likely, capacity
        self._k, self._effort = instance.shape.likely, 0
        self._alone = np.minimum(swaps.rows.cover @ swaps.rows.demand[:, self._k], capacity[:, self._k])
        self._served = [self._serve(swaps.plan, k) for k in range(instance.shape.components)]

    def best(self, site: int, rivals: Indices) -> tuple[Alternative, ...]:
        rest = self._swaps.plan[self._swaps.plan != site]
        best = islice(self._ranked(site, rest, rivals), MOST_ALTERNATIVES) if rivals.size else ()
        return tuple(Alternative(rival, self._change(np.append(rest, rival))) for rival in best)

    def _ranked(self, site: int, rest: Indices, rivals: Indices) -> Iterator[int]:
        likely = self._likely
        most = np.minimum(
            self._serve(rest, self._k) + self._alone[rivals], likely.covered + likely.of(site, rivals)
        )
        queue = [
            (-bound, rival, False) for bound, rival in zip(likely.rounded(most), rivals.tolist(), strict=True)
        ]
        heapq.heapify(queue)
        while queue:
            _, rival, is_exact = heapq.heappop(queue)
            if is_exact:
                yield rival
            else:
                served = np.array(self._serve(np.append(rest, rival), self._k))
                heapq.heappush(queue, (-likely.rounded(served), rival, True))

    def _change(self, plan: Indices) -> Figures:
        return tuple(figures.difference(self._serve(plan, k), now) for k, now in enumerate(self._served))

    def _serve(self, plan: Indices, k: int) -> float:
        cover = self._swaps.rows.cover[plan]
        self._effort += _FLOW_EFFORT + cover.nnz
        if self._effort > MOST_EFFORT:
            raise TooMuchEffort
        return most_served(cover, self._swaps.rows.demand[:, k], self._capacity[plan, k])
