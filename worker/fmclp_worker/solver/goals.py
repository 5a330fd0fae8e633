"""The three questions that are put to a solver. Each scores plans, and asks for the highest score.

Every score rises, or stays, when a covered demand rises. The reductions rely on that.
"""

from dataclasses import dataclass

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.options import Weight
from fmclp_worker.solver.precision import Precision


@dataclass(frozen=True, eq=False)
class BestComponent:
    """The most of one component among the plans that reach `floor`; -inf there leaves a component free."""

    component: int
    floor: Floats

    @classmethod
    def free(cls, component: int, components: int) -> "BestComponent":
        return cls(component, np.full(components, -np.inf))

    @property
    def is_free(self) -> bool:
        return bool(np.isneginf(self.floor).all())

    @property
    def least_score(self) -> float:
        return float(self.floor[self.component])

    def score(self, values: Floats) -> Floats:
        return np.where((values >= self.floor).all(axis=-1), values[..., self.component], -np.inf)

    def step(self, precision: Precision) -> float:
        return float(precision.step[self.component])

    def floor_for(self, score: float) -> Floats:
        """What a plan must cover to reach the score."""
        return np.where(np.arange(len(self.floor)) == self.component, score, self.floor)


@dataclass(frozen=True, eq=False)
class Compromise:
    """ModMMCLP': the plan nearest to the ideal point. The score is minus the Tchebycheff value."""

    lambdas: Floats
    rho: float
    ideal: Floats
    least_score = -np.inf

    @classmethod
    def of(cls, weight: Weight, ideal: Floats) -> "Compromise":
        """Only the ratios within a weight matter, so its largest part is made 1."""
        largest = max(*weight.lambdas, weight.rho)
        return cls(np.array(weight.lambdas) / largest, weight.rho / largest, ideal)

    def score(self, values: Floats) -> Floats:
        gaps = self.ideal - values
        distance: Floats = (self.lambdas * gaps).max(axis=-1) + self.rho * gaps.sum(axis=-1)
        return -distance

    def step(self, precision: Precision) -> float:
        return precision.finest

    def floor_for(self, score: float) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.ideal - abs(score) / (self.lambdas + self.rho)


@dataclass(frozen=True, eq=False)
class ParetoTest:
    """The largest total gain over `floor`, among the plans that reach it."""

    floor: Floats
    least_score = -np.inf

    def score(self, values: Floats) -> Floats:
        gains = values - self.floor
        return np.where((gains >= 0).all(axis=-1), gains.sum(axis=-1), -np.inf)

    def step(self, precision: Precision) -> float:
        return float(precision.step.min())

    def floor_for(self, score: float) -> Floats:
        return self.floor


Goal = BestComponent | Compromise | ParetoTest
