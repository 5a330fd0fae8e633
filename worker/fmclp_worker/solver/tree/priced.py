"""The tree of a goal on the Lagrangian relaxation, for objectives whose LP would take too long at each node.

It branches on a set of sites, mostly those of one row: either none of them opens, or one at least. The second
is one more limit, with a price of its own.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.solver.bounds.lagrangian import Prices, Primal, Schedule, descend
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.problem.domain import Counts, Domain, Limits
from fmclp_worker.solver.problem.goals import Goal
from fmclp_worker.solver.tree import lanes
from fmclp_worker.solver.tree.branching import Move
from fmclp_worker.solver.tree.lanes import Lane, Leaf
from fmclp_worker.solver.tree.verifier import Verifier

MOST_NODES = 5_000
_ROOT_STEPS = 300
_SCHEDULE = Schedule(120, 0.008, 0.0008, 0.95, 5)
_FRACTION = 0.1


class _Node(NamedTuple):
    bound: float
    ceiling: Floats
    prices: Prices
    needs: tuple[Indices, ...]  # sets of sites, of each of which one opens
    move: Move | None = None


def suits(domain: Domain, goal: Goal) -> bool:
    """A blend of several pieces or floors would have to be balanced anew at each node."""
    has_floors = domain.floors or domain.least is not None or (goal.floor > 0).any()
    return len(goal.offsets) == 1 and not (
        has_floors or domain.objective.is_additive or domain.bays.rank.any()
    )


def exhaust(domain: Domain, goal: Goal, verifier: Verifier) -> bool:
    """False if the search gave up."""
    relaxation = Relaxation(domain, goal, domain.reachable, None)
    relaxation.tighten(_ROOT_STEPS, verifier.cutoff / verifier.scale, verifier.control)
    new_lane = partial(_Lane, relaxation, verifier.scale, verifier.control)
    return lanes.exhaust(new_lane, relaxation.relaxed.weights, verifier, MOST_NODES)


class _Lane(Lane[_Node]):
    def __init__(self, relaxation: Relaxation, scale: float, control: Control) -> None:
        super().__init__()
        self._root, self._domain, self._scale, self._control = relaxation, relaxation.domain, scale, control

    def root(self) -> _Node:
        return _Node(self._scale * self._root.bound, self._root.ceiling.copy(), self._root.prices, ())

    def search(self, node: _Node, cutoff: float) -> Leaf[_Node] | None:
        domain, needed, primal = self._domain, cutoff / self._scale, Primal.of(self._domain, node.ceiling)
        relaxed, stop = self._root.relaxed._replace(limits=self._limits(node.needs)), self._control.flag
        bound = (
            self._scale
            * descend(domain.objective, relaxed, node.prices, _SCHEDULE, needed, primal, stop).bound
        )
        self._control.check()
        self.pivots += _SCHEDULE.steps
        self.learn(node, bound, cutoff)
        is_left = node.ceiling >= needed
        if bound < cutoff or not all(is_left[sites].any() for sites in node.needs):
            return None
        node, chance = node._replace(bound=min(bound, node.bound)), primal.chance * is_left
        reached = domain.cover.transposed @ chance
        is_partial = np.abs(reached - 0.5) < 0.5 - _FRACTION
        while (rows := np.flatnonzero(is_partial)).size:
            row = self.branching.choose(rows, reached)
            is_partial[row], sites = False, domain.cover.transposed[[row]].indices
            if not any(np.isin(known[is_left[known]], sites).all() for known in node.needs):
                moves = Move(row, 0, reached[row]), Move(row, 1, 1 - reached[row])
                self.stack += [
                    child._replace(move=moves[n]) for n, child in enumerate(_children(node, sites))
                ]
                return None
        return self._leaf(node, is_left, chance)

    def _leaf(self, node: _Node, is_left: Mask, chance: Floats) -> Leaf[_Node] | None:
        """The likeliest plan is tried, and the likeliest site that is still free is branched on."""
        opened = np.zeros(len(chance), dtype=bool)
        for sites in node.needs:
            opened[sites] |= is_left[sites] & (is_left[sites].sum() == 1)
        is_free = is_left & ~opened & (opened.sum() < self._domain.max_sites)
        if not is_free.any():
            return Leaf(np.flatnonzero(opened), node.bound, [])
        likeliest = np.argsort(-np.where(is_free, chance, -1), kind="stable")[
            : self._domain.max_sites - opened.sum()
        ]
        plan = np.append(np.flatnonzero(opened), likeliest[chance[likeliest] * is_free[likeliest] > 0.5])
        return Leaf(plan, node.bound, _children(node, likeliest[:1]))

    def _limits(self, needs: tuple[Indices, ...]) -> Limits:
        if not needs:
            return self._domain.limits
        sizes, sites = np.array([len(sites) for sites in needs]), np.concatenate(needs)
        entries = np.ones(len(sites), dtype=bool), sites, np.append(0, sizes.cumsum())
        members = csc_array(entries, shape=(len(self._domain), len(needs))).tocsr()
        return self._domain.within_counts(Counts(members, np.ones(len(needs)), 1.0 * sizes)).limits


def _children(node: _Node, sites: Indices) -> list[_Node]:
    """Without any of these sites, and with one at least."""
    rows, limits, own = node.prices
    within = _Node(
        node.bound,
        node.ceiling.copy(),
        Prices(rows.copy(), np.append(limits, 0), own.copy()),
        (*node.needs, sites),
    )
    node.ceiling[sites] = -np.inf
    return [node._replace(move=None), within]
