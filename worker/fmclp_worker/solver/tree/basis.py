"""The steps that keep a vertex and the inverse of its basis up to date."""

import numpy as np

from fmclp_worker.solver.compiled import Reals, inner, signed
from fmclp_worker.solver.tree.program import AGE, NONE, SIZE, Program, Vertex

_SINGULAR = 1e-12


@inner
def add_times(target: Reals, factor: float, source: Reals, count: int) -> None:
    for n in range(np.uint64(count)):  # unsigned, so that it uses vector instructions
        target[n] += factor * source[n]


@inner
def add_line(lp: Program, at: Vertex, line: int, factor: float, per_column: Reals) -> None:
    """Its coefficients, times the factor. A site's own line adds nothing."""
    if line < len(lp.weights):
        for entry in range(lp.sites_of.starts[line], lp.sites_of.starts[line + 1]):
            per_column[lp.sites_of.columns[entry]] += factor
    elif line < lp.first_sum:
        limit, members = line - len(lp.weights), lp.members_of
        for entry in range(members.starts[limit], members.starts[limit + 1]):
            per_column[members.columns[entry]] += factor * members.values[entry]
    elif line < lp.first_site:
        add_times(per_column, factor, at.slopes[line - lp.first_sum], len(at.profit))


@inner
def express(lp: Program, at: Vertex, line: int, blend: Reals) -> None:
    """The blend of the tight lines that equals this one in the basic columns."""
    size, is_row = at.counters[SIZE], line < len(lp.weights)
    for n in range(size):
        blend[n] = 0.0
    if line >= lp.first_site:
        add_times(blend, 1.0, at.inverse[at.place[line]], size)
    elif line >= lp.first_sum:
        for n in range(size):
            add_times(blend, at.slopes[line - lp.first_sum, at.basic[n]], at.inverse[n], size)
    else:
        members, own = (lp.sites_of, line) if is_row else (lp.members_of, line - len(lp.weights))
        for entry in range(members.starts[own], members.starts[own + 1]):
            place = at.place[lp.first_site + members.columns[entry]]
            if place != NONE:
                add_times(blend, 1.0 if is_row else members.values[entry], at.inverse[place], size)


@inner
def move(lp: Program, at: Vertex, column: int, by: float) -> None:
    value = at.value
    value[lp.first_site + column] += by
    for n in range(len(at.slopes)):
        value[lp.first_sum + n] += by * at.slopes[n, column]
    if column < len(at.profit) - 1:
        for entry in range(lp.rows_of.starts[column], lp.rows_of.starts[column + 1]):
            value[lp.rows_of.columns[entry]] += by
        for entry in range(lp.limits_of.starts[column], lp.limits_of.starts[column + 1]):
            value[lp.limits_of.columns[entry]] += by * lp.limits_of.values[entry]


@inner
def weigh(lp: Program, at: Vertex, row: int, per_tight: Reals) -> float:
    """The row's weights in the tight sums, times these figures."""
    total = 0.0
    for n in range(len(at.slopes)):
        place = at.place[lp.first_sum + n]
        if place != NONE:
            total += lp.weights[row, n] * per_tight[place]
    return total


@inner
def cross_kink(lp: Program, at: Vertex, row: int) -> None:
    """A full row becomes short, or a short one full. The inverse follows only if the row is tight."""
    sign, own = -1.0 if at.upper[row] == 1 else 1.0, at.place[row]
    at.lower[row], at.upper[row] = (-np.inf, 1.0) if sign > 0 else (1.0, np.inf)
    for n in range(len(at.slopes)):
        weight, place = sign * lp.weights[row, n], at.place[lp.first_sum + n]
        if weight:
            for entry in range(lp.sites_of.starts[row], lp.sites_of.starts[row + 1]):
                at.slopes[n, lp.sites_of.columns[entry]] += weight
            at.value[lp.first_sum + n] += weight * (at.value[row] - 1)
            for column in range(at.counters[SIZE] if own != NONE and place != NONE else 0):
                at.inverse[column, own] -= weight * at.inverse[column, place]


@inner
def _read_column(lp: Program, at: Vertex, column: int, per_tight: Reals) -> None:
    for n in range(at.counters[SIZE]):
        per_tight[n] = at.slopes[at.tight[n] - lp.first_sum, column] if at.tight[n] >= lp.first_sum else 0.0
    if column < len(at.profit) - 1:
        for entry in range(lp.rows_of.starts[column], lp.rows_of.starts[column + 1]):
            place = at.place[lp.rows_of.columns[entry]]
            if place != NONE:
                per_tight[place] = 1.0
        for entry in range(lp.limits_of.starts[column], lp.limits_of.starts[column + 1]):
            place = at.place[lp.limits_of.columns[entry]]
            if place != NONE:
                per_tight[place] = lp.limits_of.values[entry]


@inner
def take_in(lp: Program, at: Vertex, site: int, scratch: Reals) -> None:
    """The site becomes basic. For now, its bound is one more tight line."""
    size, inverse = at.counters[SIZE], at.inverse
    _read_column(lp, at, site, scratch)
    for n in range(size):
        total, line = 0.0, inverse[n]
        for m in range(np.uint64(size)):
            total += line[m] * scratch[m]
        inverse[n, size], inverse[size, n] = -total, 0.0
    inverse[size, size], at.basic[size], at.place[lp.first_site + site] = 1.0, site, size
    at.counters[SIZE] += 1


@inner
def leave_out(lp: Program, at: Vertex, line: int, place: int) -> None:
    """The reverse, for a site whose bound has that place among the tight lines."""
    at.counters[SIZE] -= 1
    last, own = at.counters[SIZE], at.place[line]
    for n in range(last + 1):
        at.inverse[own, n] = at.inverse[last, n]
    at.basic[own] = at.basic[last]
    at.place[lp.first_site + at.basic[own]] = own
    at.place[line] = NONE
    if place != last:
        for n in range(last):
            at.inverse[n, place] = at.inverse[n, last]
        at.tight[place] = at.tight[last]
        at.place[at.tight[place]] = place


@inner
def invert(lp: Program, at: Vertex) -> bool:
    """The slopes anew, and the inverse by Gauss and Jordan, which reorders the tight lines."""
    size, table = at.counters[SIZE], at.inverse
    at.counters[AGE] = 0
    for n in range(len(at.slopes)):
        for site in range(len(at.profit) - 1):
            slope = at.nudges[site] if n < lp.pieces else 0.0
            for entry in range(lp.rows_of.starts[site], lp.rows_of.starts[site + 1]):
                slope += lp.weights[lp.rows_of.columns[entry], n] * (at.upper[lp.rows_of.columns[entry]] == 1)
            at.slopes[n, site] = slope
    for n in range(size):
        _read_column(lp, at, signed(at.basic[n]), table[n])
    for n in range(size):
        line, best = table[n], n
        for m in range(n, size):
            best = m if abs(line[m]) > abs(line[best]) else best
        if abs(line[best]) < _SINGULAR:
            return False
        for m in range(size):
            table[m, n], table[m, best] = table[m, best], table[m, n]
        at.tight[n], at.tight[best] = at.tight[best], at.tight[n]
        pivot, line[n] = line[n], 1.0
        for m in range(size):
            line[m] /= pivot
        for m in range(size):
            factor = table[m, n]
            if m != n and factor:
                table[m, n] = 0.0
                add_times(table[m], -factor, line, size)
    for n in range(size):
        at.place[at.tight[n]] = n
        for m in range(n):
            table[n, m], table[m, n] = table[m, n], table[n, m]
    return True


@inner
def settle(lp: Program, at: Vertex, scratch: Reals) -> None:
    """All values anew, with the tight lines and the sites that are not basic at their bounds."""
    size, value = at.counters[SIZE], at.value
    for line in range(lp.first_site):
        value[line] = 0.0
    for column, profit in enumerate(at.profit):
        line = lp.first_site + column
        own, value[line] = value[line], 0.0
        if at.place[line] == NONE:
            own = at.upper[line] if (profit > 0 if abs(profit) > 1e-8 else own > 0.5) else at.lower[line]
        if own:
            move(lp, at, column, own)
    for row in range(len(lp.weights)):
        for n in range(len(at.slopes) if at.upper[row] != 1 else 0):
            value[lp.first_sum + n] += lp.weights[row, n]
    for n in range(size):
        scratch[n] = at.lower[at.tight[n]] - value[at.tight[n]]
    for n in range(size):
        by, weights = 0.0, at.inverse[n]
        for m in range(np.uint64(size)):
            by += weights[m] * scratch[m]
        if abs(by) > 1e-13:
            move(lp, at, signed(at.basic[n]), by)
    for n in range(size):
        value[at.tight[n]] = at.lower[at.tight[n]]
