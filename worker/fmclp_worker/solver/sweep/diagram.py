"""A domain as the layers of a decision diagram, and the pass through them.

A label's totals are: less its number of sites, its values, its sums towards the floors, less what it uses of
each upper limit, and what it has of each lower one. Its bound in a direction is that of `bounds/lagrangian`,
with the sites so far decided.
"""

import heapq

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.compiled import Int32s
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.sweep import labels
from fmclp_worker.solver.sweep.labels import BLOCK, EFFORT, LABELS, NONE, OPENED, STATES, Items, Layer
from fmclp_worker.solver.sweep.order import narrow_order
from fmclp_worker.solver.sweep.pricing import Duals

_MOST_BYTES = 400e6  # of one layer
_MOST_IN_LAYER = 200_000_000  # effort, so that a stop is heard
_ROUNDING = 1e-12


def can_hold(domain: Domain, duals: Duals) -> bool:
    """Whether its tables are small enough."""
    per_site = (domain.max_sites + 1) * len(duals.bounds) + len(domain.limits.upper)
    per_row = len(duals.floors) + len(duals.bounds) + len(domain.limits.upper) - len(_conflicts(domain))
    return 8 * (len(domain) * per_site + len(domain.demand) * per_row) < _MOST_BYTES / 4


def _conflicts(domain: Domain) -> Indices:
    """The limits that allow one site at most, and so need only a bit."""
    _, lower, upper = domain.limits
    return np.flatnonzero((np.arange(len(upper)) >= len(domain.budget)) & (upper == 1) & (lower <= 0))


class Diagram:
    def __init__(self, domain: Domain) -> None:
        self.domain, (_, lower, upper) = domain, domain.limits
        self._conflicts = _conflicts(domain)
        self._uppers = np.setdiff1d(np.arange(len(upper)), self._conflicts)
        self._lowers = np.flatnonzero(lower > 0)
        uses = domain.limit_matrix
        members = sparse.hstack([domain.cover.matrix, uses[:, self._conflicts] > 0], format="csr")
        self.order = narrow_order(members)
        self._members = members = csr_array(members[self.order])

        floors = domain.floors.weights.toarray() if domain.floors else np.empty((len(domain.demand), 0))
        per_row = np.hstack([domain.demand, floors])
        per_site = np.hstack([-uses[:, self._uppers].toarray(), uses[:, self._lowers].toarray()])[self.order]
        self._item_gains = np.pad(per_row, ((0, len(self._conflicts)), (1, per_site.shape[1])))
        self._site_gains = np.pad(per_site, ((0, 0), (1 + per_row.shape[1], 0)))
        self._site_gains[:, 0] = -1
        self._least = np.concatenate(
            [
                [-domain.max_sites],
                np.zeros(domain.demand.shape[1]),
                domain.floors.least - _ROUNDING * np.abs(domain.floors.least) if domain.floors else [],
                -upper[self._uppers] * (1 + _ROUNDING),
                lower[self._lowers],
            ]
        )

        level = np.repeat(np.arange(len(domain)), np.diff(members.indptr))
        self._last = np.zeros(members.shape[1], dtype=np.intp)
        self._last[members.indices] = level
        ends = self._last[members.indices] == level
        self._touched = members.indices[np.lexsort((~ends, level))].astype(np.int64)
        self._ending = np.bincount(level[ends], minlength=len(domain))
        self._bits = self._assign_bits()

    def _assign_bits(self) -> Indices:
        """An item has its bit from its first site to its last."""
        bits, free, count = [-1] * self._members.shape[1], list[int](), 0
        starts, touched = self._members.indptr.tolist(), self._touched.tolist()
        for level, ending in enumerate(self._ending.tolist()):
            items = touched[starts[level] : starts[level + 1]]
            for item in items:
                if bits[item] < 0:
                    bits[item], count = (heapq.heappop(free), count) if free else (count, count + 1)
            for item in items[:ending]:
                heapq.heappush(free, bits[item])
        return np.array(bits, dtype=np.int64)

    def sweep(
        self, duals: Duals, needed: Floats, effort: int, beam: int | None, control: Control
    ) -> tuple[list[Indices], bool]:
        """Plans that reach a line of `needed` in all directions, and whether they equal or dominate all such.

        A `beam` keeps only that many labels in each layer.
        """
        domain, members = self.domain, self._members
        items, slopes, tails, constant = self._priced(duals)
        thresholds = _thresholds(slopes, needed, constant, duals)
        least, enough = self._ranges()
        shape = int(self._bits.max(initial=0)) // 64 + 1, len(self._least), len(constant)
        layer = Layer.empty(1, 1, *shape)
        layer.keys[0] = layer.first[0] = layer.totals[0] = layer.zone[0] = 0
        layer.following[0] = layer.trail[0] = NONE
        layer.rests[0], layer.counters[[STATES, LABELS]] = items.rests.sum(axis=0), 1
        trails, openings, pace, is_whole = [], 0, 0.0, True
        for level in range(len(domain)):
            control.check()
            states, count = (2 * int(layer.counters[kind]) + 1 for kind in (STATES, LABELS))
            if 8 * (states * (shape[0] + shape[2]) + count * (shape[1] + 3)) + 4 * openings > _MOST_BYTES:
                return [], False
            step = labels.Step(
                self._touched[members.indptr[level] : members.indptr[level + 1]],
                int(self._ending[level]),
                self._site_gains[level],
                least[level],
                enough[level],
                tails[level],
                domain.max_sites,
                openings,
            )
            table, earlier = np.full(2 * states, NONE, dtype=np.int32), np.empty(count, dtype=np.int32)
            scratch = labels.Scratch(table, earlier, np.empty(shape[1]), np.empty(shape[2]))
            old, layer = layer, Layer.empty(states, count, *shape)
            labels.advance(old, layer, items, step, thresholds, scratch, min(effort, _MOST_IN_LAYER))
            spent = int(layer.counters[EFFORT])
            effort, pace = effort - spent, 0.9 * pace + 0.1 * spent
            # It gives up as soon as the end looks out of reach. Layers narrow towards the end.
            if spent > _MOST_IN_LAYER or effort < pace * (len(domain) - level - 1) / 3:
                return [], False
            trails.append(earlier[: layer.counters[OPENED]].copy())
            openings += len(trails[-1])
            if beam and (count := int(layer.counters[LABELS])) > beam:
                layer.zone[np.argsort(-layer.promise[:count], kind="stable")[beam:]], is_whole = (
                    labels.DROPPED,
                    False,
                )
        return self._plans(layer, trails), is_whole

    def _priced(self, duals: Duals) -> tuple[Items, Floats, Floats, Floats]:
        domain, limits = self.domain, duals.limits
        upper, lower = np.maximum(limits, 0), np.maximum(-limits[self._lowers], 0)
        slopes = np.vstack(
            [0 * limits.sum(axis=0), duals.directions, duals.floors, upper[self._uppers], lower]
        )
        weights = self._item_gains[: len(domain.demand)] @ slopes
        prices = np.minimum(duals.rows, weights)
        rests = np.vstack([weights - prices, upper[self._conflicts]])
        rests[self._bits < 0] = 0
        profits = self._members @ np.vstack([prices, -upper[self._conflicts]]) + self._site_gains @ slopes
        best = np.zeros((domain.max_sites + 1, slopes.shape[1]))  # falling; the first line is a spare one
        tails = np.zeros((len(domain), *best.shape))
        for level in range(len(domain) - 1, 0, -1):
            best[0] = np.inf
            best[1:] = np.maximum(best[1:], np.minimum(best[:-1], profits[level]))
            tails[level - 1, 1:] = best[1:]
        size = weights.sum(axis=0) + np.abs(self._least) @ slopes + rests.sum(axis=0)
        is_conflict = np.arange(len(rests)) >= len(weights)
        items = Items(self._bits, self._item_gains, np.ascontiguousarray(rests), is_conflict)
        return items, slopes, tails.cumsum(axis=1), _ROUNDING * size - self._least @ slopes

    def _ranges(self) -> tuple[Floats, Floats]:
        """Per level and total, once that level's site is decided: the least that can do, and enough."""
        rising = np.maximum(self._site_gains, 0)
        np.add.at(rising, self._last, self._item_gains)
        least = self._least - _sums_after(rising) * (1 + _ROUNDING)
        enough = self._least - _sums_after(np.minimum(self._site_gains, 0)) * (1 + _ROUNDING)
        enough[:, 0] = np.floor(enough[:, 0])
        enough[:, 1 : 1 + self.domain.demand.shape[1]] = np.inf
        return least, enough

    def _plans(self, layer: Layer, trails: list[Int32s]) -> list[Indices]:
        earlier, site = np.concatenate(trails), np.repeat(self.order, list(map(len, trails)))
        count, plans = layer.counters[LABELS], []
        for opening in layer.trail[:count][layer.zone[:count] != labels.DROPPED]:
            plan = []
            while opening != NONE:
                plan.append(site[opening])
                opening = earlier[opening]
            plans.append(np.array(plan, dtype=np.intp))
        return plans


def _sums_after(lines: Floats) -> Floats:
    return np.vstack([lines[:0:-1].cumsum(axis=0)[::-1], np.zeros(lines.shape[1])])


def _thresholds(slopes: Floats, needed: Floats, constant: Floats, duals: Duals) -> labels.Thresholds:
    zones = np.ascontiguousarray(needed[KDTree(needed * duals.scales, leafsize=BLOCK).indices] - constant)
    blocks = np.minimum.reduceat(zones, np.arange(0, len(zones), BLOCK))
    large = np.minimum.reduceat(blocks, np.arange(0, len(blocks), BLOCK))
    return labels.Thresholds(
        np.ascontiguousarray(slopes), zones, blocks, large, duals.bounds - constant, duals.scales
    )
