"""Closes the sites with which no plan can reach a needed score."""

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.bounds.lagrangian import Primal, Schedule, descend
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.control import LANES, Control

_SCHEDULE = Schedule(24, 0.02, 0.004, 0.85, 2)
_BATCH = 8
_LARGE = 40_000  # covering pairs, from which on probes are worth sharing among threads
# Probing goes on while it closes at least this share of the sites that it tries.
_WORTHWHILE = 0.3


def probe(relaxation: Relaxation, needed: float, control: Control) -> None:
    """Lower the sites' ceilings with prices that suit the plans which open one of them.

    Such prices tell against its neighbours too, so one probe often closes many.
    """
    domain, ceiling = relaxation.domain, relaxation.ceiling
    lanes = LANES if domain.cover.matrix.nnz > _LARGE else 1
    waiting, success = np.lexsort((ceiling, relaxation.promise)), 1.0

    def try_out(sites: Indices) -> Floats:
        primal = Primal.of(domain, ceiling.copy())
        for site in sites:
            if primal.ceiling[site] >= needed:
                prices = relaxation.prices
                if domain.objective.is_additive:  # its rows are covered now, so they are worth less to others
                    prices.rows[domain.cover.rows_of(site)] /= 2
                descend(
                    domain.objective,
                    relaxation.relaxed,
                    prices,
                    _SCHEDULE,
                    needed,
                    primal,
                    control.flag,
                    site,
                )
        return primal.ceiling

    while success >= _WORTHWHILE and (waiting := waiting[ceiling[waiting] >= needed]).size:
        control.check()
        batch, waiting = waiting[: _BATCH * lanes], waiting[_BATCH * lanes :]
        ceiling[:] = np.min(control.each(try_out, np.array_split(batch, lanes)), axis=0)
        success = (success + (ceiling[batch] < needed).mean()) / 2
