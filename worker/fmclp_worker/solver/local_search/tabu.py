"""Tabu search: open a site, then close those that lose least for what they use, until the plan fits.

It lets the number of sites change, which a budget needs. With a `raise_by` it chases one uncovered row at a
time and raises that row's stake, which is the best known way to the last few rows of a near-complete cover.
"""

from typing import NamedTuple

import numpy as np

from fmclp_worker.solver.compiled import Flags, Int64s, Reals, compiled_for_search, inner, signed
from fmclp_worker.solver.local_search.state import (
    BROKEN_LIMITS,
    FIRST_SITE,
    NO_SITE,
    SIZE,
    UNRECORDED,
    Choice,
    Covering,
    below,
    record,
    toggle,
)
from fmclp_worker.solver.problem.cover import Lines

_MOST_COMPARED = 128  # of the open sites, when one must close


class Tabu(NamedTuple):
    start: Int64s
    by_row: Lines
    usage: Reals  # per site
    gain: Reals  # per site, the stakes of its uncovered rows
    free_at: Int64s  # per site, the first move in which it may change again
    uncovered: Int64s  # the rows, then their number
    place: Int64s  # per row, in `uncovered`
    raises: Int64s  # per row, what its stake rises by when it is chased; empty for no chase
    effort: int  # in entries visited


@compiled_for_search
def search_with_tabu(choice: Choice, covering: Covering, tabu: Tabu, stop: Flags) -> None:
    effort = move = 0
    for site in tabu.start:
        _flip(choice, covering, tabu, site)
    while effort < tabu.effort and tabu.uncovered[-1] and not stop[0]:
        move += 1
        first, last = signed(0), signed(len(tabu.gain))
        if len(tabu.raises):
            row = tabu.uncovered[below(choice, tabu.uncovered[-1])]
            first, last = signed(tabu.by_row.starts[row]), signed(tabu.by_row.starts[row + 1])
            covering.stakes[row] += tabu.raises[row]
            for entry in range(first, last):
                tabu.gain[tabu.by_row.columns[entry]] += tabu.raises[row]
        site, best = signed(NO_SITE), -1.0
        for entry in range(first, last):
            other = signed(tabu.by_row.columns[entry]) if len(tabu.raises) else entry
            if tabu.gain[other] >= best * tabu.usage[other] and tabu.free_at[other] <= move:
                is_better = (
                    tabu.gain[other] > best * tabu.usage[other] or tabu.free_at[other] < tabu.free_at[site]
                )
                if choice.position[other] == NO_SITE and is_better:
                    site, best = other, tabu.gain[other] / tabu.usage[other]
        effort += last - first + 20
        while site != NO_SITE:
            effort += _flip(choice, covering, tabu, site) + min(choice.counters[SIZE], _MOST_COMPARED)
            is_open = choice.position[site] != NO_SITE
            tabu.free_at[site] = move + 1 + below(choice, 3 if is_open or len(tabu.raises) else 12)
            site = _site_to_close(choice, covering, tabu, move)
        if effort >= UNRECORDED * tabu.effort:
            record(choice)
    record(choice)


@inner
def _flip(choice: Choice, covering: Covering, tabu: Tabu, site: int) -> int:
    """Toggle a site and keep the gains up to date. Returns the effort."""
    toggle(choice, covering, site)
    cover, by_row, uncovered = covering.cover, tabu.by_row, tabu.uncovered
    is_open, effort = choice.position[site] != NO_SITE, 0
    for entry in range(cover.starts[site], cover.starts[site + 1]):
        row = signed(cover.columns[entry])
        effort += 4
        if covering.times[row] == is_open:
            change = -covering.stakes[row] if is_open else covering.stakes[row]
            for other in range(by_row.starts[row], by_row.starts[row + 1]):
                tabu.gain[by_row.columns[other]] += change
            effort += signed(by_row.starts[row + 1] - by_row.starts[row])
            if is_open:
                uncovered[-1] -= 1
                moved = uncovered[tabu.place[row]] = uncovered[uncovered[-1]]
                tabu.place[moved] = tabu.place[row]
            else:
                uncovered[uncovered[-1]], tabu.place[row] = row, uncovered[-1]
                uncovered[-1] += 1
    return effort


@inner
def _site_to_close(choice: Choice, covering: Covering, tabu: Tabu, move: int) -> int:
    """NO_SITE if the plan fits."""
    size, uses, limits = choice.counters[SIZE], choice.limits.by_site, choice.limits
    if size <= choice.max_sites and not choice.counters[BROKEN_LIMITS]:
        return NO_SITE
    site, least, offset = signed(NO_SITE), np.inf, below(choice, size)
    for n in range(size):
        if n >= _MOST_COMPARED and site != NO_SITE:
            break
        other = choice.open_sites[(offset + n) % size]
        loss = covering.owned[other + FIRST_SITE] / tabu.usage[other]
        if tabu.free_at[other] > move:
            loss = 1e200 * (1 + tabu.free_at[other])
        if loss < least:
            relieves, is_needed = size > choice.max_sites and not choice.counters[BROKEN_LIMITS], False
            for entry in range(uses.starts[other], uses.starts[other + 1]):
                limit = uses.columns[entry]
                relieves |= choice.used[limit] > limits.upper[limit] + 1e-12
                is_needed |= choice.used[limit] - uses.values[entry] < limits.lower[limit] - 1e-9
            if relieves and not is_needed:
                site, least = other, loss
            elif size > choice.max_sites and site == NO_SITE:
                site = other
    return site
