"""A goal's LP over the sites alone, and a vertex of it.

With s_i for how often the open sites cover row i, that row is worth min(s_i, 1) of its demand. At a vertex
each row is on one side of that kink: **short** (s_i ≤ 1, and it counts as s_i) or full (s_i ≥ 1, and it
counts as 1). So a row needs no variable, and a basis has a place only for each fractional site.

Whatever has bounds is a **line**. The lines are, in order: the rows, the limits, the sums over the rows (the
goal's pieces less the score, and the floors), the sites, and the score. A tight line is at its lower bound.
"""

from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.compiled import Flags, Int32s, Int64s, Reals, RealTable
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal

NONE = -1
SIZE, PIVOTS, AGE = range(3)  # in `counters`: of the basis; at this node; and pivots since it was inverted
AT_MOST, AT_LEAST = range(2)  # the first two limits, on the number of open sites
_SPARE = 24  # places in the inverse
_URGENT = 10.0  # any other line, against a row of the usual demand


class Program(NamedTuple):
    """What all vertices share."""

    rows_of: Lines  # per site
    sites_of: Lines  # per row
    limits_of: Lines  # per site
    members_of: Lines  # per limit
    weights: RealTable  # rows × sums
    urgency: Reals  # per line: how much a breach of its bounds tends to matter
    pieces: int
    first_sum: int
    first_site: int


class Vertex(NamedTuple):
    """It is dual feasible: its score is an upper bound, and some lines may be out of their bounds."""

    value: Reals  # per line
    lower: Reals
    upper: Reals  # 1 for a short row
    must_cover: Flags  # per row
    profit: Reals  # per site and the score: the reduced cost
    nudges: Reals  # likewise: a small gain or cost of its own in each piece, while the method is stalling
    slopes: RealTable  # sums × sites and the score, through the short rows
    place: Int32s  # per line, among the tight lines or the basic columns
    tight: Int32s
    basic: Int32s  # the score, and then sites
    counters: Int64s
    inverse: RealTable  # basic columns × tight lines. Its first line is minus their prices.

    def copy(self) -> "Vertex":
        return Vertex._make([array.copy() for array in self])

    def without_inverse(self) -> "Vertex":
        return self._replace(inverse=np.empty((0, 0)))

    def with_room(self) -> "Vertex":
        """For a larger basis. An inverse that was given up is marked as due."""
        size = int(self.counters[SIZE])
        if (known := len(self.inverse)) > size:
            return self
        inverse = np.zeros((size + size // 8 + _SPARE,) * 2)
        inverse[:known, :known] = self.inverse
        self.counters[AGE] = self.counters[AGE] if known else NONE
        return self._replace(inverse=inverse)


class Formulation(NamedTuple):
    program: Program
    root: Vertex
    unit: float  # of the score


def count_sums(domain: Domain, goal: Goal) -> int:
    """At most."""
    return len(goal.offsets) + len(goal.floor) + (len(domain.floors.least) if domain.floors else 0)


def formulate(domain: Domain, goal: Goal, is_short: Mask) -> Formulation:
    """`is_short` is a guess at the rows that the optimum leaves short."""
    weights, least, unit = _sums(domain, goal)
    limit, site, uses, sides = _limits(domain)
    (rows, sums), sites, cover = weights.shape, len(domain), domain.cover
    demand = weights.sum(axis=1)
    urgency = np.full(rows + len(sides) + sums + sites + 1, _URGENT)
    urgency[:rows] = np.sqrt(demand / (demand.mean() if demand.any() else 1) + 1e-3)
    program = Program(
        cover.by_site,
        cover.by_row,
        _lines(site, rows + limit, uses, sites),
        _lines(limit, site, uses, len(sides)),
        weights,
        urgency,
        len(goal.offsets),
        rows + len(sides),
        rows + len(sides) + sums,
    )
    lower = np.concatenate([np.where(is_short, -np.inf, 1), sides, least, np.zeros(sites), [-np.inf]])
    upper = np.concatenate(
        [np.where(is_short, 1, np.inf), np.full(len(sides) + sums, np.inf), np.ones(sites), [np.inf]]
    )
    slopes = np.zeros((sums, sites + 1))
    slopes[:, :-1], slopes[: program.pieces, -1] = cover.add_up(weights * is_short[:, None]).T, -1
    return Formulation(program, _root(program, lower, upper, slopes, domain.max_sites), unit)


def _sums(domain: Domain, goal: Goal) -> tuple[Floats, Floats, float]:
    """Their weights and lower bounds, in units that make a site worth about 1; and that of the score."""
    floor = domain.raised(goal.floor)
    parts, least = (
        [domain.demand @ goal.slopes.T, domain.demand[:, floor > 0]],
        [goal.offsets, floor[floor > 0]],
    )
    if domain.floors:
        parts, least = [*parts, domain.floors.weights.toarray()], [*least, domain.floors.least]
    weights = np.hstack(parts)
    units = weights.sum(axis=0) / domain.max_sites
    units[: len(goal.offsets)] = units[: len(goal.offsets)].max()
    units[units <= 0] = 1
    return np.ascontiguousarray(weights / units), np.concatenate(least) / units, float(units[0])


def _limits(domain: Domain) -> tuple[Indices, Indices, Floats, Floats]:
    """Each as Σ uses·y ≥ side. Returns the limit, site and use of each entry, and the sides."""
    (starts, limit, uses), lower, upper = domain.limits
    each, limit = np.arange(len(domain)), limit.astype(np.intp)
    site, has_lower = np.repeat(each, np.diff(starts)), lower > 0
    as_lower, needs = len(upper) + np.cumsum(has_lower) - 1, has_lower[limit]
    return (
        np.concatenate([np.repeat([AT_MOST, AT_LEAST], len(each)), 2 + limit, 2 + as_lower[limit[needs]]]),
        np.concatenate([each, each, site, site[needs]]),
        np.concatenate([np.repeat([-1.0, 1.0], len(each)), -uses, uses[needs]]),
        np.concatenate([[-domain.max_sites, 0], -upper, lower[has_lower]]),
    )


def _lines(line: Indices, column: Indices, value: Floats, count: int) -> Lines:
    order = np.argsort(line, kind="stable")
    starts = np.searchsorted(line[order], np.arange(count + 1))
    return Lines(starts.astype(np.uint32), column[order].astype(np.uint32), value[order])


def _root(program: Program, lower: Floats, upper: Floats, slopes: Floats, max_sites: int) -> Vertex:
    """The piece with the lowest bound is tight. Its best sites are open, and the last of them is basic."""
    rows, columns, first_sum = len(program.weights), slopes.shape[1], program.first_sum
    full = (upper[:rows] > 1) @ program.weights - lower[first_sum : program.first_site]
    piece = int((full + np.sort(slopes[:, :-1])[:, -max_sites:].sum(axis=1))[: program.pieces].argmin())
    best = np.argsort(-slopes[piece, :-1], kind="stable")[:max_sites]
    price = slopes[piece, best[-1]]
    value, place = np.zeros(len(lower)), np.full(len(lower), NONE, dtype=np.int32)
    tight, basic = np.zeros((2, columns + 1), dtype=np.int32)
    value[program.first_site + best] = 1
    tight[:2], basic[:2] = (first_sum + piece, rows + AT_MOST), (columns - 1, best[-1])
    place[tight[:2]] = place[program.first_site + basic[:2]] = 0, 1
    profit, inverse = np.append(slopes[piece, :-1] - price, 0), np.array([[-1, -price], [0, -1.0]])
    counters, must_cover = np.array([2, 0, 0], dtype=np.int64), np.zeros(rows, dtype=bool)
    return Vertex(
        value, lower, upper, must_cover, profit, 0 * profit, slopes, place, tight, basic, counters, inverse
    )
