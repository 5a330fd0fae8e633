"""Simulated annealing. A move opens a promising site and closes one that shares a row with it."""

from math import exp, log
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.compiled import (
    Flags,
    Int64s,
    Positions,
    Reals,
    Singles,
    compiled_for_search,
    inner,
    signed,
)
from fmclp_worker.solver.local_search.state import (
    BROKEN_FLOORS,
    BROKEN_LIMITS,
    FIRST_SITE,
    NO_SITE,
    NOBODY,
    SHORTAGE,
    SIZE,
    UNRECORDED,
    VALUE,
    Choice,
    Covering,
    allowance,
    below,
    excess_change,
    record,
    toggle,
)
from fmclp_worker.solver.problem.domain import Domain, Floors

STAGE_MOVES = 128
_HOPELESS = 9  # temperatures; a move that loses more is not worth a random number


class Cooling(NamedTuple):
    start: Int64s
    proposals: Positions  # each site as often as it is to be tried
    charge: Reals  # per site, the price of the budget that it uses. It fades, so that the change gets spent.
    moves: int
    hot: float
    cold: float


class Run(NamedTuple):
    """What an objective is given to anneal. The best plan is left in `choice`."""

    domain: Domain
    direction: Floats  # the blend of the components
    levels: Floats  # as in `Relaxed`
    floors: Floors | None
    choice: Choice
    cooling: Cooling
    stop: Flags

    @property
    def weights(self) -> Floats:
        return np.ascontiguousarray(self.levels[:, 0])


@inner
def temperature_at(cooling: Cooling, progress: float) -> float:
    """It falls steadily to `cold`, and in the last tenth to nothing."""
    return cooling.hot * exp(log(cooling.cold / cooling.hot) * progress) * min(10 * (1 - progress), 1.0) ** 2


@inner
def penalty_at(progress: float) -> float:
    """For each unit that a floor lacks."""
    return 0.1 * exp(4.0 * progress)


@compiled_for_search
def anneal(choice: Choice, covering: Covering, entry_weights: Singles, cooling: Cooling, stop: Flags) -> None:
    """`entry_weights` has the row's weight for each entry of the cover, so that a gain is one quick scan."""
    for site in cooling.start:
        toggle(choice, covering, site)
    cover, owner, owned, weakest = covering.cover, covering.owner, covering.owned, signed(NO_SITE)
    stages = cooling.moves // STAGE_MOVES + 1
    for stage in range(stages):
        if stop[0]:
            break
        temperature, fading = temperature_at(cooling, stage / stages), max(1 - 1.3 * stage / stages, 0.0)
        penalty = penalty_at(stage / stages)
        for _ in range(STAGE_MOVES):
            opening = signed(cooling.proposals[below(choice, len(cooling.proposals))])
            closing, gain = signed(NO_SITE), np.float32(0)
            if choice.position[opening] != NO_SITE:
                if cooling.charge[opening] <= 0:
                    continue
                opening, closing = NO_SITE, opening
            else:
                start, end = cover.starts[opening], cover.starts[opening + 1]
                size = choice.counters[SIZE]
                if size and (size == choice.max_sites or excess_change(choice, opening, NO_SITE) > 0):
                    if end > start:
                        closing = (
                            owner[cover.columns[start + below(choice, signed(end - start))]] - FIRST_SITE
                        )
                    if closing < 0:
                        closing = choice.open_sites[below(choice, size)]
                        if _is_weaker(choice, covering, closing, weakest):
                            weakest = closing
                        elif below(choice, 4):
                            closing = weakest
                freed = np.int32(closing + FIRST_SITE if closing >= 0 else NOBODY)
                for entry in range(start, end):
                    own = owner[cover.columns[entry]]
                    gain += entry_weights[entry] * np.float32((own == NOBODY) | (own == freed))
            saved = fading * (_of(cooling.charge, closing) - _of(cooling.charge, opening))
            change = gain + saved - (covering.unit * owned[closing + FIRST_SITE] if closing >= 0 else 0.0)
            lacking = penalty * choice.totals[SHORTAGE] if choice.counters[BROKEN_FLOORS] else 0.0
            if change + lacking < -_HOPELESS * temperature and not choice.counters[BROKEN_LIMITS]:
                continue
            least = -allowance(choice, temperature)
            if change + lacking < least and not choice.counters[BROKEN_LIMITS]:
                continue
            excess = excess_change(choice, opening, closing) if len(choice.used) else 0.0
            if excess > 0:
                continue
            value = choice.totals[VALUE]
            for _attempt in range(2):  # the second undoes the first
                toggle(choice, covering, closing)
                toggle(choice, covering, opening)
                change = choice.totals[VALUE] - value + saved + lacking - penalty * choice.totals[SHORTAGE]
                if excess < 0 or change >= least:
                    break
                opening, closing = closing, opening
            if stage >= UNRECORDED * stages:
                record(choice)
    record(choice)


@inner
def _of(per_site: Reals, site: int) -> float:
    return float(per_site[site]) if site >= 0 else 0.0


@inner
def _is_weaker(choice: Choice, covering: Covering, site: int, other: int) -> bool:
    if other < 0 or choice.position[other] == NO_SITE:
        return True
    return bool(covering.owned[site + FIRST_SITE] <= covering.owned[other + FIRST_SITE])
