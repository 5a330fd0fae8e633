"""How far apart two covered demands must be to differ."""

from dataclasses import dataclass

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats

# Every model counts demand in units that make the total this large, whatever units the user has.
MODEL_TOTAL = 1e6


@dataclass(frozen=True, eq=False)
class Precision:
    total: float  # the largest component of the total demand
    resolution: float
    grain: Floats  # per component, what every covered demand is a multiple of; 0 if there is no such figure

    @classmethod
    def of(cls, demand: Floats) -> "Precision":
        grain = np.array([figures.last_decimal_place(component) for component in demand.T])
        total = float(demand[:, -1].sum())
        return cls(total or 1.0, figures.resolution(float(grain.min()), total), grain)

    @property
    def scale(self) -> float:
        return MODEL_TOTAL / self.total

    @property
    def noise(self) -> float:
        """More than two orders of summation can differ by."""
        return 1e-11 * self.total

    @property
    def finest(self) -> float:
        """The smallest improvement that a model is asked for."""
        return 1e-10 * self.total

    @property
    def tolerated(self) -> float:
        """A solver may overrate its plan by this much: a tenth of the finest resolution."""
        return 1e-8 * self.total

    @property
    def slack(self) -> float:
        """Eases "at least G", so that the plan G itself is never cut off by rounding."""
        return max(min(float(self.grain.min()), self.resolution) / 4, self.finest)

    @property
    def step(self) -> Floats:
        """Per component, a plan that is better at all is better by more than this."""
        return np.maximum(self.grain - np.minimum(self.grain, self.resolution) / 2, self.finest)

    @property
    def visible_step(self) -> Floats:
        """Per component, a plan counts as better when it is better by this much."""
        return np.maximum(self.step, self.resolution / 2)
