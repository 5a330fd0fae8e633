"""Chooses where the depth-first search branches.

It asks "is this point covered?" before "is this site open?". Closing one site hardly moves the LP, which
turns to a neighbour; leaving a point uncovered closes all the sites around it.
"""

from typing import NamedTuple

import numpy as np

from fmclp_worker.model.arrays import Floats, Mask
from fmclp_worker.solver.models.model import Model

# The guess from a point's demand counts as this many observations.
_TRUST_IN_GUESS = 0.3


class Move(NamedTuple):
    column: int
    to: int  # 0 or 1
    distance: float


class Branching:
    """Pseudo-costs: how far the bound has fallen, per unit moved, when each variable was branched on."""

    def __init__(self, model: Model) -> None:
        self._sites = model.sites
        self._guess = np.sqrt(model.point_demand * len(model.point_demand) / (model.point_demand.sum() or 1))
        self._falls, self._tries = np.zeros((2, 2, len(self._guess)))

    def learn(self, move: Move, fall: float) -> None:
        if (point := move.column - self._sites) >= 0:
            self._falls[move.to, point] += fall / move.distance
            self._tries[move.to, point] += 1

    def choose(self, x: Floats, fractional: Mask) -> int:
        points = np.flatnonzero(fractional[self._sites :])
        if not points.size:
            return int(np.where(fractional, x, -1).argmax())
        usual = (self._falls.sum(axis=1) + 1e-6) / (self._tries.sum(axis=1) + 1e-6)
        guessed = _TRUST_IN_GUESS * usual[:, None] * self._guess[points]
        down, up = (self._falls[:, points] + guessed) / (self._tries[:, points] + _TRUST_IN_GUESS)
        z = x[self._sites + points]
        return self._sites + int(points[(down * z * up * (1 - z)).argmax()])
