"""Depth-first branch and bound on HiGHS's warm LP.

On a small kernel HiGHS's own MIP spends most of its time on heuristics and cuts that a search with a
good cutoff does not need.
"""

import highspy
import numpy as np

from fmclp_worker.solver.backends.base import Referee
from fmclp_worker.solver.formulations import Model

Status = highspy.HighsModelStatus

MOST_NODES = 3_000
MOST_ROWS = 1_500
_INTEGRAL = 1e-7


def node_allowance(model: Model) -> int:
    return MOST_NODES if model.matrix.shape[0] <= MOST_ROWS else 0


def exhaust(lp: highspy.Highs, model: Model, referee: Referee, nodes: int) -> bool:
    """Search the whole tree, handing plans to the referee. False if the search gave up."""
    lp.setOptionValue("presolve", "off")
    columns = np.arange(model.sites, dtype=np.int32)
    stack = [(np.inf, np.zeros(model.sites), np.ones(model.sites))]
    for _ in range(nodes):
        while stack and stack[-1][0] < referee.cutoff:
            stack.pop()
        if not stack:
            return True
        referee.watch.check()
        _, lower, upper = stack.pop()
        lp.changeColsBounds(model.sites, columns, lower, upper)
        lp.setOptionValue("objective_bound", -referee.cutoff)
        lp.run()
        status = lp.getModelStatus()
        if status in (Status.kInfeasible, Status.kObjectiveBound):
            continue
        if status != Status.kOptimal:
            return False
        bound = -lp.getObjectiveValue()
        if bound < referee.cutoff:
            continue

        solution = lp.getSolution()
        y = np.array(solution.col_value[: model.sites])
        fractional = np.minimum(y, 1 - y) > _INTEGRAL
        if not fractional.any():
            referee.found(np.flatnonzero(y > 0.5))
            if not referee.settles(bound):
                return False  # the tolerances let a false plan through; the MIP's caller cuts such plans off
            continue

        # Moving a site off its bound costs at least its reduced cost, which must fit in the slack.
        reduced, slack = np.array(solution.col_dual[: model.sites]), bound - referee.cutoff
        lower, upper = np.where(-reduced > slack, upper, lower), np.where(reduced > slack, lower, upper)
        site = np.argmax(np.where(fractional, y * model.site_demand, -1))
        stack.append((bound, lower, np.where(columns == site, 0.0, upper)))
        stack.append((bound, np.where(columns == site, 1.0, lower), upper))
    return False
