"""A goal's relaxation: its pieces and all floors blended into one weight per row, and prices for that."""

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.solver.bounds.lagrangian import Prices, Primal, Relaxed, Schedule, descend
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.problem.domain import Domain, Floors
from fmclp_worker.solver.problem.goals import Goal

# Temperatures, as shares of a typical profit.
_HOT, _WARM, _COOL, _HARD = 0.1, 0.03, 0.01, 0.001
_PROMISING = 0.01
_BLEND_ROUNDS = 10


class Relaxation:
    """Its bounds hold for the plans that reach the score which was needed when they were worked out."""

    def __init__(self, domain: Domain, goal: Goal, most: Floats, price_shares: Floats | None) -> None:
        """No plan's values pass `most`. `price_shares`, prices over weights, are those to start from."""
        self.domain, self.bound = domain, np.inf
        self.ceiling = np.full(len(domain), np.inf)  # per site, the most that a plan with it can score
        self.promise = np.ones(len(domain))  # per site, roughly its chance to be in a good plan
        self.marginal = 0.0  # roughly what one more site would add
        self._slopes, self._offsets = _distinct_pieces(domain, goal)
        floor = domain.raised(goal.floor)
        # The floor on a component that is the whole score needs no price: the needed score sees to it.
        is_score = (self._slopes == np.eye(len(floor))).all(axis=1) if len(self._slopes) == 1 else False
        self._floored = np.flatnonzero((floor > 0) & ~np.asarray(is_score))
        self._least = np.append(floor[self._floored], domain.floors.least if domain.floors else [])
        steepness = self._slopes.sum(axis=1)
        self._logits = np.append(np.log(steepness / steepness.max() + 1e-4), np.full(len(self._least), -2.5))
        # A floor at the most that can be had leaves few plans, whatever the score.
        is_tight = floor[self._floored] > (1 - 1e-4) * most[self._floored]
        self._logits[len(steepness) + np.flatnonzero(is_tight)] = 4
        self._is_new = price_shares is None
        self.price_shares = np.full(len(domain.demand), 0.5) if price_shares is None else price_shares
        self._limit_prices, self._site_prices = np.zeros(len(domain.limits.upper)), np.zeros(len(domain))
        self._covered = np.zeros(len(domain.demand))
        self._blend()

    @property
    def is_blend(self) -> bool:
        return len(self._logits) > 1

    @property
    def prices(self) -> Prices:
        """A copy."""
        return Prices(
            self.price_shares * self.relaxed.weights, self._limit_prices.copy(), self._site_prices.copy()
        )

    @property
    def floors(self) -> Floors | None:
        """Those of the goal and of the domain."""
        parts = [csr_array(self.domain.demand[:, self._floored])] if self._floored.size else []
        parts += [self.domain.floors.weights] if self.domain.floors else []
        component = (
            np.append(self._floored, self.domain.floors.component) if self.domain.floors else self._floored
        )
        return Floors(sparse.hstack(parts, format="csr"), self._least, component) if parts else None

    def resume(self, row_prices: Floats, limit_prices: Floats) -> None:
        """Go on from the prices that this goal has had before."""
        weights = self.relaxed.weights
        shares = np.divide(row_prices, weights, out=self.price_shares.copy(), where=weights > 0)
        self.price_shares, self._limit_prices, self._is_new = (
            np.minimum(shares, 1),
            limit_prices.copy(),
            False,
        )

    def tighten(self, steps: int, needed: float, control: Control) -> None:
        softest, self._is_new = _HOT if self._is_new else _WARM, False
        if self.is_blend:
            self._descend(Schedule(steps // 3, softest, _WARM, 0.9, 5), needed, control)
            self._balance(max(steps // _BLEND_ROUNDS, 10), needed, control)
            softest = _WARM / 2
        self._descend(Schedule(steps, softest, _COOL, 0.92, 5), needed, control)
        self._descend(Schedule(steps, _COOL, max(_HARD * 200 / steps, _HARD / 5), 0.95, 5), needed, control)

    def keep(self, kept: Mask) -> None:
        self.domain = self.domain.keeping(kept)
        self.ceiling, self.promise = self.ceiling[kept], self.promise[kept]
        self._site_prices = self._site_prices[kept]
        self._blend()

    def _descend(self, schedule: Schedule, needed: float, control: Control) -> None:
        if self.bound < needed:
            return
        control.check()
        prices, weights, primal = self.prices, self.relaxed.weights, Primal.of(self.domain, self.ceiling)
        bound, typical, threshold = descend(
            self.domain.objective, self.relaxed, prices, schedule, needed, primal, control.flag
        )
        self.bound, self._covered = min(self.bound, bound), primal.covered
        self.price_shares = np.divide(prices.rows, weights, out=self.price_shares.copy(), where=weights > 0)
        _, self._limit_prices, self._site_prices = prices
        if typical > 0:
            below = np.where(self.ceiling >= needed, (threshold - primal.profit) / (_PROMISING * typical), 50)
            self.marginal, self.promise = typical, 1 / (1 + np.exp(np.clip(below, -50, 50)))

    def _balance(self, steps: int, needed: float, control: Control) -> None:
        """Shift weight to the pieces and floors that the soft choice does worst by.

        Their scales differ widely, so each moves by its own stride, which halves whenever it turns.
        """
        pieces, domain = len(self._offsets), self.domain
        strides, last = np.full(len(self._logits), 0.8), np.zeros(len(self._logits))
        for _ in range(_BLEND_ROUNDS):
            shares = domain.objective.shares(self._covered)
            values = (
                shares[:, 0] @ domain.demand if shares.shape[1] == 1 else (shares * domain.demand).sum(axis=0)
            )
            scores = self._slopes @ values - self._offsets
            reached = np.append(values[self._floored], domain.floors.sums(shares) if domain.floors else [])
            signs = np.sign(np.append(self._piece_shares @ scores - scores, self._least - reached))
            strides *= np.where(signs * last < 0, 0.5, 1.1)
            self._logits, last = np.clip(self._logits + strides * signs, -10, 7), signs
            self._logits[:pieces] -= self._logits[:pieces].max()
            self._blend()
            self._descend(Schedule(steps, _WARM / 2, _WARM / 2, 0.85, 5), needed, control)

    def _blend(self) -> None:
        """A score is at most any mean of its pieces, plus any multiples of its floors' surpluses."""
        domain, pieces, own = self.domain, len(self._offsets), len(self._floored)
        shares = np.exp(self._logits)
        self._piece_shares = shares[:pieces] / shares[:pieces].sum()
        multiples = shares[pieces:] * self._slopes.max()
        self.direction = direction = self._piece_shares @ self._slopes
        direction[self._floored] += multiples[:own]
        self.floor_prices = multiples[own:]
        levels = np.ascontiguousarray(domain.objective.levels(domain, direction, self.floor_prices))
        constant = -float(self._piece_shares @ self._offsets + multiples @ self._least)
        self.relaxed = Relaxed(
            domain.cover.by_site,
            np.ascontiguousarray(levels[:, 0]),
            levels,
            domain.bays,
            constant,
            domain.objective.caps(domain, direction),
            domain.limits,
            domain.max_sites,
        )


def _distinct_pieces(domain: Domain, goal: Goal) -> tuple[Floats, Floats]:
    """Of pieces that differ only by their offset, the lowest alone matters."""
    distinct, copy_of = domain.distinct_components
    offsets: dict[tuple[float, ...], float] = {}
    for slope, offset in zip(goal.slopes, goal.offsets, strict=True):
        key = tuple(np.bincount(distinct[copy_of], slope, len(slope)))
        offsets[key] = max(offsets.get(key, -np.inf), offset)
    return np.array(list(offsets)), np.array(list(offsets.values()))
