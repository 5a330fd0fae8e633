"""The dual simplex method on a `Program`.

Each pivot takes a line that is out of its bounds and raises its price, until a site becomes worth changing, a
tight line's price falls to nothing, or a row's price reaches its weight. The bound that it returns is worked
out anew from those prices and the program's own figures, so no error in the inverse can make it false.
"""

from typing import NamedTuple

import numpy as np

from fmclp_worker.solver.compiled import Flags, Int64s, Reals, compiled_for_search, inner, signed
from fmclp_worker.solver.tree import basis
from fmclp_worker.solver.tree.program import AGE, NONE, PIVOTS, SIZE, Program, Vertex

SOLVED, NO_ROOM, UNSOLVED = range(3)
_INEXACT = -2  # in place of a choice
_CANDIDATES = 6  # lines whose steepness is worked out
_FEASIBLE, _LEAST_PIVOT, _TIE, _ZERO = 1e-10, 1e-8, 1e-11, 1e-14
_MOST_ERROR = 1e-10  # of the inverse
_AGREED = 1e-7  # between the score and the bound
STALL, _NUDGE = 60, 1e-7
_DOUBTS = 2  # after which a disagreement is put up with


class Scratch(NamedTuple):
    """A choice is a column, or else one of two for each tight line and the breached one: full, or short."""

    blend: Reals  # the breached line, expressed in the tight ones
    step: Reals
    rate: Reals  # per choice: how fast it draws near as the price rises
    room: Reals
    nearest: Int64s
    prices: Reals  # per line
    merits: Reals

    @classmethod
    def of(cls, root: Vertex) -> "Scratch":
        choices = 3 * len(root.tight) + 2 * _CANDIDATES
        (blend, step), (rate, room) = np.zeros((2, len(root.tight))), np.zeros((2, choices))
        nearest, prices = np.zeros(choices, dtype=np.int64), np.zeros(len(root.value))
        return cls(blend, step, rate, room, nearest, prices, np.zeros(_CANDIDATES))


class Effort(NamedTuple):
    pivots: int
    stall: int  # pivots that gain nothing, after which the sites get small, unequal costs
    stop: Flags


@compiled_for_search
def solve(lp: Program, at: Vertex, scratch: Scratch, cutoff: float, effort: Effort) -> tuple[int, float]:
    """A status and a bound. It ends once that is below the cutoff; if not, it fixes the sites that it can."""
    is_inexact, is_settled = at.counters[AGE] == NONE, False
    doubts, idle, lowest = 0, 0, np.inf
    while at.counters[PIVOTS] < effort.pivots and not effort.stop[0]:
        if is_inexact:
            if not basis.invert(lp, at):
                break
            _bound(lp, at, scratch, NONE, 0.0)  # for the profits
            basis.add_times(at.profit, 1.0, at.nudges, len(at.profit))
            is_inexact = is_settled = False
        if idle == effort.stall:
            _nudge(lp, at)
            is_settled = False
        if not is_settled:
            basis.settle(lp, at, scratch.step)
        is_settled, price = True, 0.0
        idle, lowest = (
            (0, at.value[-1]) if at.value[-1] < lowest - _TIE else (idle % effort.stall + 1, lowest)
        )
        line = _most_breached(lp, at, scratch) if at.value[-1] >= cutoff or doubts == _DOUBTS else NONE
        if line != NONE:
            sign = 1.0 if at.value[line] < at.lower[line] else -1.0
            choice = _first_reached(lp, at, scratch, line, sign)
            is_inexact = choice == _INEXACT
            if 0 <= choice < len(at.profit) and at.counters[SIZE] == len(at.inverse):
                return NO_ROOM, np.inf
            if choice >= 0:
                _pivot(lp, at, scratch, line, sign, choice)
            if choice != NONE:
                continue
            # Nothing stops the price, so one that takes the bound below the cutoff is tried.
            breach = (at.lower[line] if sign > 0 else at.upper[line]) - at.value[line]
            price = 2 * (abs(at.value[-1] - cutoff) + 1e-3) / breach
        bound = _bound(lp, at, scratch, line, price)
        if bound < cutoff:
            return SOLVED, bound
        was_nudged = _take_back_nudges(at)
        if line == NONE and (
            doubts == _DOUBTS or (at.value[-1] >= max(cutoff, bound - _AGREED) and not was_nudged)
        ):
            at.counters[AGE] = NONE if was_nudged else at.counters[AGE]
            _fix_sites(lp, at, bound - cutoff)
            return SOLVED, bound
        if doubts == _DOUBTS:
            break
        is_inexact, doubts = True, doubts + 1
    return UNSOLVED, np.inf


@inner
def _nudge(lp: Program, at: Vertex) -> None:
    """Each site that is not basic gets a reason to stay where it is."""
    for site in range(len(at.profit) - 1):
        if at.place[lp.first_site + site] == NONE:
            size = _NUDGE * (1 + site * site % 1009 / 1009)
            nudge = size if at.value[lp.first_site + site] > 0.5 else -size
            at.profit[site] += nudge
            at.nudges[site] += nudge
            for n in range(lp.pieces):
                at.slopes[n, site] += nudge


@inner
def _take_back_nudges(at: Vertex) -> bool:
    """Whether there were any. An inversion is then due."""
    were_any = False
    for site in range(len(at.nudges)):
        were_any, at.nudges[site] = were_any or at.nudges[site] != 0, 0.0
    return were_any


@inner
def _most_breached(lp: Program, at: Vertex, scratch: Scratch) -> int:
    """Of the few that are furthest out of their bounds, the steepest. Its blend is left in the scratch."""
    lines, merits, size = scratch.nearest, scratch.merits, at.counters[SIZE]
    for n in range(_CANDIDATES):
        merits[n] = 0.0
    for line in range(len(at.value)):
        breach = max(at.lower[line] - at.value[line], at.value[line] - at.upper[line])
        if breach > _FEASIBLE and breach * breach * lp.urgency[line] > merits[-1]:
            n, merit = _CANDIDATES - 1, breach * breach * lp.urgency[line]
            while n and merits[n - 1] < merit:
                lines[n], merits[n], n = lines[n - 1], merits[n - 1], n - 1
            lines[n], merits[n] = line, merit
    best, most, blend = signed(NONE), 0.0, scratch.step
    for n in range(_CANDIDATES):
        length = 1.0 if lines[n] < lp.first_site else 1e-3
        if merits[n] > most * length:
            basis.express(lp, at, lines[n], blend)
            for m in range(np.uint64(size)):
                length += blend[m] * blend[m]
            if merits[n] > most * length:
                best, most = lines[n], merits[n] / length
                for m in range(np.uint64(size)):
                    scratch.blend[m] = blend[m]
    return best


@inner
def _set_rates(lp: Program, at: Vertex, scratch: Scratch, line: int, sign: float) -> float:
    """And the lines' room. Returns the error that shows in the basic columns, whose rates should be 0."""
    rate, room, blend, size = scratch.rate, scratch.room, scratch.blend, at.counters[SIZE]
    for column in range(len(at.profit)):
        rate[column] = 0.0
    for n in range(size + 1):
        own = signed(at.tight[n]) if n < size else line
        price, fall = (-at.inverse[0, n], sign * blend[n]) if n < size else (0.0, -1.0)
        if abs(fall) > _ZERO:
            basis.add_line(lp, at, own, -fall if n < size else sign, rate)
        choice = len(at.profit) + 2 * n
        room[choice], rate[choice], rate[choice + 1] = price, fall, 0.0
        if own < len(lp.weights) and (not at.must_cover[own] or (n == size and sign < 0)):
            gain = lp.weights[own, line - lp.first_sum] if lp.first_sum <= line < lp.first_site else 0.0
            room[choice + 1] = -basis.weigh(lp, at, own, at.inverse[0]) - price
            rate[choice + 1] = sign * basis.weigh(lp, at, own, blend) - gain - fall
    error = 0.0
    for n in range(size):
        error = max(error, abs(rate[at.basic[n]]) * (lp.first_site + at.basic[n] != line))
    return error


@inner
def _first_reached(lp: Program, at: Vertex, scratch: Scratch, line: int, sign: float) -> int:
    """The ratio test. Of choices that nearly tie it takes the fastest, as Harris does."""
    error = _set_rates(lp, at, scratch, line, sign)
    if error > _MOST_ERROR and at.counters[AGE]:
        return _INEXACT
    rate, room, columns, least = scratch.rate, scratch.room, len(at.profit), max(_LEAST_PIVOT, 1e3 * error)
    longest, found, last = np.inf, 0, columns + 2 * at.counters[SIZE] + 1
    for choice in range(last + 1):
        pace, left, own = rate[choice], room[choice], np.uint64(lp.first_site + choice)
        if choice < columns:
            is_held = (at.place[own] != NONE) | (at.lower[own] == at.upper[own])
            way = 0.0 if is_held else 1.0 if at.value[own] < 0.5 else -1.0
            pace, left = way * pace, -way * at.profit[choice]
        if pace > least and left <= longest * pace:
            room[choice], scratch.nearest[found], found = max(left, 0.0), choice, found + 1
            longest = min(longest, (room[choice] + _TIE) / pace)
    best, fastest = signed(NONE), 0.0
    for n in range(found):
        choice = scratch.nearest[n]
        pace = abs(rate[choice])
        merit = 10 * pace if choice == last else pace  # the row's own kink, which leaves the basis as it is
        if room[choice] <= longest * pace and merit > fastest:
            best, fastest = choice, merit
    return best


@inner
def _pivot(lp: Program, at: Vertex, scratch: Scratch, line: int, sign: float, choice: int) -> None:
    blend, step, columns = scratch.blend, scratch.step, len(at.profit)
    target = at.lower[line] if sign > 0 else at.upper[line]
    place = at.counters[SIZE] if choice < columns else (choice - columns) >> 1
    only_crosses = choice >= columns and place == at.counters[SIZE]
    if choice < columns:
        basis.take_in(lp, at, choice, step)
        blend[place] = sign * scratch.rate[choice]
    elif not only_crosses:
        if (choice - columns) & 1:
            basis.cross_kink(lp, at, signed(at.tight[place]))
            blend[place] = -sign * scratch.rate[choice]
        at.place[at.tight[place]] = NONE
    size = at.counters[SIZE]
    for n in range(size):
        step[n] = sign * basis.weigh(lp, at, line, at.inverse[n]) if only_crosses else at.inverse[n, place]
    pivot = 1 + sign * basis.weigh(lp, at, line, blend) if only_crosses else blend[place]
    blend[place] -= 1
    # The price's rise is read from the inverse. Taken from the ratio test, the two would drift apart.
    basis.add_times(at.profit, -sign * step[0] / pivot, scratch.rate, columns)
    length = (target - at.value[line]) / pivot
    for n in range(size):
        if abs(step[n]) > _ZERO:
            basis.add_times(at.inverse[n], -step[n] / pivot, blend, size)
            basis.move(lp, at, signed(at.basic[n]), length * step[n])
    if line >= lp.first_site:
        at.value[line] = target
        basis.leave_out(lp, at, line, place)
    elif not only_crosses:
        at.place[line], at.tight[place], at.value[line] = place, line, target
    if only_crosses or (line < len(lp.weights) and at.upper[line] == 1):
        basis.cross_kink(lp, at, line)
    at.counters[AGE] += 1
    at.counters[PIVOTS] += 1


@inner
def _bound(lp: Program, at: Vertex, scratch: Scratch, breached: int, price: float) -> float:
    """That of `bounds/lagrangian`, once the breached line has this price. It sets the profits too."""
    prices, profit, sums = scratch.prices, at.profit, scratch.prices[lp.first_sum :]
    for line in range(lp.first_site):
        prices[line] = 0.0
    for n in range(at.counters[SIZE]):
        prices[at.tight[n]] = max(-at.inverse[0, n] - (price * scratch.blend[n] if price else 0.0), 0.0)
    if price:
        prices[breached] = price
    for column in range(len(profit)):
        profit[column] = 0.0
    bound = magnitude = share = 0.0
    for line in range(lp.first_site):
        if line < len(lp.weights):
            weight = 0.0
            for n in range(len(at.slopes)):
                weight += lp.weights[line, n] * sums[n]
            prices[line] = max(prices[line] + (weight if at.upper[line] == 1 else 0.0), 0.0)
            term = weight - prices[line] if at.must_cover[line] else max(weight - prices[line], 0.0)
        else:
            term = -prices[line] * at.lower[line]
        bound, magnitude = bound + term, magnitude + abs(term) + prices[line]
        if line < lp.first_sum and prices[line]:
            basis.add_line(lp, at, line, prices[line], profit)
    for site in range(len(profit) - 1):
        line = lp.first_site + site
        term = profit[site] * (at.upper[line] if profit[site] > 0 else at.lower[line])
        bound, magnitude = bound + term, magnitude + abs(term)
    for n in range(lp.pieces):  # their prices add up to 1, but for rounding
        share += sums[n]
    if not share > 0:
        return np.inf
    for site in range(len(profit)):
        profit[site] /= share
    return (bound + 1e-13 * magnitude) / share


@inner
def _fix_sites(lp: Program, at: Vertex, slack: float) -> None:
    """Those that would lose more than the slack at their other bound."""
    for site in range(len(at.profit) - 1):
        line = lp.first_site + site
        if at.profit[site] > slack and at.value[line] == at.upper[line]:
            at.lower[line] = at.upper[line]
        elif -at.profit[site] > slack and at.value[line] == at.lower[line]:
            at.upper[line] = at.lower[line]
