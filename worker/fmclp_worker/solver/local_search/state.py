"""A plan that changes in place, one site at a time. All the searches move through this."""

from math import log
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.compiled import Int32s, Int64s, Reals, inner, signed
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.domain import Domain, Floors, Limits

NO_SITE = -1
# This share of a run goes by before its plans count. Or it would hand back its start, which is known.
UNRECORDED = 0.2
# A row's owner is one of these two, or the one open site that covers it plus FIRST_SITE.
NOBODY, SEVERAL, FIRST_SITE = 0, 1, 2
SIZE, BEST_SIZE, BROKEN_LIMITS, BROKEN_FLOORS, RANDOM = range(5)  # in `counters`
VALUE, BEST_VALUE, BEST_FAULT, EXCESS, SHORTAGE = range(5)  # in `totals`


class Choice(NamedTuple):
    """The open sites, what they use of the limits, and the best plan so far."""

    limits: Limits
    max_sites: int
    open_sites: Int64s
    position: Int64s  # per site, in `open_sites`, or NO_SITE
    used: Reals
    best: Int64s
    counters: Int64s
    totals: Reals

    @classmethod
    def of(cls, domain: Domain, seed: int) -> "Choice":
        lower = domain.limits.lower
        counters = np.array(
            [0, 0, (lower > 0).sum(), 0, np.random.default_rng(seed).integers(2**62)], np.int64
        )
        totals = np.array([0, -np.inf, np.inf, lower[lower > 0].sum(), 0])
        open_sites, best = np.zeros((2, domain.max_sites + 2), dtype=np.int64)
        position = np.full(len(domain), NO_SITE, dtype=np.int64)
        return cls(
            domain.limits,
            domain.max_sites,
            open_sites,
            position,
            np.zeros(len(lower)),
            best,
            counters,
            totals,
        )

    def start_with(self, surplus: Floats) -> None:
        """That of each floor, with no site open."""
        self.counters[BROKEN_FLOORS], self.totals[SHORTAGE] = (surplus < 0).sum(), -surplus[surplus < 0].sum()

    @property
    def best_plan(self) -> Indices:
        return np.sort(self.best[: self.counters[BEST_SIZE]])


class Covering(NamedTuple):
    """What the open sites cover."""

    cover: Lines
    weights: Reals
    stakes: Int64s  # the same in whole units, which add up faster. A search may raise them.
    unit: float
    floors: Lines  # by row
    surplus: Reals  # per floor
    times: Int32s  # per row, how many open sites cover it
    mark: Int32s  # and those sites' numbers as owners, xor-ed
    owner: Int32s
    owned: Int64s  # per owner, the stakes of its rows: what is lost if a site closes

    @classmethod
    def of(cls, domain: Domain, weights: Floats, floors: Floors | None, choice: Choice) -> "Covering":
        times, mark, owner = np.zeros((3, len(weights)), dtype=np.int32)
        lines, surplus = Lines(*domain.cover.by_site[:2], np.empty(0)), np.empty(0)
        if floors:
            lines, surplus = Lines.of(floors.weights, with_values=True), -floors.least
        choice.start_with(surplus)
        owned, unit = np.zeros(len(domain) + FIRST_SITE, dtype=np.int64), float(weights.sum() or 1) / 2**40
        stakes = np.ceil(weights / unit).astype(np.int64)
        return cls(domain.cover.by_site, weights, stakes, unit, lines, surplus, times, mark, owner, owned)


@inner
def below(choice: Choice, end: int) -> int:
    """A random number from 0 to before `end`."""
    choice.counters[RANDOM] = choice.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((((choice.counters[RANDOM] >> 33) & 0x7FFFFFFF) * end) >> 31)


@inner
def allowance(choice: Choice, temperature: float) -> float:
    """The most that the next move may lose: Metropolis's rule."""
    return -temperature * log((below(choice, 1 << 30) + 1) / (1 << 30))


@inner
def use(choice: Choice, site: int, sign: int) -> None:
    """Enter a site in the limits (+1), or take it out (-1)."""
    uses = choice.limits.by_site
    if site != NO_SITE:
        for entry in range(uses.starts[site], uses.starts[site + 1]):
            limit = uses.columns[entry]
            lower, upper, before = choice.limits.lower[limit], choice.limits.upper[limit], choice.used[limit]
            after = choice.used[limit] = before + sign * uses.values[entry]
            was, now = max(before - upper, lower - before, 0.0), max(after - upper, lower - after, 0.0)
            choice.totals[EXCESS] += now - was
            choice.counters[BROKEN_LIMITS] += signed(now > 1e-12) - signed(was > 1e-12)


@inner
def excess_change(choice: Choice, opening: int, closing: int) -> float:
    """By how much a move would add to the breach of the limits."""
    before = choice.totals[EXCESS]
    use(choice, opening, 1)
    use(choice, closing, -1)
    change = choice.totals[EXCESS] - before
    use(choice, closing, 1)
    use(choice, opening, -1)
    choice.totals[EXCESS] = before
    return float(change) if abs(change) > 1e-12 else 0.0


@inner
def choose(choice: Choice, site: int) -> int:
    """Open a closed site (+1 is returned) or close an open one (-1)."""
    size, position, sign = choice.counters[SIZE], choice.position[site], 1
    if position == NO_SITE:
        choice.open_sites[size], choice.position[site] = site, size
    else:
        last, sign = choice.open_sites[size - 1], -1
        choice.open_sites[position], choice.position[last] = last, position
        choice.position[site] = NO_SITE
    choice.counters[SIZE] += sign
    use(choice, site, sign)
    return sign


@inner
def add_to_floor(choice: Choice, surplus: Reals, floor: int, amount: float) -> None:
    before = surplus[floor]
    after = surplus[floor] = before + amount
    choice.totals[SHORTAGE] += min(before, 0.0) - min(after, 0.0)
    choice.counters[BROKEN_FLOORS] += signed(after < 0) - signed(before < 0)


@inner
def toggle(choice: Choice, covering: Covering, site: int) -> None:
    """The same, with what it covers."""
    if site == NO_SITE:
        return
    sign, cover, turned = choose(choice, site), covering.cover, 0.0
    turning = 1 if sign > 0 else 0
    for entry in range(cover.starts[site], cover.starts[site + 1]):
        row = cover.columns[entry]
        times = covering.times[row] = covering.times[row] + sign
        mark = covering.mark[row] = covering.mark[row] ^ (site + FIRST_SITE)
        owner = mark if times <= 1 else SEVERAL
        covering.owned[np.uint32(covering.owner[row])] -= covering.stakes[row]
        covering.owned[np.uint32(owner)] += covering.stakes[row]
        covering.owner[row] = owner
        turned += covering.weights[row] * (times == turning)
    choice.totals[VALUE] += sign * turned
    floors = covering.floors
    for entry in range(
        cover.starts[site], cover.starts[site + 1] if len(covering.surplus) else cover.starts[site]
    ):
        row = cover.columns[entry]
        if covering.times[row] == turning:
            for part in range(floors.starts[row], floors.starts[row + 1]):
                add_to_floor(
                    choice, covering.surplus, signed(floors.columns[part]), sign * floors.values[part]
                )


@inner
def record(choice: Choice) -> None:
    """Keep the plan if it is the best so far; while none keeps the rules, the one that comes nearest."""
    counters, totals = choice.counters, choice.totals
    fault = totals[SHORTAGE] if counters[BROKEN_FLOORS] else 0.0
    if counters[BROKEN_LIMITS] or counters[SIZE] > choice.max_sites:
        fault = np.inf
    if fault < totals[BEST_FAULT] or (fault == totals[BEST_FAULT] and totals[VALUE] > totals[BEST_VALUE]):
        totals[BEST_FAULT], totals[BEST_VALUE], counters[BEST_SIZE] = fault, totals[VALUE], counters[SIZE]
        for n in range(counters[SIZE]):
            choice.best[n] = choice.open_sites[n]
