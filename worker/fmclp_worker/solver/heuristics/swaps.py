"""Local search by adding and swapping sites, with every move's gain kept up to date.

After Resende and Werneck's fast interchange for the p-median problem.
"""

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.domain import Domain, entries_of

_MOST_CELLS = 5_000_000
_FREE = -1


def suits(domain: Domain) -> bool:
    return 0 < domain.max_sites * len(domain) <= _MOST_CELLS


class Swaps:
    """A plan that changes in place. Open sites sit in slots; a free slot makes a swap a plain addition."""

    def __init__(self, domain: Domain, weights: Floats) -> None:
        self._domain, self._weights = domain, weights
        self._slots = np.full(domain.max_sites + 1, _FREE)  # one spare, to open a site before closing one
        self._times_covered = np.zeros(len(weights), dtype=np.intp)
        self._slot_sum = np.zeros(len(weights), dtype=np.intp)  # of a point covered once, that site's slot
        self._gain = domain.cover @ weights  # from opening a site
        self._loss = np.zeros(len(self._slots))  # from closing a slot
        self._saved = np.zeros((len(self._slots), len(domain)))  # of that loss, what a site would cover
        self._least_gain = 1e-9 * float(weights.sum())
        self.value = 0.0

    @property
    def plan(self) -> Indices:
        return np.compress(self._slots != _FREE, self._slots)

    def become(self, plan: Indices) -> None:
        wanted = set(plan.tolist())
        for slot, site in enumerate(self._slots.tolist()):
            if site != _FREE and site not in wanted:
                self._close(slot)
        for site in sorted(wanted - set(self._slots.tolist())):
            self._open(site)

    def force_open(self, site: int) -> None:
        """Open a site, and close the least useful others until the plan is feasible."""
        if site in self._slots:
            return
        self._open(site)
        while not self._domain.allows(self.plan):
            others = np.flatnonzero((self._slots != _FREE) & (self._slots != site))
            self._close(int(others[np.argmin(self._loss[others])]))

    def climb(self, keep: int = _FREE) -> None:
        """Make the best move until none gains. The site `keep` is not closed."""
        domain = self._domain
        while True:
            taken = self._slots != _FREE
            change = self._saved + self._gain
            change -= self._loss[:, None]
            if taken.sum() == domain.max_sites:
                change[~taken] = 0
            if keep != _FREE:
                change[self._slots == keep] = 0
            freed = domain.cost[self._slots] * taken[:, None]
            for cost, allowance in zip(
                domain.cost.T, (domain.budget - freed.sum(axis=0) + freed).T, strict=True
            ):
                change *= cost <= allowance[:, None]
            slot, site = divmod(int(change.argmax()), len(domain))
            if change[slot, site] <= self._least_gain:
                return
            if taken[slot]:
                self._close(slot)
            self._open(site)

    def _open(self, site: int) -> None:
        slot = int(self._slots.argmin())
        points = self._domain.points_of(site)
        self._account(points, slot, +1)
        self._slots[slot] = site
        self._times_covered[points] += 1
        self._slot_sum[points] += slot

    def _close(self, slot: int) -> None:
        points = self._domain.points_of(self._slots[slot])
        self._slots[slot] = _FREE
        self._times_covered[points] -= 1
        self._slot_sum[points] -= slot
        self._account(points, slot, -1)

    def _account(self, points: Indices, slot: int, sign: int) -> None:
        """Enter (+1) or undo (-1) the opening of a site in `slot`, given the counts without that site."""
        times = self._times_covered[points]
        alone, shared = points[times == 0], points[times == 1]

        weights = sign * self._weights[alone]
        position, sites = entries_of(self._domain.covered_by, alone)
        within_reach = np.bincount(sites, weights[position], len(self._gain))
        self._gain -= within_reach
        self._saved[slot] += within_reach
        self._loss[slot] += (gained := float(weights.sum()))
        self.value += gained

        if shared.size:
            weights, owners = sign * self._weights[shared], self._slot_sum[shared]
            position, sites = entries_of(self._domain.covered_by, shared)
            np.subtract.at(self._loss, owners, weights)
            np.subtract.at(self._saved.ravel(), owners[position] * len(self._gain) + sites, weights[position])
