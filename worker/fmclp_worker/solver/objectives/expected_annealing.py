"""Simulated annealing with vehicles. A move takes one of them, or all of a site's, to a promising site."""

from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.compiled import Flags, Int64s, Reals, RealTable, compiled_for_search, inner, signed
from fmclp_worker.solver.local_search.annealing import STAGE_MOVES, Cooling, Run, penalty_at, temperature_at
from fmclp_worker.solver.local_search.state import (
    EXCESS,
    NO_SITE,
    SHORTAGE,
    SIZE,
    UNRECORDED,
    VALUE,
    Choice,
    add_to_floor,
    allowance,
    below,
    choose,
    excess_change,
    record,
)
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.objective import NO_BAY, Bays


class Reaching(NamedTuple):
    """How often the vehicles reach each row. A site's vehicles fill its first bays."""

    cover: Lines
    by_row: Lines
    bays: Bays
    levels: RealTable
    times: Int64s
    floors: Lines  # by row
    floor_steps: RealTable  # levels × floors
    surplus: Reals

    @classmethod
    def of(cls, run: Run, steps: Floats) -> "Reaching":
        cover, floors = run.domain.cover, run.floors
        lines, floor_steps, surplus = cover.by_row, np.empty((0, 0)), np.empty(0)
        if floors:
            lines, surplus = Lines.of(floors.weights, with_values=True), -floors.least
            floor_steps = np.ascontiguousarray(steps[:, floors.component])
        run.choice.start_with(surplus)
        levels, times = np.ascontiguousarray(run.levels), np.zeros(len(run.levels), dtype=np.int64)
        return cls(cover.by_site, cover.by_row, run.domain.bays, levels, times, lines, floor_steps, surplus)


@compiled_for_search
def anneal_vehicles(choice: Choice, reaching: Reaching, cooling: Cooling, stop: Flags) -> None:
    first = reaching.bays.first
    for bay in cooling.start:
        _change(choice, reaching, first[bay], 1, 1)
    stages = cooling.moves // STAGE_MOVES + 1
    for stage in range(stages):
        if stop[0]:
            break
        temperature, penalty = temperature_at(cooling, stage / stages), penalty_at(stage / stages)
        for _ in range(STAGE_MOVES):
            taker = first[cooling.proposals[below(choice, len(cooling.proposals))]]
            bay = _next_free(choice, reaching, taker)
            if bay == NO_BAY:
                continue
            giver, size = signed(NO_SITE), choice.counters[SIZE]
            if size and (size == choice.max_sites or excess_change(choice, bay, NO_SITE) > 0):
                giver = _partner(choice, reaching, taker)
            if giver == taker:
                continue
            # Under a limit on the sites, one can only open if another gives up all its vehicles.
            wanted = size if giver != NO_SITE and len(choice.used) and not below(choice, 3) else 1
            merit, excess = choice.totals[VALUE] - penalty * choice.totals[SHORTAGE], choice.totals[EXCESS]
            taken = _change(choice, reaching, giver, -1, wanted)
            given = _change(choice, reaching, taker, 1, max(taken, 1))
            gain = choice.totals[VALUE] - penalty * choice.totals[SHORTAGE] - merit
            excess = choice.totals[EXCESS] - excess
            if excess > 1e-9 or (excess > -1e-9 and gain < -allowance(choice, temperature)):
                _change(choice, reaching, taker, -1, given)
                _change(choice, reaching, giver, 1, taken)
            elif stage >= UNRECORDED * stages:
                record(choice)
    record(choice)


@inner
def _next_free(choice: Choice, reaching: Reaching, bay: int) -> int:
    while bay != NO_BAY and choice.position[bay] != NO_SITE:
        bay = reaching.bays.following[bay]
    return bay


@inner
def _partner(choice: Choice, reaching: Reaching, site: int) -> int:
    """Mostly an open site that shares a row with this one."""
    cover, by_row = reaching.cover, reaching.by_row
    size = signed(cover.starts[site + 1] - cover.starts[site])
    if size and below(choice, 8):
        row = cover.columns[signed(cover.starts[site]) + below(choice, size)]
        start, rivals = signed(by_row.starts[row]), signed(by_row.starts[row + 1] - by_row.starts[row])
        at = below(choice, rivals)
        for _ in range(rivals if reaching.times[row] else 0):
            at = at + 1 if at + 1 < rivals else 0
            if choice.position[by_row.columns[start + at]] != NO_SITE:
                return signed(by_row.columns[start + at])
    return int(reaching.bays.first[choice.open_sites[below(choice, choice.counters[SIZE])]])


@inner
def _change(choice: Choice, reaching: Reaching, site: int, sign: int, most: int) -> int:
    """Add vehicles to a site (+1) or take them away (-1), as far as it can. Returns how many."""
    cover, floors, following = reaching.cover, reaching.floors, reaching.bays.following
    for done in range(most):
        bay = _next_free(choice, reaching, site) if sign > 0 else site
        if bay == NO_BAY or (sign < 0 and choice.position[bay] == NO_SITE):
            return done
        while sign < 0 and following[bay] != NO_BAY and choice.position[following[bay]] != NO_SITE:
            bay = following[bay]
        choose(choice, bay)
        worth = 0.0
        for entry in range(cover.starts[site], cover.starts[site + 1]):
            row = cover.columns[entry]
            level = reaching.times[row] - (sign < 0)
            reaching.times[row] += sign
            if level < reaching.levels.shape[1]:
                worth += reaching.levels[row, level]
                for part in range(floors.starts[row], floors.starts[row + (len(reaching.surplus) > 0)]):
                    floor = signed(floors.columns[part])
                    amount = floors.values[part] * reaching.floor_steps[level, floor]
                    add_to_floor(choice, reaching.surplus, floor, sign * amount)
        choice.totals[VALUE] += sign * worth
    return most
