"""Branch and bound on the Lagrangian relaxation, for kernels on which each LP would take too long.

A row that is to stay uncovered closes its sites. One that is to be covered gets a bonus, which is taken off
the constant again: that changes nothing for the plans which cover it, and tells against all others. What the
tree cannot split further is left to a solver.
"""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.solver.bounds.branching import Branching, Move, share_work
from fmclp_worker.solver.bounds.lagrangian import Prices, Primal, Schedule, descend
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.control import LANES, Control
from fmclp_worker.solver.problem.domain import Domain, Floors

LARGE = 500  # sites
_SCHEDULE = Schedule(200, 0.004, 0.0004, 0.97, 5)
_BONUS = 0.15  # of a site's marginal worth
_TURN = 8  # nodes
_FRACTION = 0.1


class _Node(NamedTuple):
    bound: float
    ceiling: Floats
    is_covered: Mask
    prices: Prices
    move: Move | None = None


@dataclass
class _Turn:
    stack: list[_Node]
    branching: Branching
    needed: float
    lessons: list[tuple[Move, float, float, float]] = field(default_factory=list)
    leaves: list[_Node] = field(default_factory=list)


def suits(relaxation: Relaxation) -> bool:
    """With a blend, a budget or another objective, the LP follows each branch in ways that this cannot."""
    domain = relaxation.domain
    return (
        len(domain) > LARGE
        and not relaxation.is_blend
        and not domain.budget.size
        and domain.objective.is_additive
    )


class BranchAndBound:
    def __init__(self, relaxation: Relaxation, control: Control) -> None:
        self._domain, self._relaxed, self._control = relaxation.domain, relaxation.relaxed, control
        self._bonus, self._branching = _BONUS * relaxation.marginal, Branching(relaxation.relaxed.weights)
        nothing = np.zeros(len(self._domain.demand), dtype=bool)
        root = _Node(relaxation.bound, relaxation.ceiling.copy(), nothing, relaxation.prices)
        self._stacks: list[list[_Node]] = [[root], *([] for _ in range(LANES - 1))]

    @property
    def bound(self) -> float:
        """On all that is still to be searched."""
        return max((stack[0].bound for stack in self._stacks if stack), default=-np.inf)

    def advance(self, needed: float) -> Iterator[Domain]:
        """A turn for each lane. Yields the parts of the domain that a solver must search."""
        share_work(self._stacks)
        turns = [_Turn(stack, copy.deepcopy(self._branching), needed) for stack in self._stacks if stack]
        self._control.each(self._take_turn, turns)
        for turn in turns:
            for lesson in turn.lessons:
                self._branching.learn(*lesson)
            for leaf in turn.leaves:
                rows = np.flatnonzero(leaf.is_covered)
                shape = len(leaf.is_covered), len(rows)
                weights = csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape)
                floors = Floors(weights, np.ones(len(rows)), np.zeros_like(rows))
                yield replace(self._domain, floors=floors if rows.size else None).keeping(
                    leaf.ceiling >= needed
                )

    def _take_turn(self, turn: _Turn) -> None:
        while turn.stack and len(turn.lessons) < _TURN:
            if (node := turn.stack.pop()).bound < turn.needed:
                continue
            self._control.check()
            bonus, primal = self._bonus * node.is_covered, Primal.of(self._domain, node.ceiling)
            weights, constant = self._relaxed.weights + bonus, self._relaxed.constant - bonus.sum()
            relaxed = self._relaxed._replace(weights=weights, constant=constant)
            bound = min(
                descend(
                    self._domain.objective,
                    relaxed,
                    node.prices,
                    _SCHEDULE,
                    turn.needed,
                    primal,
                    self._control.flag,
                ).bound,
                node.bound,
            )
            if node.move:
                turn.lessons.append((node.move, node.bound, bound, turn.needed))
                turn.branching.learn(*turn.lessons[-1])
            if bound < turn.needed:
                continue
            covered = primal.covered
            rows = np.flatnonzero(
                (np.abs(covered - 0.5) < 0.5 - _FRACTION) & ~node.is_covered & (weights > 0)
            )
            if rows.size:
                row = turn.branching.choose(rows, covered)
                turn.stack += self._children(node._replace(bound=bound), row, covered[row])
            else:
                turn.leaves.append(node)

    def _children(self, node: _Node, row: int, covered: float) -> list[_Node]:
        by_row, (without, within) = self._domain.cover.transposed, (copy.deepcopy(node) for _ in range(2))
        without.ceiling[by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]]] = -np.inf
        without.prices.rows[row], within.is_covered[row] = self._relaxed.weights[row], True
        return [without._replace(move=Move(row, 0, covered)), within._replace(move=Move(row, 1, 1 - covered))]
