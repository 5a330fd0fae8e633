"""The tree of a goal under plain coverage. Each node has its own vertex, from which its children go on."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Mask
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.goals import Goal, WeightedSum
from fmclp_worker.solver.tree import lanes, simplex
from fmclp_worker.solver.tree.branching import Move
from fmclp_worker.solver.tree.lanes import Leaf, LpLane, is_fractional
from fmclp_worker.solver.tree.program import (
    AT_LEAST,
    AT_MOST,
    PIVOTS,
    SIZE,
    Formulation,
    Vertex,
    count_sums,
    formulate,
)
from fmclp_worker.solver.tree.verifier import NumericalTrouble, Verifier

MOST_NODES = 300_000
_MOST_PAIRS, _MOST_SUMS = 5_000_000, 100
_MOST_BASIC = 1_000  # sites; the inverse is dense
# Of the newest nodes on a stack. The others are seldom taken, and can work theirs out again.
_WITH_INVERSE = 8
_PIVOTS_PER_LINE = 10  # at one node; more mean that the method is stalling
_STEPS = 12  # of the relaxation that guesses the root


class _Node(NamedTuple):
    bound: float
    vertex: Vertex
    move: Move | None = None


def suits(domain: Domain, goal: Goal) -> bool:
    return (
        domain.objective.is_additive
        and domain.cover.matrix.nnz <= _MOST_PAIRS
        and count_sums(domain, goal) <= _MOST_SUMS
    )


def exhaust(domain: Domain, goal: Goal, verifier: Verifier, nodes: int) -> bool:
    """False if the search gave up."""
    formulation = formulate(domain, goal, _likely_short(domain, goal, verifier.control))
    new_lane = partial(_Lane, formulation._replace(unit=formulation.unit * verifier.scale), verifier.control)
    return lanes.exhaust(new_lane, domain.demand.sum(axis=1), verifier, nodes)


def _likely_short(domain: Domain, goal: Goal, control: Control) -> Mask:
    """A few steps of the relaxation spare the root nine pivots in ten."""
    direction = goal.slopes.sum(axis=0) + 0.1 * (goal.floor > 0)
    blend = WeightedSum(direction=direction, floor=np.full(len(direction), -np.inf))
    plain = replace(domain, floors=None, least=None) if domain.floors or domain.least is not None else domain
    relaxation = Relaxation(plain, blend, domain.reachable, None)
    relaxation.tighten(_STEPS, -np.inf, control)
    return relaxation.price_shares > 0.5


class _Lane(LpLane[_Node]):
    def __init__(self, formulation: Formulation, control: Control) -> None:
        super().__init__()
        (self._lp, self._root, self._unit), self._control = formulation, control
        self._scratch, self._rows = simplex.Scratch.of(self._root), len(self._lp.weights)
        self._effort = simplex.Effort(_PIVOTS_PER_LINE * len(self._root.value), simplex.STALL, control.flag)
        self._sites = slice(self._lp.first_site, -1)

    def root(self) -> _Node:
        return _Node(np.inf, self._root)

    def search(self, node: _Node, cutoff: float) -> Leaf[_Node] | None:
        bound, at = self._solve(node.vertex, cutoff)
        self.learn(node, bound, cutoff)
        if (bound := min(bound, node.bound)) < cutoff:
            return None
        y, covered, count = at.value[self._sites], at.value[: self._rows], at.value[self._rows + AT_LEAST]
        if not (fractional := is_fractional(y)).any():
            return self.leaf(_Node(bound, at), y, (at.lower != at.upper)[self._sites])
        self.stack += self.branch(_Node(bound, at), count, covered, y, fractional)
        if (old := len(self.stack) - _WITH_INVERSE - 1) >= 0:
            self.stack[old] = self.stack[old]._replace(vertex=self.stack[old].vertex.without_inverse())
        return None

    def _solve(self, at: Vertex, cutoff: float) -> tuple[float, Vertex]:
        at.counters[PIVOTS], status = 0, simplex.NO_ROOM
        while status == simplex.NO_ROOM and at.counters[SIZE] <= _MOST_BASIC:
            at = at.with_room()
            status, bound = simplex.solve(self._lp, at, self._scratch, cutoff / self._unit, self._effort)
        self._control.check()
        if status != simplex.SOLVED:
            raise NumericalTrouble
        self.pivots += int(at.counters[PIVOTS])
        return bound * self._unit, at

    def by_count(self, node: _Node, count: float) -> list[_Node]:
        at, more = node.vertex, node.vertex.copy()
        more.lower[self._rows + AT_LEAST], at.lower[self._rows + AT_MOST] = np.ceil(count), -np.floor(count)
        return [_Node(node.bound, more), node]

    def by_row(self, node: _Node, row: int, covered: float) -> list[_Node]:
        (bound, at, _), within, (starts, sites, _) = node, node.vertex.copy(), self._lp.sites_of
        within.must_cover[row], within.lower[row] = True, 1
        at.upper[self._sites][sites[starts[row] : starts[row + 1]]] = 0
        return [_Node(bound, within, Move(row, 1, 1 - covered)), _Node(bound, at, Move(row, 0, covered))]

    def by_site(self, node: _Node, site: int) -> list[_Node]:
        line, opened = self._lp.first_site + site, node.vertex.copy()
        opened.lower[line], node.vertex.upper[line] = 1, 0
        return [_Node(node.bound, opened), node]
