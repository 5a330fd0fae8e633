"""Rounds of short, independent runs, in whichever style has lately done best."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.compiled import Flags
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.local_search.annealing import Cooling, Run
from fmclp_worker.solver.local_search.greedy import usage_of
from fmclp_worker.solver.local_search.state import BEST_FAULT, BEST_VALUE, Choice, Covering
from fmclp_worker.solver.local_search.tabu import Tabu, search_with_tabu
from fmclp_worker.solver.presolve.merging import merge_rows
from fmclp_worker.solver.problem.domain import Domain

_PROPOSALS_PER_SITE = 200  # of a plan
_WORTH_MERGING = 1_000_000  # covering pairs
_FAR_BEHIND, _REST = 0.025, 8
_COLD = 0.008


class Trial(NamedTuple):
    """What one run is given."""

    relaxation: Relaxation
    start: Indices  # a good plan
    scale: float  # how much a move of one site matters
    moves: int
    seed: int
    stop: Flags


class Outcome(NamedTuple):
    merit: tuple[float, float]
    sites: Indices  # the instance's rows. The plan may break a rule.


Style = Callable[[Trial], Outcome]


def _annealing(trial: Trial, hot: float, sharpness: float) -> Outcome:
    relaxation, random = trial.relaxation, np.random.default_rng(trial.seed)
    whole, relaxed = relaxation.domain, relaxation.relaxed
    promise = relaxation.promise**sharpness
    wanted = _PROPOSALS_PER_SITE * max(len(trial.start), 1) * promise / promise.sum()
    tries = (wanted + random.random(len(whole))).astype(np.intp)
    tries[trial.start] += _PROPOSALS_PER_SITE // 20
    kept, budget_rows = np.ones(len(whole), dtype=bool), len(whole.budget)
    domain, levels, floors = whole, relaxed.levels, relaxation.floors
    if whole.cover.matrix.nnz > _WORTH_MERGING:  # among the few sites that are tried, many rows are alike
        kept = tries > 0
        kept[whole.bays.first[kept]] = True
        domain = merge_rows(replace(whole.keeping(kept), demand=levels, floors=floors))
        levels, floors = domain.demand, domain.floors
    cooling = Cooling(
        start=np.searchsorted(np.flatnonzero(kept), trial.start).astype(np.int64),
        proposals=np.repeat(np.arange(len(domain), dtype=np.uint32), tries[kept]),
        charge=domain.budget_shares @ relaxation.prices.limits[:budget_rows],
        moves=trial.moves,
        hot=hot * trial.scale,
        cold=_COLD * trial.scale,
    )
    choice = Choice.of(domain, trial.seed)
    domain.objective.anneal(Run(domain, relaxation.direction, levels, floors, choice, cooling, trial.stop))
    return _outcome(domain, choice)


def _tabu(trial: Trial, raise_by: int) -> Outcome:
    domain, weights = trial.relaxation.domain, trial.relaxation.relaxed.weights
    choice = Choice.of(domain, trial.seed)
    covering = Covering.of(domain, weights, trial.relaxation.floors, choice)
    rows = np.arange(len(weights) + 1, dtype=np.int64)
    tabu = Tabu(
        start=trial.start.astype(np.int64),
        by_row=domain.cover.by_row,
        usage=usage_of(domain),
        gain=np.ascontiguousarray(domain.cover.add_up(covering.stakes[:, None].astype(float))[:, 0]),
        free_at=np.zeros(len(domain), dtype=np.int64),
        uncovered=rows,
        place=rows.copy(),
        raises=raise_by * covering.stakes[: None if raise_by else 0],
        effort=int(trial.moves * (domain.cover.sizes.mean() + 20)),
    )
    search_with_tabu(choice, covering, tabu, trial.stop)
    return _outcome(domain, choice)


def _outcome(domain: Domain, choice: Choice) -> Outcome:
    return Outcome((-choice.totals[BEST_FAULT], choice.totals[BEST_VALUE]), domain.sites[choice.best_plan])


ANNEALING: tuple[Style, ...] = (
    partial(_annealing, hot=0.07, sharpness=0.5),
    partial(_annealing, hot=0.12, sharpness=0.3),
    partial(_annealing, hot=0.25, sharpness=0.15),
)
TABU: tuple[Style, ...] = (partial(_tabu, raise_by=0), partial(_tabu, raise_by=2))


class Portfolio:
    """The style that won last gets half the runs, and the others share the rest."""

    def __init__(self, styles: Sequence[Style], control: Control) -> None:
        self._control, self._runs = control, 0
        self._champion, *others = styles
        self._challengers = deque(others)
        self._rests = dict.fromkeys(
            [self._champion, *others], 0
        )  # for how many of its turns a style stays out

    def run_round(
        self, relaxation: Relaxation, start: Indices, scale: float, moves: int, runs: int
    ) -> list[Indices]:
        """The plans of one round, the best first."""
        styles = [self._champion] * runs
        styles[len(styles) - runs // 2 :] = [self._next_challenger() for _ in range(runs // 2)]
        trials = [
            Trial(relaxation, start, scale, moves, self._runs + n, self._control.flag) for n in range(runs)
        ]
        self._runs += runs
        outcomes = self._control.each(lambda run: styles[run](trials[run]), range(runs))
        ranking = sorted(range(runs), key=lambda run: outcomes[run].merit, reverse=True)
        winner, (_, best) = styles[ranking[0]], outcomes[ranking[0]].merit
        if winner is not self._champion:
            self._challengers[self._challengers.index(winner)], self._champion = self._champion, winner
        for style, outcome in zip(styles, outcomes, strict=True):
            if best - outcome.merit[1] > _FAR_BEHIND * scale * len(start):
                self._rests[style] = _REST
        return [outcomes[run].sites for run in ranking]

    def _next_challenger(self) -> Style:
        while True:
            style = self._challengers[0]
            self._challengers.rotate(-1)
            if not self._rests[style]:
                return style
            self._rests[style] -= 1
