"""The Lagrangian bound where a row has several levels.

A row keeps what each level is worth above its price, and each vehicle that reaches it earns that price. But
a site's m-th vehicle wins no more than the m-th level, so it earns no more either. That tells the bays of a
site apart, and keeps the bound near where a limit on the sites binds.
"""

from fmclp_worker.solver.bounds.lagrangian import (
    Prices,
    Primal,
    Relaxed,
    Work,
    descent_with,
    step_length,
    usual_price_share,
)
from fmclp_worker.solver.compiled import Reals, compiled_for_search, inner
from fmclp_worker.solver.problem.objective import NO_BAY


@inner
def _gross_profit(relaxed: Relaxed, prices: Prices, bay: int, ramp: float) -> float:
    first, level, gross = relaxed.bays.first[bay], relaxed.bays.rank[bay], 0.0
    if first != NO_BAY:
        for entry in range(relaxed.cover.starts[first], relaxed.cover.starts[first + 1]):
            row = relaxed.cover.columns[entry]
            gross += min(prices.rows[row], relaxed.levels[row, level]) if level else prices.rows[row]
    return gross


@inner
def _cover(relaxed: Relaxed, prices: Prices, bay: int, ramp: float, primal: Primal) -> None:
    first, level = relaxed.bays.first[bay], relaxed.bays.rank[bay]
    if first != NO_BAY:
        for entry in range(relaxed.cover.starts[first], relaxed.cover.starts[first + 1]):
            row = relaxed.cover.columns[entry]
            if not level or prices.rows[row] <= relaxed.levels[row, level]:
                primal.covered[row] += primal.chance[bay]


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


_descent = descent_with(_gross_profit, _cover, _unpriced, _move_row_prices)


@compiled_for_search
def descend(work: Work) -> tuple[float, float, float]:
    return _descent(work)
