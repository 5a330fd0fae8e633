"""Depth-first branch and bound on HiGHS's warm LP.

On a kernel HiGHS's own MIP spends most of its time on heuristics and cuts that a search with a good cutoff
does not need.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from fmclp_worker.model.arrays import Mask
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.models.model import Model
from fmclp_worker.solver.tree import lanes
from fmclp_worker.solver.tree.branching import Move
from fmclp_worker.solver.tree.lanes import INTEGRAL, Leaf, LpLane, is_fractional
from fmclp_worker.solver.tree.verifier import NumericalTrouble, Verifier

Status = highspy.HighsModelStatus

MOST_NODES = 200_000
MOST_ROWS = 8_000
MOST_ENUMERATED = 12  # free sites, which are tried both ways at a node whose LP fails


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
    return lanes.exhaust(lambda: _Lane(load(), model, verifier.control), model.point_demand, verifier, nodes)


class _Lane(LpLane[_Node]):
    def __init__(self, lp: highspy.Highs, model: Model, control: Control) -> None:
        super().__init__()
        self._lp, self._model, self._control, self._cutoff = lp, model, control, np.nan
        lp.setOptionValue("presolve", "off")
        lp.setOptionValue("simplex_iteration_limit", lanes.TURN // 2)  # then it goes on, unless told to stop
        self._loaded = self.root()

    def root(self) -> _Node:
        free = np.ones(self._model.sites + len(self._model.point_demand), dtype=bool)
        return _Node(np.inf, ~free, free, (-np.inf, self._model.row_upper[self._model.count_row]))

    def search(self, node: _Node, cutoff: float) -> Leaf[_Node] | None:
        model = self._model
        if cutoff != self._cutoff:
            self._lp.setOptionValue("objective_bound", -cutoff)
            self._cutoff = cutoff
        if (bound := self._solve(node)) is None:
            return self._enumerate(node)
        self.learn(node, bound, cutoff)
        if bound < cutoff:
            return None
        solution, width = self._lp.getSolution(), len(node.lower)
        x = model.filled_in_order(np.array(solution.col_value[:width]))
        # Moving a variable off its bound costs at least its reduced cost, which must fit in the slack.
        reduced = np.array(solution.col_dual[:width])
        lower = np.where(-reduced > bound - cutoff + INTEGRAL, node.upper, node.lower)
        upper = np.where(reduced > bound - cutoff + INTEGRAL, node.lower, node.upper)
        node, is_free, y = _Node(bound, lower, upper, node.size), lower != upper, x[: model.sites]
        if not (fractional := is_fractional(y) & is_free[: model.sites]).any():
            return self.leaf(node, y, is_free[: model.sites])
        self.stack += self.branch(node, float(y.sum()), (x * is_free)[model.sites :], y, fractional)
        return None

    def _enumerate(self, node: _Node) -> Leaf[_Node] | None:
        sites = self._model.sites
        free = np.flatnonzero((node.lower != node.upper)[:sites])
        if len(free) > MOST_ENUMERATED:
            raise NumericalTrouble
        if not free.size:
            return Leaf(np.flatnonzero(node.lower[:sites]), node.bound, [])
        self.stack += self.by_site(node, int(free[0]))[::-1]
        return None

    def _solve(self, node: _Node) -> float | None:
        """The bound, or None if the LP ended in a way that proves nothing."""
        lp, loaded = self._lp, self._loaded
        changed = np.flatnonzero((node.lower != loaded.lower) | (node.upper != loaded.upper))
        lp.changeColsBounds(
            len(changed), changed, *np.array([node.lower, node.upper], dtype=float)[:, changed]
        )
        if node.size != loaded.size:
            lp.changeRowBounds(self._model.count_row, *node.size)
        self._loaded, status = node, Status.kIterationLimit
        for _ in range(self._model.matrix.shape[0] // 10 + 10):
            self._control.check()
            lp.run()
            self.pivots += int(lp.getInfoValue("simplex_iteration_count")[1])
            if (status := lp.getModelStatus()) != Status.kIterationLimit:
                break
        if status not in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound):
            lp.clearSolver()
            return None
        return float(-lp.getObjectiveValue()) if status == Status.kOptimal else -np.inf

    def by_count(self, node: _Node, count: float) -> list[_Node]:
        fewest, most = node.size
        return [node._replace(size=(np.ceil(count), most)), node._replace(size=(fewest, np.floor(count)))]

    def by_row(self, node: _Node, row: int, covered: float) -> list[_Node]:
        within, without = _children(node, self._model.sites + row)
        without.upper[self._model.sites_covering(row)] = False
        children = [within._replace(move=Move(row, 1, 1 - covered))]
        if (without.lower <= without.upper).all():
            children.append(without._replace(move=Move(row, 0, covered)))
        return children

    def by_site(self, node: _Node, site: int) -> list[_Node]:
        return _children(node, site)


def _children(node: _Node, column: int) -> list[_Node]:
    """With a free column at 1, and at 0."""
    lower, upper = node.lower.copy(), node.upper.copy()
    lower[column], upper[column] = True, False
    return [node._replace(lower=lower, move=None), node._replace(upper=upper, move=None)]
