"""One model from scratch, with the solver's defaults, gap 0 and one thread."""

from typing import NamedTuple

import gurobipy
import highspy
import numpy as np
from scipy import sparse


class Outcome(NamedTuple):
    opened: np.ndarray | None  # per site; None if the time ran out before any plan
    bound: float
    proven: bool


def version(solver):
    return highspy.Highs().version() if solver == "highs" else str(gurobipy.gurobi.version())


def minimise(cost, matrix, upper, *, sites, seconds, unbounded=0, most=1, solver="highs"):
    """Subject to `matrix @ x <= upper` and x ≥ 0.

    The first `sites` variables are whole and at most `most`.
    Of the others, all but the last `unbounded` are at most 1.
    """
    highest = np.where(np.arange(len(cost)) < len(cost) - unbounded, 1, np.inf)
    highest[:sites] = most
    model = np.array(cost, dtype=float), sparse.csr_array(matrix), np.array(upper, dtype=float), highest
    x, bound, proven = {"highs": _on_highs, "gurobi": _on_gurobi}[solver](*model, sites, float(seconds))
    opened = None if x is None else np.rint(x[:sites]).astype(int if most > 1 else bool)
    return Outcome(opened, bound, proven)


def _on_highs(cost, matrix, upper, highest, sites, seconds):
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": seconds}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addVars(len(cost), np.zeros(len(cost)), highest)
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    highs.changeColsIntegrality(sites, np.arange(sites), np.ones(sites, dtype=np.uint8))
    lower = np.full(len(upper), -np.inf)
    highs.addRows(len(upper), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    assert status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit), status
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    x = highs.getSolution().col_value if found else None
    return x, info.mip_dual_bound, status == highspy.HighsModelStatus.kOptimal


def _on_gurobi(cost, matrix, upper, highest, sites, seconds):
    parameters = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "TimeLimit": seconds}
    with gurobipy.Env(params=parameters) as env, gurobipy.Model(env=env) as model:
        kinds = np.where(np.arange(len(cost)) < sites, "I", "C")
        x = model.addMVar(len(cost), ub=highest, obj=cost, vtype=kinds)
        model.addMConstr(matrix, x, "<", upper)
        model.optimize()
        assert model.Status in (gurobipy.GRB.OPTIMAL, gurobipy.GRB.TIME_LIMIT), model.Status
        return x.X if model.SolCount else None, model.ObjBound, model.Status == gurobipy.GRB.OPTIMAL
