"""The Lagrangian bound where a row has several levels.

Its price is paid by each vehicle that reaches it, and it keeps what each level is worth above that price.
"""

from fmclp_worker.solver.bounds.lagrangian import (
    Prices,
    Primal,
    Relaxed,
    Work,
    descent_with,
    hard_choice,
    step_length,
    usual_price_share,
)
from fmclp_worker.solver.compiled import Reals, compiled_for_search, inner
from fmclp_worker.solver.problem.objective import NO_BAY


@inner
def _gross_profit(relaxed: Relaxed, prices: Prices, bay: int, ramp: float) -> float:
    """A site's first bay comes before its others, and notes the profit for them."""
    first = relaxed.bays.first[bay]
    if first == bay:
        gross = 0.0
        for entry in range(relaxed.cover.starts[bay], relaxed.cover.starts[bay + 1]):
            gross += prices.rows[relaxed.cover.columns[entry]]
        prices.sites[bay] = gross
    return float(prices.sites[first]) if first != NO_BAY else 0.0


@inner
def _cover(relaxed: Relaxed, prices: Prices, bay: int, ramp: float, primal: Primal) -> None:
    """The second bay acts for all that follow it, which have its profit."""
    first, following = relaxed.bays.first[bay], relaxed.bays.following
    if first == NO_BAY or (first != bay and following[first] != bay):
        return
    chance = primal.chance[bay]
    while bay != first and following[bay] != NO_BAY:
        bay = following[bay]
        chance += primal.chance[bay]
    for entry in range(relaxed.cover.starts[first], relaxed.cover.starts[first + 1]):
        primal.covered[relaxed.cover.columns[entry]] += chance


@inner
def _unpriced(relaxed: Relaxed, prices: Prices) -> float:
    worth = 0.0
    for row, price in enumerate(prices.rows):
        level = 0
        while level < relaxed.levels.shape[1] and relaxed.levels[row, level] > price:
            worth, level = worth + relaxed.levels[row, level] - price, level + 1
    return worth


@inner
def _move_row_prices(
    relaxed: Relaxed, prices: Reals, covered: Reals, softness: float, momentum: float, drifts: Reals
) -> None:
    """A row wants a vehicle for each level above its price, so a step ends at the next level."""
    levels, depth = relaxed.levels, relaxed.levels.shape[1]
    usual = usual_price_share(relaxed.weights, prices)
    for row, price in enumerate(prices):
        fewest = 0
        while fewest < depth and levels[row, fewest] > price * (1 + 1e-12):
            fewest += 1
        most = fewest + (fewest < depth and levels[row, fewest] >= price * (1 - 1e-12))
        excess = min(covered[row] - min(max(covered[row], fewest), most), 3.0)
        drift = drifts[row] = excess + (momentum * drifts[row] if most == fewest else 0.0)
        lowest = levels[row, most] if most < depth else 0.0
        highest = levels[row, max(fewest - 1, 0)]
        length = step_length(price, min(usual * levels[row, 0], highest), softness)
        prices[row] = min(max(price - length * (momentum * drift + excess), lowest), highest)


@inner
def _lower_ceilings(work: Work) -> None:
    """A plan needs a site's m-th bay only with m vehicles there, which its rows may not be worth."""
    relaxed, prices, primal, scratch = work.relaxed, work.prices, work.primal, work.scratch
    for bay in range(len(scratch.awake)):
        scratch.awake[bay] = primal.ceiling[bay] >= work.needed
    bound, last_taken, _ = hard_choice(relaxed, prices, _unpriced(relaxed, prices), primal, scratch)
    for first in range(len(scratch.awake)):
        bay, level, ceiling = first if relaxed.bays.first[first] == first else NO_BAY, 0, bound
        while bay != NO_BAY:
            if scratch.awake[bay] and ceiling >= work.needed:
                ceiling -= max(last_taken - scratch.profit[bay], 0.0)
                for entry in range(relaxed.cover.starts[first], relaxed.cover.starts[first + 1]):
                    row = relaxed.cover.columns[entry]
                    ceiling -= max(prices.rows[row] - relaxed.levels[row, level], 0.0)
            else:
                ceiling = min(ceiling, primal.ceiling[bay])
            primal.ceiling[bay] = min(primal.ceiling[bay], ceiling)
            bay, level = relaxed.bays.following[bay], level + 1


_descent = descent_with(_gross_profit, _cover, _unpriced, _move_row_prices)


@compiled_for_search
def descend(work: Work) -> tuple[float, float, float]:
    descent = _descent(work)
    _lower_ceilings(work)
    return descent
