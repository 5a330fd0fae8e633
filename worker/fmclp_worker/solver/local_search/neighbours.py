"""Pareto local search: the plans one swap away from a known one, which no known plan dominates."""

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.compiled import Int64s, RealTable, compiled_for_search, inner
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.local_search.state import (
    FIRST_SITE,
    NO_SITE,
    SIZE,
    Choice,
    Covering,
    excess_change,
    toggle,
)
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal

_MOST_FOUND = 500
_MOST_SWAPS = 2_000_000


def suits(domain: Domain) -> bool:
    return domain.objective.is_additive and 0 < len(domain) * domain.max_sites <= _MOST_SWAPS


def climb(context: SearchContext, goal: Goal) -> None:
    """Swap sites while the goal's own score rises. The other searches see only a blend of its pieces."""
    domain, archive = context.domain, context.archive
    is_blend = len(goal.offsets) > 1 or (goal.floor > 0).any()
    while is_blend and archive.plans and suits(domain):
        context.control.check()
        before, plan = archive.best_score(goal), domain.plan_of(archive.nearest(goal).sites)
        plans, values = better_neighbours(domain, plan, archive.values)
        scores = goal.score(values)
        for index in np.argsort(-scores)[:3]:
            if scores[index] > before:
                archive.offer(domain.sites[plans[index]])
        if archive.best_score(goal) <= before:
            return


def better_neighbours(domain: Domain, plan: Indices, known: Floats) -> tuple[list[Indices], Floats]:
    """Those that pass each of the `known` values in some component, and their values. Floors are ignored."""
    choice, components = Choice.of(domain, seed=0), domain.demand.shape[1]
    covering = Covering.of(domain, np.zeros(len(domain.demand)), None, choice)
    archive = np.zeros((len(known) + _MOST_FOUND, components))
    archive[: len(known)] = known
    moves, sums = (
        np.zeros(2 * _MOST_FOUND, dtype=np.int64),
        np.zeros((len(domain) + FIRST_SITE + 2, components)),
    )
    demand = np.ascontiguousarray(domain.demand)
    found = _scan(choice, covering, demand, plan.astype(np.int64), archive, len(known), moves, sums)
    plans = [np.append(plan[plan != closing], opening) for opening, closing in moves.reshape(-1, 2)[:found]]
    return plans, archive[len(known) : len(known) + found]


@compiled_for_search
def _scan(
    choice: Choice,
    covering: Covering,
    demand: RealTable,
    plan: Int64s,
    archive: RealTable,
    known: int,
    moves: Int64s,
    sums: RealTable,
) -> int:
    """`sums` has a line per owner: less its demand, plus what the site in hand covers of that."""
    for site in plan:
        toggle(choice, covering, site)
    cover, components, whole, values = covering.cover, demand.shape[1], len(sums) - 2, len(sums) - 1
    for row in range(len(demand)):
        for k in range(components):
            if covering.times[row]:
                sums[covering.owner[row], k] -= demand[row, k]
                sums[whole, k] += demand[row, k]
    size, judge = known, 0
    for opening in range(len(choice.position)):
        if choice.position[opening] != NO_SITE:
            continue
        for sign in range(1, -2, -2):
            for entry in range(cover.starts[opening], cover.starts[opening + 1]):
                for k in range(components):
                    sums[covering.owner[cover.columns[entry]], k] += sign * demand[cover.columns[entry], k]
            for n in range(
                -1 if choice.counters[SIZE] < choice.max_sites else 0, len(plan) if sign > 0 else -1
            ):
                closing = plan[n] if n >= 0 else NO_SITE
                for k in range(components):
                    sums[values, k] = (
                        sums[whole, k] + sums[0, k] + (sums[closing + FIRST_SITE, k] if n >= 0 else 0.0)
                    )
                # The plan that dominated the last neighbour is likely to dominate this one too.
                tried = 0
                while tried < size and _passes(sums, values, archive, judge):
                    tried, judge = tried + 1, (judge + 1) % size
                if tried == size < len(archive) and excess_change(choice, opening, closing) <= 0:
                    moves[2 * (size - known)], moves[2 * (size - known) + 1] = opening, closing
                    for k in range(components):
                        archive[size, k] = sums[values, k]
                    size += 1
    return size - known


@inner
def _passes(table: RealTable, line: int, others: RealTable, other: int) -> bool:
    passes = False
    for k in range(table.shape[1]):
        passes |= table[line, k] > others[other, k]
    return passes
