"""The published algorithm as written: no reductions, every model from scratch, gap 0, one thread."""

import time
from contextlib import suppress

import numpy as np
from scipy import sparse

from benchmarks.rivals.covering import Covering
from benchmarks.rivals.milp import minimise
from fmclp_worker.model.options import default_weights


def published_algorithm(instance, seconds, solver="highs"):
    """The ideal point and each weight's covered demand, as far as the early stop or the time allow."""
    run, finished = _Run(instance, seconds, solver), False
    with suppress(_Capped):
        run.to_the_end()
        finished = True
    return {"finished": finished, "ideal": run.ideal, "plans": run.plans}


class _Capped(Exception):
    pass


class _Run:
    def __init__(self, instance, seconds, solver):
        self.deadline, self.solver = time.perf_counter() + seconds, solver
        self.model, self.ideal, self.plans = Covering(instance), [], []

    def to_the_end(self):
        model = self.model
        objectives, components = model.objectives, len(model.objectives)
        for k in range(components):
            self.ideal.append(float(self._values(-objectives[k], model.matrix, model.upper)[k]))
        for weight in default_weights(components):
            lambdas = np.array(weight.lambdas)
            values = self._extended(
                cost=[*(-weight.rho * objectives.sum(axis=0)), 1],
                on_plan=-lambdas[:, None] * objectives,
                on_extra=-np.ones((components, 1)),
                upper=-lambdas * self.ideal,
            )
            is_ideal = np.allclose(values, self.ideal, rtol=1e-9)
            if not is_ideal and 0 in (*weight.lambdas, weight.rho):
                values = self._extended(
                    cost=[*np.zeros(objectives.shape[1]), *-np.ones(components)],
                    on_plan=-objectives,
                    on_extra=np.eye(components),
                    upper=1e-6 - values,
                )
            self.plans.append(values.tolist())
            if is_ideal:
                return

    def _extended(self, cost, on_plan, on_extra, upper):
        matrix = sparse.block_array([[self.model.matrix, None], [on_plan, on_extra]])
        return self._values(cost, matrix, [*self.model.upper, *upper], on_extra.shape[1])

    def _values(self, cost, matrix, upper, extra=0):
        if (seconds := self.deadline - time.perf_counter()) <= 0:
            raise _Capped
        outcome = minimise(
            cost, matrix, upper, sites=self.model.sites, seconds=seconds, unbounded=extra, solver=self.solver
        )
        if not outcome.proven:
            raise _Capped
        return self.model.covered_demand(outcome.opened)
