"""The sites that the page names, each once however many plans open it."""

import math
from collections import Counter
from typing import Any

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.cases import scenarios, spreads
from fmclp_service.outputs.exports.tables import column_names
from fmclp_service.outputs.report.packing import plain, script_json
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import MetricDistances


class SiteList:
    """A site is [id, x, y, kind, the number of plans that open it, any address]. Sites that are alike share
    a kind.
    """

    def __init__(self, account: Account) -> None:
        self._account, self._sites = account, account.solved.sites
        self._times_open = Counter(str(name) for plan in account.result.solutions for name in plan.open_sites)
        self._cost, self._capacity = map(self._components, (self._sites.cost, self._sites.capacity))
        self._reach = _reach(account)
        self._today = np.bincount(self._sites.today, minlength=len(self._sites.ids))
        self._index: dict[int, int] = {}
        self._rows: list[list[Any]] = []
        self._kinds: dict[tuple[Any, ...], int] = {}
        self.size = 0  # in bytes

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, site: int) -> int:
        """Its index in the list."""
        if site in self._index:
            return self._index[site]
        sites, kind = self._sites, self._kind(site)
        self.size += 0 if kind in self._kinds else len(script_json(kind)) + 1
        place = [math.nan] * 2 if sites.coordinates is None else sites.coordinates[site].tolist()
        if self._account.solved.geographic:
            place = [round(degrees, 7) for degrees in place]
        name = str(sites.ids[site])
        row = [name, *plain(place), self._kinds.setdefault(kind, len(self._kinds)), self._times_open[name]]
        row += filter(None, [self._account.addresses.of(site)])
        self._index[site] = len(self._rows)
        self._rows.append(row)
        self.size += len(script_json(row)) + 1
        return self._index[site]

    def data(self, last: int) -> dict[str, Any]:
        """Without the sites after the `last`, which were added for a plan that did not fit."""
        account, shown = self._account, self._account.cases.components
        rows = self._rows[: last + 1]
        figures = {"cost": self._cost, "gain": shown, "loss": shown}
        if self._sites.capacity is not None:
            figures |= {"load": shown, "capacity": self._capacity}
        return {
            "rows": rows,
            "kinds": list(self._kinds)[: max((row[3] for row in rows), default=-1) + 1],
            "columns": {
                field: self._column_names(field, components) for field, components in figures.items()
            },
            "degrees": account.solved.geographic,
            "showVehicles": account.solved.busy is not None,
            "showCosts": account.has_costs,
            "ownNumbers": account.ids_fit_the_map,
        }

    def _kind(self, site: int) -> tuple[Any, ...]:
        """Whether it is required, its group, cost, capacity and reach, and its vehicles of today, or 0."""
        sites = self._sites
        group = sites.group.index[site] if sites.group else -1
        capacity = [math.inf] if sites.capacity is None else sites.capacity[site, self._capacity].tolist()
        return (
            bool(sites.required[site]),
            str(sites.group.names[group]) if sites.group and group >= 0 else None,
            tuple(plain(sites.cost[site, self._cost].tolist())),
            tuple(plain(capacity)) if math.isfinite(capacity[0]) else None,
            None if self._reach is None else tuple(plain(self._reach[site].tolist(), 7)),
            int(self._today[site]),
        )

    def _components(self, numbers: Floats | None) -> list[int]:
        return scenarios(self._account.solved.shape).components if spreads(numbers) else [0]

    def _column_names(self, field: str, components: list[int]) -> list[str]:
        names = column_names(field, self._account.solved.shape)
        return [names[k] for k in components] if len(components) > 1 else [field]


def _reach(account: Account) -> Floats | None:
    given = account.given
    if not isinstance(given.distances, MetricDistances):
        return None
    reach = given.distances.scenario_reach(given.sites.radius, given.shape)
    # JSON has no infinity, which a spread of 100% gives.
    return np.minimum(reach[:, [0] if given.has_crisp_reach else [0, given.shape.likely, -1]], 1e300)
