"""Where a depth-first search branches.

It asks "is this row covered?" before "is this site open?". Closing one site hardly moves the bound, which
turns to a neighbour; leaving a row uncovered closes all the sites around it.
"""

from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices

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
        self._lessons = np.zeros(
            (2, 2, len(demand) + 1)
        )  # falls and tries, each way; of each row, and of all

    def __copy__(self) -> "Branching":
        twin = object.__new__(Branching)
        twin._guess, twin._lessons = self._guess, self._lessons.copy()
        return twin

    def learn(self, move: Move, before: float, after: float, cutoff: float) -> None:
        fall = max(before - after, 0) if after >= cutoff else _OVERSHOOT * (before - cutoff)
        for row in (move.row, -1):
            self._lessons[0, move.to, row] += fall / move.distance
            self._lessons[1, move.to, row] += 1

    def choose(self, rows: Indices, covered: Floats) -> int:
        """One of these rows, which are covered in part."""
        falls, tries = self._lessons.take(rows, axis=2)
        usual = (self._lessons[0, :, -1:] + 1e-6) / (self._lessons[1, :, -1:] + 1e-6)
        down, up = (falls + _TRUST_IN_GUESS * usual * self._guess[rows]) / (tries + _TRUST_IN_GUESS)
        share = covered[rows]
        return int(rows[(down * share * up * (1 - share)).argmax()])
