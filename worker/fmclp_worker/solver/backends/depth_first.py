"""Depth-first branch and bound on HiGHS's warm LP.

On a kernel HiGHS's own MIP spends most of its time on heuristics and cuts that a search with a good cutoff
does not need. A large tree is shared among lanes, each with its own LP. They work in turns of a counted
length and hear of each other only between turns, so the search is the same on any number of threads.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.solver.backends.base import NumericalTrouble, Verifier
from fmclp_worker.solver.bounds.branching import Branching, Move, share_work
from fmclp_worker.solver.control import LANES, Control
from fmclp_worker.solver.models.model import Model

Status = highspy.HighsModelStatus

MOST_NODES = 200_000
MOST_ROWS = 8_000
MOST_ENUMERATED = 12  # free sites, which are tried both ways at a node whose LP fails
_NODES_IN_ONE_LANE = 150
_TURN = 2_000  # simplex iterations
_INTEGRAL = 1e-7
_COUNT_FRACTION = 1e-3


class _Node(NamedTuple):
    bound: float
    lower: Mask  # of y and z
    upper: Mask
    size: tuple[float, float]  # the fewest and the most open sites
    move: Move | None = None


def node_allowance(model: Model) -> int:
    return MOST_NODES if model.matrix.shape[0] <= MOST_ROWS else 0


def exhaust(load: Callable[[], highspy.Highs], model: Model, verifier: Verifier, nodes: int) -> bool:
    """Search the whole tree, handing plans to the verifier. False if the search gave up."""
    branching, lanes = Branching(model.point_demand), [_Lane(load(), model, verifier.control)]
    lanes[0].stack.append(lanes[0].loaded)
    while busy := [lane for lane in lanes if lane.stack]:
        verifier.bounded(max(lane.stack[0].bound for lane in busy))  # the oldest node has the highest bound
        if (spent := sum(lane.nodes for lane in lanes)) >= nodes:
            return False
        if spent >= _NODES_IN_ONE_LANE and len(lanes) == 1:
            lanes += [_Lane(load(), model, verifier.control) for _ in range(LANES - 1)]
        share_work([lane.stack for lane in lanes])
        for lane in lanes:
            lane.prepare(branching, verifier.cutoff, nodes - spent)
        try:
            leaves = verifier.control.each(_Lane.take_turn, lanes)
        except NumericalTrouble:
            return False
        for lane, leaf in zip(lanes, leaves, strict=True):
            for lesson in lane.lessons:
                branching.learn(*lesson)
            if leaf:
                node, y = leaf
                verifier.found(np.flatnonzero(y > 0.5))
                free = np.flatnonzero((node.lower != node.upper)[: model.sites])
                if free.size and not verifier.settles(node.bound):  # the tolerances let a false plan through
                    column = int(free[y[free].argmax()])
                    lane.stack += _children(model, node, column, y[column])
    return True


class _Lane:
    def __init__(self, lp: highspy.Highs, model: Model, control: Control) -> None:
        self._lp, self._model, self._control, self._cutoff = lp, model, control, np.nan
        lp.setOptionValue("presolve", "off")
        lp.setOptionValue("simplex_iteration_limit", _TURN // 2)  # then it goes on, unless told to stop
        free = np.ones(model.sites + len(model.point_demand), dtype=bool)
        self.loaded = _Node(np.inf, ~free, free, (-np.inf, model.row_upper[model.count_row]))
        self.stack: list[_Node] = []
        self.nodes = 0

    def prepare(self, branching: Branching, cutoff: float, nodes: int) -> None:
        self._branching, self._last_node, self._iterations = copy.deepcopy(branching), self.nodes + nodes, 0
        self.lessons: list[tuple[Move, float, float, float]] = []
        if cutoff != self._cutoff:
            self._lp.setOptionValue("objective_bound", -cutoff)
            self._cutoff = cutoff

    def take_turn(self) -> tuple[_Node, Floats] | None:
        """It ends early at a node whose sites are whole, and returns that with them."""
        model, cutoff = self._model, self._cutoff
        while self.stack and self._iterations < _TURN and self.nodes < self._last_node:
            if (node := self.stack.pop()).bound < cutoff:
                continue
            if (bound := self._solve(node)) is None:
                free = np.flatnonzero((node.lower != node.upper)[: model.sites])
                if len(free) > MOST_ENUMERATED:
                    raise NumericalTrouble
                if not free.size:
                    return node, node.lower[: model.sites].astype(float)
                self.stack += _children(model, node, int(free[0]), 1)
                continue
            if node.move:
                self.lessons.append((node.move, node.bound, bound, cutoff))
                self._branching.learn(*self.lessons[-1])
            if bound < cutoff:
                continue
            solution, width = self._lp.getSolution(), len(node.lower)
            x, reduced = (
                model.filled_in_order(np.array(solution.col_value[:width])),
                np.array(solution.col_dual[:width]),
            )
            # Moving a variable off its bound costs at least its reduced cost, which must fit in the slack.
            lower = np.where(-reduced > bound - cutoff + _INTEGRAL, node.upper, node.lower)
            upper = np.where(reduced > bound - cutoff + _INTEGRAL, node.lower, node.upper)
            node, count = _Node(bound, lower, upper, node.size), float(x[: model.sites].sum())
            fractional = (np.minimum(x, 1 - x) > _INTEGRAL) & (lower != upper)
            if not fractional[: model.sites].any():
                return node, x[: model.sites]
            if abs(count - round(count)) > _COUNT_FRACTION:
                self.stack += _by_count(node, count)
            else:
                column = int(np.where(fractional, x, -1)[: model.sites].argmax())
                if (rows := np.flatnonzero(fractional[model.sites :])).size:
                    column = model.sites + self._branching.choose(rows, x[model.sites :])
                self.stack += _children(model, node, column, x[column])
        return None

    def _solve(self, node: _Node) -> float | None:
        """The bound, or None if the LP ended in a way that proves nothing."""
        lp, loaded = self._lp, self.loaded
        changed = np.flatnonzero((node.lower != loaded.lower) | (node.upper != loaded.upper))
        lp.changeColsBounds(
            len(changed), changed, *np.array([node.lower, node.upper], dtype=float)[:, changed]
        )
        if node.size != loaded.size:
            lp.changeRowBounds(self._model.count_row, *node.size)
        self.loaded, self.nodes, status = node, self.nodes + 1, Status.kIterationLimit
        for _ in range(self._model.matrix.shape[0] // 10 + 10):
            self._control.check()
            lp.run()
            self._iterations += 5 + int(lp.getInfoValue("simplex_iteration_count")[1])
            if (status := lp.getModelStatus()) != Status.kIterationLimit:
                break
        if status not in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound):
            lp.clearSolver()
            return None
        return float(-lp.getObjectiveValue()) if status == Status.kOptimal else -np.inf


def _by_count(node: _Node, count: float) -> list[_Node]:
    """Under a budget the LP spends the change on part of one more site, which no other branching stops."""
    fewest, most = node.size
    return [node._replace(size=(np.ceil(count), most)), node._replace(size=(fewest, np.floor(count)))]


def _children(model: Model, node: _Node, column: int, value: float) -> list[_Node]:
    """The one that lies nearer to the LP's solution comes last, and so is searched first."""
    without, within = node.upper.copy(), node.lower.copy()
    without[column], within[column] = False, True
    down = up = None
    if (row := column - model.sites) >= 0:
        without[model.sites_covering(row)] = False
        down, up = Move(row, 0, value), Move(row, 1, 1 - value)
    children = [node._replace(lower=within, move=up)]
    if (node.lower <= without).all():
        children.append(node._replace(upper=without, move=down))
    return children[::-1] if value > 0.5 else children
