"""Gurobi, through gurobipy."""

import gurobipy
import numpy as np
from gurobipy import GRB

from fmclp_worker.model.errors import LicenceError
from fmclp_worker.solver.backends.base import SAMPLE_NODES, Claim, Referee
from fmclp_worker.solver.formulations import Model

_NOTHING_REACHES_CUTOFF = (GRB.CUTOFF, GRB.INFEASIBLE, GRB.INF_OR_UNBD)  # no model here is unbounded


class Gurobi:
    """Holds an environment of its own, since one is not safe to share between threads."""

    def __init__(self, threads: int) -> None:
        try:
            self._env = gurobipy.Env(empty=True)
            self._env.setParam("OutputFlag", 0)  # before the start, which would print the licence's details
            self._env.start()
        except gurobipy.GurobiError as error:
            # Gurobi's own message may quote the licence file, so only its number goes on.
            raise LicenceError(f"Gurobi found no licence that it can use (error {error.errno})") from None
        for name, value in {"Threads": threads, "MIPGap": 0, "MIPGapAbs": 0, "IntFeasTol": 1e-9}.items():
            self._env.setParam(name, value)

    def maximise(self, model: Model, referee: Referee) -> Claim | None:
        with gurobipy.Model(model.name, env=self._env) as milp:
            kinds = np.where(np.arange(len(model.upper)) < model.sites, GRB.BINARY, GRB.CONTINUOUS)
            x = milp.addMVar(len(kinds), ub=model.upper, obj=model.objective, vtype=kinds)
            has_lower, has_upper = np.isfinite(model.row_lower), np.isfinite(model.row_upper)
            senses = np.select([has_lower & has_upper, has_lower], ["=", ">"], "<")
            milp.addMConstr(model.matrix, x, senses, np.where(has_lower, model.row_lower, model.row_upper))
            milp.ModelSense, milp.ObjCon = GRB.MAXIMIZE, model.offset
            milp.Params.Cutoff = referee.cutoff
            milp.Params.NodeLimit = GRB.INFINITY if referee.proving else SAMPLE_NODES
            y = x[: model.sites]

            def listen(_: gurobipy.Model, where: int) -> None:
                if where == GRB.Callback.MIPSOL:
                    referee.found(np.flatnonzero(milp.cbGetSolution(y) > 0.5))
                elif where == GRB.Callback.MIP:
                    referee.bounded(milp.cbGet(GRB.Callback.MIP_OBJBND))
                if referee.watch.must_stop():
                    milp.terminate()

            try:
                milp.optimize(listen)
            except gurobipy.GurobiError as error:
                if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                    raise
                rows, columns = model.matrix.shape
                raise LicenceError(
                    f"A model of {columns:,} variables and {rows:,} constraints is too large for the "
                    "Gurobi licence"
                ) from None
            if milp.Status in _NOTHING_REACHES_CUTOFF or milp.Status == GRB.NODE_LIMIT:
                return None
            if milp.Status == GRB.OPTIMAL:
                return Claim(np.flatnonzero(y.X > 0.5), milp.ObjVal)
            referee.watch.check()
            raise RuntimeError(f"Gurobi ended the {model.name} model with status {milp.Status}")

    def close(self) -> None:
        self._env.dispose()
