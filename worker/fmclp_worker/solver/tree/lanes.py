"""Depth-first branch and bound, on any LP.

A large tree is shared among lanes. They work in turns of a counted length and hear of each other only between
turns, so the search is the same on any number of threads.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from operator import methodcaller
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.control import LANES
from fmclp_worker.solver.tree.branching import Branching, Move
from fmclp_worker.solver.tree.verifier import NumericalTrouble, Verifier

INTEGRAL = 1e-7
# Under a budget the LP spends the change on part of one more site. Only a branch on their number stops that.
_COUNT_FRACTION = 1e-3
_NODES_IN_ONE_LANE = 150
TURN = 2_000  # pivots
_PIVOTS_OF_A_NODE = 5  # what it costs besides its own


class Bounded(Protocol):
    @property
    def bound(self) -> float: ...

    @property
    def move(self) -> Move | None: ...


Node = TypeVar("Node", bound=Bounded)


class Leaf(NamedTuple, Generic[Node]):
    """A node whose sites are whole."""

    plan: Indices
    bound: float
    children: list[Node]  # in case the tolerances have let a false plan through


class Lane(ABC, Generic[Node]):
    def __init__(self) -> None:
        self.stack: list[Node] = []
        self.nodes = self.pivots = 0
        self.lessons: list[tuple[Move, float, float, float]] = []

    @abstractmethod
    def root(self) -> Node: ...

    @abstractmethod
    def search(self, node: Node, cutoff: float) -> Leaf[Node] | None:
        """Solve its LP, and put its children on the stack."""

    def take_turn(self, branching: Branching, cutoff: float, nodes: int) -> Leaf[Node] | None:
        """It ends early at a leaf."""
        self.branching, self.pivots, self.lessons, nodes = copy.copy(branching), 0, [], self.nodes + nodes
        while self.stack and self.pivots < TURN and self.nodes < nodes:
            if (node := self.stack.pop()).bound >= cutoff:
                self.nodes, self.pivots = self.nodes + 1, self.pivots + _PIVOTS_OF_A_NODE
                if leaf := self.search(node, cutoff):
                    return leaf
        return None

    def learn(self, node: Node, bound: float, cutoff: float) -> None:
        if node.move:
            self.lessons.append((node.move, node.bound, bound, cutoff))
            self.branching.learn(*self.lessons[-1])


def is_fractional(values: Floats) -> Mask:
    return np.abs(values - 0.5) < 0.5 - INTEGRAL


class LpLane(Lane[Node]):
    """One whose nodes are solved exactly. Of a node's two children, the one with more comes first."""

    @abstractmethod
    def by_count(self, node: Node, count: float) -> list[Node]: ...

    @abstractmethod
    def by_row(self, node: Node, row: int, covered: float) -> list[Node]: ...

    @abstractmethod
    def by_site(self, node: Node, site: int) -> list[Node]: ...

    def branch(self, node: Node, count: float, covered: Floats, y: Floats, among: Mask) -> list[Node]:
        """On the number of sites, or else on a row, or else on one of these sites."""
        if abs(count - round(count)) > _COUNT_FRACTION:
            return self.by_count(node, count)
        if (rows := np.flatnonzero(is_fractional(covered))).size:
            row = self.branching.choose(rows, covered)
            return _nearer_last(self.by_row(node, row, float(covered[row])), covered[row])
        return self._by_likeliest(node, y, among)

    def leaf(self, node: Node, y: Floats, is_free: Mask) -> Leaf[Node]:
        children = self._by_likeliest(node, y, is_free) if is_free.any() else []
        return Leaf(np.flatnonzero(y > 0.5), node.bound, children)

    def _by_likeliest(self, node: Node, y: Floats, among: Mask) -> list[Node]:
        site = int(np.where(among, y, -1).argmax())
        return _nearer_last(self.by_site(node, site), y[site])


def _nearer_last(children: list[Node], value: float) -> list[Node]:
    """The child that lies nearer to the LP's solution is then searched first."""
    return children[::-1] if value > 0.5 else children


def exhaust(new_lane: Callable[[], Lane[Node]], demand: Floats, verifier: Verifier, nodes: int) -> bool:
    """Search the whole tree, handing plans to the verifier. False if the search gave up."""
    branching, lanes = Branching(demand), [new_lane()]
    lanes[0].stack.append(lanes[0].root())
    while busy := [lane for lane in lanes if lane.stack]:
        verifier.bounded(max(lane.stack[0].bound for lane in busy))  # the oldest node has the highest bound
        if (left := nodes - sum(lane.nodes for lane in lanes)) <= 0:
            return False
        if lanes[0].nodes >= _NODES_IN_ONE_LANE:
            lanes += [new_lane() for _ in range(LANES - len(lanes))]
        _share_work([lane.stack for lane in lanes])
        try:
            leaves = verifier.control.each(methodcaller("take_turn", branching, verifier.cutoff, left), lanes)
        except NumericalTrouble:
            return False
        for lane, leaf in zip(lanes, leaves, strict=True):
            for lesson in lane.lessons:
                branching.learn(*lesson)
            if leaf:
                verifier.found(leaf.plan)
                lane.stack += [] if verifier.settles(leaf.bound) else leaf.children
    return True


def _share_work(stacks: list[list[Node]]) -> None:
    """Each idle lane takes the oldest node, and so the largest subtree, of the busiest."""
    for stack in stacks:
        if not stack and len(fullest := max(stacks, key=len)) > 1:
            stack.append(fullest.pop(0))
