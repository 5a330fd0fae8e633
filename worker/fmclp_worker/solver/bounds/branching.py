"""Where a depth-first search branches, and how its lanes share the work.

It asks "is this row covered?" before "is this site open?". Closing one site hardly moves the bound, which
turns to a neighbour; leaving a row uncovered closes all the sites around it.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices

Node = TypeVar("Node")

# The guess from a row's demand counts as this many observations.
_TRUST_IN_GUESS = 0.3
# A bound that is cut off has fallen past the cutoff by an unknown amount; this is the guess.
_OVERSHOOT = 1.3


class Move(NamedTuple):
    row: int
    to: int  # 0 or 1
    distance: float


class Branching:
    """Pseudo-costs: how far the bound has fallen, per unit moved, when each row was branched on."""

    def __init__(self, demand: Floats) -> None:
        self._guess = np.sqrt(demand * len(demand) / (demand.sum() or 1))
        self._falls, self._tries = np.zeros((2, 2, len(demand)))

    def learn(self, move: Move, before: float, after: float, cutoff: float) -> None:
        fall = max(before - after, 0) if after >= cutoff else _OVERSHOOT * (before - cutoff)
        self._falls[move.to, move.row] += fall / move.distance
        self._tries[move.to, move.row] += 1

    def choose(self, rows: Indices, covered: Floats) -> int:
        """One of these rows, which are covered in part."""
        usual = (self._falls.sum(axis=1) + 1e-6) / (self._tries.sum(axis=1) + 1e-6)
        guessed = _TRUST_IN_GUESS * usual[:, None] * self._guess[rows]
        down, up = (self._falls[:, rows] + guessed) / (self._tries[:, rows] + _TRUST_IN_GUESS)
        return int(rows[(down * covered[rows] * up * (1 - covered[rows])).argmax()])


def share_work(stacks: list[list[Node]]) -> None:
    """Each idle lane takes the oldest node, and so the largest subtree, of the busiest."""
    for stack in stacks:
        if not stack and len(fullest := max(stacks, key=len)) > 1:
            stack.append(fullest.pop(0))
