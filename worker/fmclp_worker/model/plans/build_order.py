"""The order in which to build a plan's sites, and what each is worth."""

import heapq
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.sparse.csgraph import connected_components

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.coverage import Coverage, Rows
from fmclp_worker.model.figures import Figures
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.flows import most_served
from fmclp_worker.model.result import AS_ID, IF_ANY
from fmclp_worker.model.vehicles import busy_by_component


@dataclass(frozen=True)
class OpenSite:
    site: Annotated[int, AS_ID]  # its row in the instance
    gain: Annotated[Figures, "The demand that it adds to the sites before it."]
    loss: Annotated[Figures, "The demand that the whole plan loses without it alone."]
    load: Annotated[Figures | None, "The demand that it serves, with capacities.", IF_ANY]


def build_order(
    instance: Instance, sites: Indices, vehicles: Indices, coverage: Coverage, load: Floats | None
) -> tuple[OpenSite, ...]:
    """The existing sites, the required ones, then always the one that likely adds most for its cost."""
    rows, capacity = coverage.rows(), instance.sites.capacity
    worth: _Covering | _Serving = _Covering(rows) if capacity is None else _Serving(rows, capacity[sites])
    if (busy := busy_by_component(instance)) is not None:
        worth = _Expecting(rows, vehicles, busy)
    likely, built = instance.shape.likely, {}

    def rank(position: int) -> tuple[int, float, int]:
        for turn, is_given in enumerate((instance.sites.existing, instance.sites.required)):
            if is_given[sites[position]]:
                return turn, 0.0, position
        gain, cost = worth.gain_in(likely, position), instance.sites.cost[sites[position], likely]
        return 2, -figures.clean(gain / cost, 12) if cost else -np.inf if gain else 0.0, position

    # A gain only ever falls, so a site that still leads after its gain is refreshed is the best.
    queue = sorted(map(rank, range(len(sites))))
    while queue:
        position = heapq.heappop(queue)[-1]
        if (fresh := rank(position)) > min(queue[:1], default=fresh):
            heapq.heappush(queue, fresh)
        else:
            built[position] = worth.gain(position)
            worth.open(position)
    return tuple(
        OpenSite(int(sites[n]), gain, worth.loss(n), None if load is None else figures.clean_all(load[n]))
        for n, gain in built.items()
    )


class _Covering:
    def __init__(self, rows: Rows) -> None:
        self._rows, self._times = rows, np.zeros(len(rows.demand), dtype=np.intp)

    def gain(self, site: int) -> Figures:
        return self._demand_covered(site, times=0)

    def gain_in(self, component: int, site: int) -> float:
        rows = self._rows_of(site)
        return float(self._rows.demand[rows[self._times[rows] == 0], component].sum())

    def loss(self, site: int) -> Figures:
        return self._demand_covered(site, times=1)

    def open(self, site: int) -> None:
        self._times[self._rows_of(site)] += 1

    def _rows_of(self, site: int) -> Indices:
        cover = self._rows.cover
        rows: Indices = cover.indices[cover.indptr[site] : cover.indptr[site + 1]]
        return rows

    def _demand_covered(self, site: int, times: int) -> Figures:
        rows = self._rows_of(site)
        return figures.total(self._rows.demand[rows[self._times[rows] == times]])


class _Expecting(_Covering):
    """A site comes and goes with all its vehicles."""

    def __init__(self, rows: Rows, vehicles: Indices, busy: Floats) -> None:
        super().__init__(rows)
        self._vehicles, self._busy = vehicles, busy

    def gain(self, site: int) -> Figures:
        return figures.total(self._won(site, self._times[self._rows_of(site)]))

    def gain_in(self, component: int, site: int) -> float:
        return float(self._won(site, self._times[self._rows_of(site)])[:, component].sum())

    def loss(self, site: int) -> Figures:
        return figures.total(self._won(site, self._times[self._rows_of(site)] - self._vehicles[site]))

    def open(self, site: int) -> None:
        self._times[self._rows_of(site)] += self._vehicles[site]

    def _won(self, site: int, others: Indices) -> Floats:
        share = self._busy ** others[:, None] * (1 - self._busy ** self._vehicles[site])
        return np.asarray(self._rows.demand[self._rows_of(site)] * share)


class _Serving:
    """A site changes the flow only among the sites that are linked to it by shared points."""

    def __init__(self, rows: Rows, capacity: Floats) -> None:
        self._rows, self._capacity = rows, capacity
        self._cluster = connected_components(rows.cover @ rows.cover.T, directed=False)[1]
        self._is_open = np.zeros(len(capacity), dtype=bool)
        self._known: dict[bytes, Figures] = {}
        # Crisp figures make the same flow in every component.
        columns = np.vstack([rows.demand, capacity])
        _, self._distinct, self._copy_of = np.unique(columns, axis=1, return_index=True, return_inverse=True)

    def gain(self, site: int) -> Figures:
        others, alone = self._is_open & (self._cluster == self._cluster[site]), np.zeros_like(self._is_open)
        alone[site] = True
        return tuple(map(figures.difference, self._served(others | alone), self._served(others & ~alone)))

    loss = gain

    def gain_in(self, component: int, site: int) -> float:
        return self.gain(site)[component]

    def open(self, site: int) -> None:
        self._is_open[site] = True

    def _served(self, opened: Mask) -> Figures:
        sites = np.flatnonzero(opened)
        if (key := sites.tobytes()) not in self._known:
            cover, demand, capacity = self._rows.cover[sites], self._rows.demand, self._capacity[sites]
            flows = [most_served(cover, demand[:, k], capacity[:, k]) for k in self._distinct]
            self._known[key] = tuple(flows[index] for index in self._copy_of)
        return self._known[key]
