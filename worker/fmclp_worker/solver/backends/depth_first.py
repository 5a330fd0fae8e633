"""Depth-first branch and bound on HiGHS's warm LP.

On a small kernel HiGHS's own MIP spends most of its time on heuristics and cuts that a search with a
good cutoff does not need.
"""

from typing import NamedTuple

import highspy
import numpy as np

from fmclp_worker.model.arrays import Mask
from fmclp_worker.solver.backends.base import Referee
from fmclp_worker.solver.backends.branching import Branching, Move
from fmclp_worker.solver.formulations import Model

Status = highspy.HighsModelStatus

MOST_NODES = 20_000
MOST_ROWS = 5_000
_INTEGRAL = 1e-7
_COUNT_FRACTION = 1e-3
# An LP that is cut off has fallen past the cutoff by an unknown amount; this is the guess.
_OVERSHOOT = 1.3


class _Node(NamedTuple):
    bound: float
    lower: Mask  # of y and z
    upper: Mask
    size: tuple[float, float]  # the fewest and the most open sites
    move: Move | None = None


def node_allowance(model: Model) -> int:
    return MOST_NODES if model.matrix.shape[0] <= MOST_ROWS else 0


def exhaust(lp: highspy.Highs, model: Model, referee: Referee, nodes: int) -> bool:
    """Search the whole tree, handing plans to the referee. False if the search gave up."""
    lp.setOptionValue("presolve", "off")
    branching, width = Branching(model), model.sites + len(model.point_demand)
    loaded = _Node(
        np.inf,
        np.zeros(width, dtype=bool),
        np.ones(width, dtype=bool),
        (-np.inf, model.row_upper[model.count_row]),
    )
    lp.setOptionValue("time_limit", referee.watch.seconds_left + 0.1)  # HiGHS adds up its runs
    stack, told_bound, told_cutoff = [loaded], np.inf, np.nan
    for _ in range(nodes):
        while stack and stack[-1].bound < referee.cutoff:
            stack.pop()
        if not stack:
            return True
        if stack[0].bound < told_bound:  # the oldest node has the highest bound
            referee.bounded(told_bound := stack[0].bound)
        if referee.cutoff != told_cutoff:
            lp.setOptionValue("objective_bound", -(told_cutoff := referee.cutoff))
        referee.watch.check()
        node = stack.pop()
        changed = np.flatnonzero((node.lower != loaded.lower) | (node.upper != loaded.upper))
        lp.changeColsBounds(
            len(changed), changed, *np.array([node.lower, node.upper], dtype=float)[:, changed]
        )
        if node.size != loaded.size:
            lp.changeRowBounds(model.count_row, *node.size)
        loaded = node
        lp.run()
        status = lp.getModelStatus()
        if status not in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound):
            return False
        bound = -lp.getObjectiveValue() if status == Status.kOptimal else -np.inf
        if node.move:
            guess = _OVERSHOOT * (node.bound - referee.cutoff)
            branching.learn(node.move, node.bound - bound if bound > -np.inf else guess)
        if bound < referee.cutoff:
            continue

        solution = lp.getSolution()
        x = np.array(solution.col_value[:width])
        fractional = np.minimum(x, 1 - x) > _INTEGRAL
        if not fractional[: model.sites].any():
            referee.found(np.flatnonzero(x[: model.sites] > 0.5))
            if not referee.settles(bound):
                return False  # the tolerances let a false plan through; the MIP's caller cuts such plans off
            continue

        # Moving a variable off its bound costs at least its reduced cost, which must fit in the slack.
        reduced, slack = np.array(solution.col_dual[:width]), bound - referee.cutoff
        lower = np.where(-reduced > slack, node.upper, node.lower)
        upper = np.where(reduced > slack, node.lower, node.upper)
        node, count = _Node(bound, lower, upper, node.size), float(x[: model.sites].sum())
        if abs(count - round(count)) > _COUNT_FRACTION:
            stack += _by_count(node, count)
        else:
            column = branching.choose(x, fractional)
            stack += _children(model, node, column, x[column])
    return False


def _by_count(node: _Node, count: float) -> list[_Node]:
    """Under a budget the LP spends the change on part of one more site, which no other branching stops."""
    fewest, most = node.size
    return [node._replace(size=(np.ceil(count), most)), node._replace(size=(fewest, np.floor(count)))]


def _children(model: Model, node: _Node, column: int, value: float) -> list[_Node]:
    """The one that lies nearer to the LP's solution comes last, and so is searched first."""
    without, within = node.upper.copy(), node.lower.copy()
    without[column], within[column] = False, True
    if column >= model.sites:
        without[model.sites_covering(column - model.sites)] = False
    children = [node._replace(lower=within, move=Move(column, 1, 1 - value))]
    if (node.lower <= without).all():
        children.append(node._replace(upper=without, move=Move(column, 0, value)))
    return children[::-1] if value > 0.5 else children
