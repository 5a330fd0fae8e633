"""Simulated annealing with capacities. The flow is mended near each move, not worked out anew."""

from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.compiled import Flags, Int64s, Reals, compiled_for_search, inner, signed
from fmclp_worker.solver.local_search.annealing import Cooling, temperature_at
from fmclp_worker.solver.local_search.state import (
    NO_SITE,
    SIZE,
    UNRECORDED,
    VALUE,
    Choice,
    allowance,
    below,
    choose,
    excess_change,
    record,
)
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.domain import Domain

_END = -1
_JOURNAL, _CLOCK = range(2)  # in `cursors`
_MOST_CHANGES = 200_000
_MOST_VISITS = 24  # sites, in one search for unserved demand


class Flows(NamedTuple):
    cover: Lines
    tiny: float  # amounts below this count as nothing
    left: Reals  # per row, its unserved weight
    spare: Reals  # per site
    flow: Reals  # per entry of the cover
    site_of: Int64s  # per entry
    first: Int64s  # per row, a list of the entries of its open sites
    following: Int64s
    changed: Int64s  # a journal of this move, to undo it
    amounts: Reals
    seen: Int64s  # per site, the clock at its last visit
    parent: Int64s
    queue: Int64s
    cursors: Int64s

    @classmethod
    def of(cls, domain: Domain, weights: Floats, capacity: Floats) -> "Flows":
        entries, sites = domain.cover.matrix.nnz, len(domain)
        journal = _MOST_CHANGES + 4 * int(domain.cover.sizes.max())

        def wholes(size: int, value: int = 0) -> Int64s:
            return np.full(size, value, dtype=np.int64)

        return cls(
            domain.cover.by_site,
            1e-9 * float(capacity.max()),
            weights.copy(),
            capacity.copy(),
            np.zeros(entries),
            np.repeat(np.arange(sites, dtype=np.int64), domain.cover.sizes),
            wholes(len(weights), _END),
            wholes(entries),
            wholes(journal),
            np.zeros(journal),
            wholes(sites),
            wholes(sites),
            wholes(_MOST_VISITS),
            wholes(2),
        )


@compiled_for_search
def anneal_flows(choice: Choice, flows: Flows, cooling: Cooling, stop: Flags) -> None:
    cover, starting = flows.cover, len(cooling.start)
    for move in range(starting + cooling.moves):
        if stop[0]:
            break
        opening, closing, least = signed(NO_SITE), signed(NO_SITE), -np.inf
        if move < starting:
            opening = cooling.start[move]
        else:
            opening, size = (
                signed(cooling.proposals[below(choice, len(cooling.proposals))]),
                choice.counters[SIZE],
            )
            if choice.position[opening] != NO_SITE:
                continue
            if size and (size == choice.max_sites or excess_change(choice, opening, NO_SITE) > 0):
                closing = _partner(choice, flows, opening)
            excess = excess_change(choice, opening, closing)
            if excess > 0:
                continue
            if excess == 0:
                least = -allowance(choice, temperature_at(cooling, (move - starting) / cooling.moves))
        value, flows.cursors[_JOURNAL] = choice.totals[VALUE], 0
        _link(choice, flows, opening)
        if closing != NO_SITE:
            for entry in range(cover.starts[closing], cover.starts[closing + 1]):
                _send(choice, flows, signed(entry), -flows.flow[entry])
            _link(choice, flows, closing)
        _mend(choice, flows, opening, closing)
        if choice.totals[VALUE] - value >= least:
            if move >= starting + UNRECORDED * cooling.moves:
                record(choice)
            continue
        for n in range(flows.cursors[_JOURNAL] - 1, -1, -1):
            _shift(choice, flows, flows.changed[n], -flows.amounts[n])
        _link(choice, flows, closing)
        _link(choice, flows, opening)
    record(choice)


@inner
def _partner(choice: Choice, flows: Flows, site: int) -> int:
    """An open site that shares a row with this one, or else the idler of two."""
    start, size = (
        signed(flows.cover.starts[site]),
        signed(flows.cover.starts[site + 1] - flows.cover.starts[site]),
    )
    if size and below(choice, 5):
        entry = flows.first[flows.cover.columns[start + below(choice, size)]]
        while entry != _END and flows.following[entry] != _END and below(choice, 2):
            entry = flows.following[entry]
        if entry != _END:
            return int(flows.site_of[entry])
    one = choice.open_sites[below(choice, choice.counters[SIZE])]
    other = choice.open_sites[below(choice, choice.counters[SIZE])]
    return int(one if flows.spare[one] > flows.spare[other] else other)


@inner
def _link(choice: Choice, flows: Flows, site: int) -> None:
    """Open or close a site that serves nothing."""
    if site == NO_SITE:
        return
    opens = choose(choice, site) > 0
    for entry in range(flows.cover.starts[site], flows.cover.starts[site + 1]):
        row = flows.cover.columns[entry]
        before = flows.first[row]
        if opens:
            flows.first[row], flows.following[entry] = entry, before
        elif before == entry:
            flows.first[row] = flows.following[entry]
        else:
            while flows.following[before] != entry:
                before = flows.following[before]
            flows.following[before] = flows.following[entry]


@inner
def _shift(choice: Choice, flows: Flows, entry: int, amount: float) -> None:
    flows.flow[entry] += amount
    flows.left[flows.cover.columns[entry]] -= amount
    flows.spare[flows.site_of[entry]] -= amount
    choice.totals[VALUE] += amount


@inner
def _send(choice: Choice, flows: Flows, entry: int, amount: float) -> None:
    if amount != 0:
        flows.changed[flows.cursors[_JOURNAL]], flows.amounts[flows.cursors[_JOURNAL]] = entry, amount
        flows.cursors[_JOURNAL] += 1
        _shift(choice, flows, entry, amount)


@inner
def _mend(choice: Choice, flows: Flows, opened: int, closed: int) -> None:
    """Fill the new site, and each site with room that shares a row with the closed one."""
    cover, site, entry = flows.cover, opened, signed(_END)
    at, end = (signed(cover.starts[closed]), signed(cover.starts[closed + 1])) if closed >= 0 else (0, 0)
    while True:
        while flows.spare[site] > flows.tiny and flows.cursors[_JOURNAL] < _MOST_CHANGES // 2:
            if not _draw(choice, flows, site):
                break
        while entry == _END and at < end:
            entry = flows.first[cover.columns[at]] if flows.left[cover.columns[at]] > flows.tiny else _END
            at += 1
        if entry == _END:
            return
        site, entry = flows.site_of[entry], flows.following[entry]


@inner
def _draw(choice: Choice, flows: Flows, site: int) -> bool:
    """Find unserved demand that a chain of sites can pass on to this one, and serve it."""
    cover = flows.cover
    clock = flows.cursors[_CLOCK] = flows.cursors[_CLOCK] + 1
    flows.queue[0], flows.seen[site], flows.parent[site], visited, queued = site, clock, NO_SITE, 0, 1
    source, waiting = site, 0.0
    while visited < queued and waiting <= flows.tiny:
        source, visited, waiting = flows.queue[visited], visited + 1, 0.0
        for entry in range(cover.starts[source], cover.starts[source + 1]):
            waiting += flows.left[cover.columns[entry]]
            other = flows.first[cover.columns[entry]]
            while other != _END:
                neighbour = flows.site_of[other]
                if (
                    flows.seen[neighbour] != clock
                    and flows.flow[other] > flows.tiny
                    and queued < _MOST_VISITS
                ):
                    flows.queue[queued], flows.seen[neighbour], flows.parent[neighbour] = (
                        neighbour,
                        clock,
                        source,
                    )
                    queued += 1
                other = flows.following[other]
    if waiting <= flows.tiny:
        return False
    amount, giver = min(waiting, flows.spare[site]), source
    while flows.parent[giver] != NO_SITE:
        amount, giver = _hand_over(choice, flows, giver, amount, False), flows.parent[giver]
    giver = source
    while flows.parent[giver] != NO_SITE and flows.cursors[_JOURNAL] < _MOST_CHANGES:
        _hand_over(choice, flows, giver, amount, True)
        giver = flows.parent[giver]
    for entry in range(cover.starts[source], cover.starts[source + 1]):
        part = max(min(amount, flows.left[cover.columns[entry]]), 0.0)
        _send(choice, flows, signed(entry), part)
        amount -= part
    return True


@inner
def _hand_over(choice: Choice, flows: Flows, giver: int, most: float, really: bool) -> float:
    """How much, up to `most`, a site can pass to its parent on the rows that they share."""
    taker, handed = flows.parent[giver], 0.0
    for entry in range(flows.cover.starts[giver], flows.cover.starts[giver + 1]):
        other = flows.first[flows.cover.columns[entry]] if flows.flow[entry] > 0 and handed < most else _END
        while other != _END and flows.site_of[other] != taker:
            other = flows.following[other]
        if other != _END:
            part = min(flows.flow[entry], most - handed)
            handed += part
            if really:
                _send(choice, flows, signed(entry), -part)
                _send(choice, flows, other, part)
    return handed
