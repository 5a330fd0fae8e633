"""The published algorithm as written: no reductions, every model from scratch, gap 0, one thread.

It shares no formulation or back end with the product, so that work on those cannot move the yardstick.
"""

import time

import gurobipy
import highspy
import numpy as np
from scipy import sparse

from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.options import default_weights


class Capped(Exception):
    """The time cap came first."""


class Baseline:
    """Variables are (y, z, extra); every row reads `matrix @ x <= upper`; objectives are minimised."""

    def __init__(self, instance, solver, cap):
        self.deadline = time.perf_counter() + cap
        self.solve = {"highs": self._on_highs, "gurobi": self._on_gurobi}[solver]
        self.demand = instance.points.demand
        self.cover = find_coverage(instance).widest.T.astype(float)
        self.points, self.sites = self.cover.shape
        limits, self.upper = [], [0.0] * self.points
        if instance.budget is not None:
            limits += list(instance.sites.cost.T)
            self.upper += list(instance.budget)
        if instance.max_sites is not None:
            limits.append(np.ones(self.sites))
            self.upper.append(instance.max_sites)
        self.domain = sparse.block_array(
            [[-self.cover, sparse.eye_array(self.points)], [np.array(limits), None]]
        )
        self.objectives = np.hstack([np.zeros((self.demand.shape[1], self.sites)), self.demand.T])

    def best_in(self, component):
        return self._values(-self.objectives[component], self.domain, self.upper)

    def pareto_plans(self):
        """The ideal point, and the covered demand of each weight's plan up to the early stop."""
        components = len(self.objectives)
        ideal = np.array([self.best_in(k)[k] for k in range(components)])
        plans = []
        for weight in default_weights(components):
            lambdas = np.array(weight.lambdas)
            values = self._extended(
                cost=[*(-weight.rho * self.objectives.sum(axis=0)), 1],
                on_plan=-lambdas[:, None] * self.objectives,
                on_extra=-np.ones((components, 1)),
                upper=-lambdas * ideal,
            )
            if np.allclose(values, ideal, rtol=1e-9):
                return ideal, [*plans, values]
            if 0 in (*weight.lambdas, weight.rho):
                values = self._extended(
                    cost=[*np.zeros(self.sites + self.points), *-np.ones(components)],
                    on_plan=-self.objectives,
                    on_extra=np.eye(components),
                    upper=1e-6 - values,
                )
            plans.append(values)
        return ideal, plans

    def _extended(self, cost, on_plan, on_extra, upper):
        matrix = sparse.block_array([[self.domain, None], [on_plan, on_extra]])
        return self._values(np.array(cost), matrix, [*self.upper, *upper])

    def _values(self, cost, matrix, upper):
        seconds = self.deadline - time.perf_counter()
        if seconds <= 0:
            raise Capped
        highest = np.where(np.arange(len(cost)) < self.sites + self.points, 1, np.inf)
        x = self.solve(cost, sparse.csr_array(matrix), np.array(upper, dtype=float), highest, seconds)
        return (self.cover @ np.round(x[: self.sites]) > 0) @ self.demand

    def _on_highs(self, cost, matrix, upper, highest, seconds):
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.addVars(len(cost), np.zeros(len(cost)), highest)
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        highs.changeColsIntegrality(self.sites, np.arange(self.sites), np.ones(self.sites, dtype=np.uint8))
        lower = np.full(len(upper), -np.inf)
        highs.addRows(len(upper), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            raise Capped
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(highs.getSolution().col_value)

    def _on_gurobi(self, cost, matrix, upper, highest, seconds):
        parameters = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "TimeLimit": seconds}
        with gurobipy.Env(params=parameters) as env, gurobipy.Model(env=env) as model:
            kinds = np.where(np.arange(len(cost)) < self.sites, "B", "C")
            x = model.addMVar(len(cost), ub=highest, obj=cost, vtype=kinds)
            model.addMConstr(matrix, x, "<", upper)
            model.optimize()
            if model.Status == gurobipy.GRB.TIME_LIMIT:
                raise Capped
            return x.X
