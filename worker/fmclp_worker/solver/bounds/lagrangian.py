"""Upper bounds on a weighted sum of the covered rows, from the Lagrangian relaxation.

For any prices 0 ≤ u_i ≤ weight_i on the rows and v on the limits, no plan wins more than

    Σ (weight_i − u_i) + Σ v·(the limit's side that v presses on) + the best max_sites positive profits,

where site j's profit is its gross profit, less v·(what it uses). The objective gives the gross profit: for
plain coverage it is Σ u_i over the site's rows.

Choosing the sites softly, each with a logistic chance, makes this smooth, and steps with momentum then lower
it towards the LP bound as the softness fades. The bound itself is always worked out with the hard choice,
so it is true however far from converged. The profits tell the search which sites are promising.
"""

from collections.abc import Callable
from math import exp, log
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.compiled import Flags, Reals, RealTable, inner
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.domain import Domain, Limits
from fmclp_worker.solver.problem.objective import Bays, Objective

_PACE = 1.6
_UNHEARD = 9.0  # a site this many temperatures below the threshold has no chance to speak of
_ASLEEP = 0.25  # and one this share of a typical profit below that is left out between two full passes
_RAMP = 6.0  # of the softness: over what range of prices a row goes from unserved to served


class Relaxed(NamedTuple):
    """A plan's score is at most Σ weight_i over its covered rows + constant."""

    cover: Lines
    weights: Reals
    levels: RealTable  # per row: its weight, and then what each further site on it wins
    bays: Bays
    constant: float
    caps: Reals  # per site: see Objective.caps
    limits: Limits
    max_sites: int


class Prices(NamedTuple):
    rows: Reals
    limits: Reals
    sites: Reals  # of the objective's own rows, if it has any


class Schedule(NamedTuple):
    steps: int
    softest: float  # temperatures, as shares of a typical profit
    hardest: float
    momentum: float
    full_pass: int  # every so many steps, all sites are priced and the bound is worked out


class Primal(NamedTuple):
    """The soft choice at the last step."""

    chance: Reals  # per site
    covered: Reals  # per row
    ceiling: Reals  # per site, the most that a plan with it can score. It is only ever lowered.
    profit: Reals  # per site

    @classmethod
    def of(cls, domain: Domain, ceiling: Floats) -> "Primal":
        return cls(np.zeros(len(domain)), np.zeros(len(domain.demand)), ceiling, np.zeros(len(domain)))


class Descent(NamedTuple):
    bound: float  # the lowest that was met
    typical: float  # a chosen site's gross profit
    threshold: float  # the profit that has an even chance


class _Scratch(NamedTuple):
    gross: Reals  # per site
    profit: Reals  # the primal's
    awake: Flags
    heap: Reals
    row_momentum: Reals
    limit_momentum: Reals
    used: Reals  # per limit
    stiffness: Reals


class Work(NamedTuple):
    relaxed: Relaxed
    prices: Prices
    schedule: Schedule
    needed: float
    forced: int
    primal: Primal
    scratch: _Scratch
    stop: Flags


def descend(
    objective: Objective,
    relaxed: Relaxed,
    prices: Prices,
    schedule: Schedule,
    needed: float,
    primal: Primal,
    stop: Flags,
    forced: int = -1,
) -> Descent:
    """Move the prices so as to lower the bound.

    Sites whose ceiling is below `needed` count as closed. With a `forced` site the prices are those for the
    plans that open it; the bound still holds for all.
    """
    gross, per_limit = np.zeros(len(primal.chance)), np.zeros((3, len(prices.limits)))
    heap, awake = np.zeros(relaxed.max_sites + 1), np.zeros(len(primal.chance), dtype=bool)
    scratch = _Scratch(gross, primal.profit, awake, heap, np.zeros(len(prices.rows)), *per_limit)
    return Descent(
        *objective.descend(Work(relaxed, prices, schedule, float(needed), int(forced), primal, scratch, stop))
    )


@inner
def _unpriced(relaxed: Relaxed, prices: Prices) -> float:
    """What the rows are worth beyond their prices."""
    worth = 0.0
    for row in range(len(prices.rows)):
        worth += relaxed.weights[row] - prices.rows[row]
    return worth


@inner
def usual_price_share(weights: Reals, prices: Reals) -> float:
    priced = total = 0.0
    for row in range(len(prices)):
        priced, total = priced + prices[row], total + weights[row]
    return max(priced / total, 1e-9)


@inner
def step_length(price: float, usual_price: float, softness: float) -> float:
    """Steps in proportion to the price suit a dense town and the open country alike."""
    return _PACE * softness * (0.7 * price + 0.3 * usual_price)


@inner
def _move_row_prices(
    relaxed: Relaxed, prices: Reals, covered: Reals, softness: float, momentum: float, drifts: Reals
) -> None:
    weights = relaxed.weights
    usual = usual_price_share(weights, prices)
    for row in range(len(prices)):
        excess = min(covered[row] - 1, 3.0)
        drift = momentum * drifts[row] + excess
        if prices[row] <= 0 if drift > 0 else prices[row] >= weights[row]:
            drift = 0.0
        drifts[row] = drift
        length = step_length(prices[row], usual * weights[row], softness)
        prices[row] = min(max(prices[row] - length * (momentum * drift + excess), 0.0), weights[row])


def descent_with(
    gross_profit: Callable[[Relaxed, Prices, int, float], float],
    cover: Callable[[Relaxed, Prices, int, float, Primal], None],
    unpriced: Callable[[Relaxed, Prices], float] = _unpriced,
    move_row_prices: Callable[[Relaxed, Reals, Reals, float, float, Reals], None] = _move_row_prices,
) -> Callable[[Work], tuple[float, float, float]]:
    """The descent as a step for a compiled loop, made of an objective's two steps for one site.

    Both are given the site and the ramp. The second adds what the site covers, times its chance. An objective
    whose rows have several levels also gives the two steps for those.
    """

    @inner
    def cover_softly(
        relaxed: Relaxed, prices: Prices, ramp: float, primal: Primal, scratch: _Scratch
    ) -> float:
        """How often the soft choice covers each row. Returns the mean gross profit of its sites."""
        for row in range(len(primal.covered)):
            primal.covered[row] = 0.0
        gross, total = 0.0, 1e-9
        for site, chance in enumerate(primal.chance):
            if chance > 0:
                gross, total = gross + chance * scratch.gross[site], total + chance
                cover(relaxed, prices, site, ramp, primal)
        return gross / total

    @inner
    def descent(work: Work) -> tuple[float, float, float]:
        relaxed, prices, schedule, needed, forced, primal, scratch, stop = work
        lowest, typical, threshold = np.inf, 0.0, 0.0
        for step in range(schedule.steps + 1):
            softness = schedule.softest * exp(
                log(schedule.hardest / schedule.softest) * step / schedule.steps
            )
            is_full = step % schedule.full_pass == 0 or step == schedule.steps
            for site in range(len(scratch.awake)):
                if is_full:
                    scratch.awake[site] = primal.ceiling[site] >= needed
                if scratch.awake[site]:
                    _set_profit(
                        relaxed, prices, site, gross_profit(relaxed, prices, site, _RAMP * softness), scratch
                    )
            if is_full:
                bound, last_taken, best_gross = _hard_choice(
                    relaxed, prices, unpriced(relaxed, prices), primal, scratch
                )
                lowest = min(lowest, bound)
                if (
                    lowest < needed
                    or (forced >= 0 and primal.ceiling[forced] < needed)
                    or stop[0]
                    or best_gross <= 0
                ):
                    break
                if step == 0:
                    typical, threshold = best_gross, last_taken
                for site in range(len(scratch.awake)):
                    reach = (_ASLEEP + _UNHEARD * softness) * typical
                    scratch.awake[site] &= scratch.profit[site] > threshold - reach or site == forced
            temperature = softness * typical
            threshold = _soft_choice(
                relaxed.max_sites, forced, threshold, temperature, primal.chance, scratch
            )
            typical = max(cover_softly(relaxed, prices, _RAMP * softness, primal, scratch), typical / 2)
            if step < schedule.steps:
                move_row_prices(
                    relaxed, prices.rows, primal.covered, softness, schedule.momentum, scratch.row_momentum
                )
                _move_limit_prices(
                    relaxed.limits, prices.limits, primal.chance, temperature, schedule.momentum, scratch
                )
        return lowest, typical, threshold

    return descent


@inner
def _set_profit(relaxed: Relaxed, prices: Prices, site: int, gross: float, scratch: _Scratch) -> None:
    uses, scratch.gross[site] = relaxed.limits.by_site, gross
    for entry in range(uses.starts[site], uses.starts[site + 1]):
        gross -= uses.values[entry] * prices.limits[uses.columns[entry]]
    scratch.profit[site] = gross


@inner
def _hard_choice(
    relaxed: Relaxed, prices: Prices, unpriced: float, primal: Primal, scratch: _Scratch
) -> tuple[float, float, float]:
    """The bound, the last profit that it takes and the best gross profit. It lowers the ceilings."""
    heap, size, best_gross = scratch.heap, relaxed.max_sites, 0.0
    for n in range(size):
        heap[n] = 0.0
    heap[size] = np.inf
    for site in range(len(scratch.awake)):
        if scratch.awake[site]:
            best_gross = max(best_gross, scratch.gross[site])
            if scratch.profit[site] > heap[0]:
                _replace_least(heap, scratch.profit[site])
    bound, magnitude = unpriced, 0.0
    for n in range(size):
        bound += heap[n]
    for limit, price in enumerate(prices.limits):
        term = price * (relaxed.limits.upper[limit] if price > 0 else relaxed.limits.lower[limit])
        bound, magnitude = bound + term, magnitude + abs(term)
    bound += relaxed.constant + 1e-13 * (abs(bound) + magnitude + abs(relaxed.constant))  # for rounding
    for site in range(len(scratch.awake)):
        if scratch.awake[site]:  # opening it displaces the last profit
            primal.ceiling[site] = min(primal.ceiling[site], bound - max(heap[0] - scratch.profit[site], 0.0))
    return bound, heap[0], best_gross


@inner
def _replace_least(heap: Reals, value: float) -> None:
    """The heap's last place holds infinity."""
    at = 0
    while 2 * at + 2 < len(heap):
        child = 2 * at + 1 + (heap[2 * at + 2] < heap[2 * at + 1])
        if heap[child] >= value:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = value


@inner
def _soft_choice(
    max_sites: int, forced: int, threshold: float, temperature: float, chance: Reals, scratch: _Scratch
) -> float:
    """Set the chances so that they add up to `max_sites`, and return the profit that has an even one."""
    for _ in range(20):
        total = slope = 1e-9
        for site in range(len(chance)):
            below, chance[site] = (threshold - scratch.profit[site]) / temperature, 0.0
            if site == forced:
                chance[site] = 1.0
            elif scratch.awake[site] and below < _UNHEARD:
                chance[site] = 1 / (1 + exp(below))
            total += chance[site]
            slope += chance[site] * (1 - chance[site])
        if abs(total - max_sites) < 0.002 * max_sites or (total < max_sites and threshold == 0):
            break
        move = log(total / max_sites) * total / slope
        threshold = max(threshold + temperature * min(max(move, -2.0), 2.0), 0.0)
    return threshold


@inner
def _move_limit_prices(
    limits: Limits, prices: Reals, chance: Reals, temperature: float, momentum: float, scratch: _Scratch
) -> None:
    if not len(prices):
        return
    uses, used, stiffness = limits.by_site, scratch.used, scratch.stiffness
    for limit in range(len(prices)):
        used[limit] = stiffness[limit] = 0.0
    for site in range(len(chance)):
        for entry in range(uses.starts[site], uses.starts[site + 1] if chance[site] else uses.starts[site]):
            used[uses.columns[entry]] += chance[site] * uses.values[entry]
    # A site that lies in several moving limits feels all their steps, so each takes a shorter one.
    for site in range(len(chance)):
        first, last, moving = (
            uses.starts[site],
            uses.starts[site + 1] if chance[site] else uses.starts[site],
            0.0,
        )
        for entry in range(first, last):
            limit = uses.columns[entry]
            if prices[limit] != 0 or not limits.lower[limit] <= used[limit] <= limits.upper[limit]:
                moving += uses.values[entry]
        for entry in range(first, last):
            stiffness[uses.columns[entry]] += chance[site] * uses.values[entry] * moving
    for limit, price in enumerate(prices):
        over, under = used[limit] - limits.upper[limit], used[limit] - limits.lower[limit]
        presses_up = price > 0 or (price == 0 and over > 0)
        if not presses_up and price == 0 and under >= 0:
            scratch.limit_momentum[limit] = 0.0
            continue
        excess = over if presses_up else under
        size = stiffness[limit] / used[limit] if stiffness[limit] > 0 else 1.0
        pull = excess / max(used[limit], abs(excess), 1e-12) / size
        drift = scratch.limit_momentum[limit] = momentum * scratch.limit_momentum[limit] + pull
        price += _PACE * temperature * (momentum * drift + pull)
        prices[limit] = max(price, 0.0) if presses_up else min(price, 0.0)
