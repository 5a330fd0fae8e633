"""The three questions that are put to a solver. Each scores plans, and asks for the highest score.

A score is the least of some linear pieces, `slopes @ values - offsets`, among the plans that reach `floor`.
No slope is negative, so a score never falls when a value rises. The reductions rely on that.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.options import Weight
from fmclp_worker.solver.problem.precision import FINEST, Precision


@dataclass(frozen=True, eq=False, kw_only=True)
class Goal:
    floor: Floats  # -inf leaves a component free
    least_score: float = -np.inf  # a plan that scores less is of no interest
    wants_all: bool = False  # and all others are of interest, however good the known plans are
    enough: float = np.inf  # a plan that scores this much ends the search

    @property
    def slopes(self) -> Floats:
        raise NotImplementedError

    @property
    def offsets(self) -> Floats:
        raise NotImplementedError

    def score(self, values: Floats) -> Floats:
        pieces = values @ self.slopes.T - self.offsets
        return np.where((values >= self.floor).all(axis=-1), pieces.min(axis=-1), -np.inf)

    def span(self, precision: Precision) -> float:
        """How far the scores of two plans can lie apart."""
        return float((self.slopes @ precision.total).max())

    def step(self, precision: Precision) -> float:
        """A plan that scores better at all scores better by more than this."""
        return FINEST * self.span(precision)

    def rounded_up(self, score: float, precision: Precision) -> float:
        """A plan that reaches the score reaches this too, since a plain sum of values has their grain."""
        grains = np.where(self.slopes > 0, precision.grain, precision.grain.max()).min(axis=1)
        if not (grains.all() and np.isin(self.slopes, (0, 1)).all()):
            return score
        margin = precision.finest.sum()
        sums = np.ceil((score + self.offsets - margin) / grains) * grains
        return max(score, float((sums - margin - self.offsets).min()))


@dataclass(frozen=True, eq=False, kw_only=True)
class BestComponent(Goal):
    """The most of one component among the plans that reach the floor."""

    component: int

    @classmethod
    def free(cls, component: int, components: int, enough: float = np.inf) -> "BestComponent":
        return cls(component=component, floor=np.full(components, -np.inf), enough=enough)

    @classmethod
    def above(cls, component: int, floor: Floats) -> "BestComponent":
        return cls(component=component, floor=floor, least_score=float(floor[component]))

    @property
    def is_free(self) -> bool:
        return bool(np.isneginf(self.floor).all())

    @cached_property
    def slopes(self) -> Floats:
        return np.eye(len(self.floor))[[self.component]]

    @cached_property
    def offsets(self) -> Floats:
        return np.zeros(1)

    def step(self, precision: Precision) -> float:
        return float(precision.step[self.component])


@dataclass(frozen=True, eq=False, kw_only=True)
class Compromise(Goal):
    """ModMMCLP': the plan nearest to a point. The score is minus the Tchebycheff value."""

    lambdas: Floats
    rho: float
    ideal: Floats

    @classmethod
    def of(cls, weight: Weight, ideal: Floats) -> "Compromise":
        """Only the ratios within a weight matter, so its largest part is made 1."""
        largest, floor = max(*weight.lambdas, weight.rho), np.full(len(ideal), -np.inf)
        return cls(
            lambdas=np.array(weight.lambdas) / largest, rho=weight.rho / largest, ideal=ideal, floor=floor
        )

    @classmethod
    def reaching(cls, point: Floats) -> "Compromise":
        """Asks for any plan that reaches the point. Unlike a floor, it tells how near the others come."""
        ones, floor = np.ones(len(point)), np.full(len(point), -np.inf)
        return cls(lambdas=ones, rho=0, ideal=point, floor=floor, least_score=0, enough=0)

    @cached_property
    def slopes(self) -> Floats:
        return np.diag(self.lambdas) + self.rho

    @cached_property
    def offsets(self) -> Floats:
        return self.slopes @ self.ideal


@dataclass(frozen=True, eq=False, kw_only=True)
class ParetoTest(Goal):
    """The largest total gain over the floor, among the plans that reach it."""

    @cached_property
    def slopes(self) -> Floats:
        return np.ones((1, len(self.floor)))

    @cached_property
    def offsets(self) -> Floats:
        return self.slopes @ self.floor

    def step(self, precision: Precision) -> float:
        return float(precision.step.min())


@dataclass(frozen=True, eq=False, kw_only=True)
class WeightedSum(Goal):
    """Only ever bounded, and never put to a solver."""

    direction: Floats

    @cached_property
    def slopes(self) -> Floats:
        return self.direction[None]

    @cached_property
    def offsets(self) -> Floats:
        return np.zeros(1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Remainder(Goal):
    """The same scores, from what a plan wins beyond some values. Never put to a solver either."""

    whole: Goal
    secured: Floats

    @classmethod
    def of(cls, whole: Goal, secured: Floats) -> "Remainder":
        return cls(whole=whole, secured=secured, floor=whole.floor - secured)

    @property
    def slopes(self) -> Floats:
        return self.whole.slopes

    @cached_property
    def offsets(self) -> Floats:
        return self.whole.offsets - self.slopes @ self.secured
