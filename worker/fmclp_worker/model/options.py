"""How an instance is to be solved."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

import numpy as np

from fmclp_worker.model.figures import Figures
from fmclp_worker.model.fuzzy import flatten
from fmclp_worker.model.instance import Instance

Method = Literal["tchebycheff", "complete", "crisp"]
SolverName = Literal["gurobi", "highs"]
SolverChoice = Literal["auto", "gurobi", "highs"]
Ties = Literal["any", "nearest"]
TargetShare = float | Literal["all"]

DEFAULT_RHO = 0.001


@dataclass(frozen=True)
class Weight:
    """Scores a plan by max_k lambdas[k]·gap_k + rho·Σ gap_k, its gaps being to the ideal point."""

    lambdas: tuple[float, ...]
    rho: float

    def __post_init__(self) -> None:
        values = (*self.lambdas, self.rho)
        if min(values) < 0 or max(values) == 0:
            raise ValueError("a weight has nothing negative and is not all zero")


def default_weights(components: int) -> tuple[Weight, ...]:
    """The 2K + 3 weights: ℓ1, each objective alone, ℓ∞ with and without rho, each objective left out."""
    alone = [tuple(float(i == k) for i in range(components)) for k in range(components)]
    ones = (1.0,) * components
    return (
        Weight((0.0,) * components, 1.0),
        *(Weight(unit, 0.0) for unit in alone),
        Weight(ones, DEFAULT_RHO),
        Weight(ones, 0.0),
        *(Weight(tuple(1 - value for value in unit), DEFAULT_RHO) for unit in reversed(alone)),
    )


@dataclass(frozen=True)
class Limit:
    """A step of a curve: one of these, in place of the instance's."""

    max_sites: int | None = None
    budget: Figures | None = None  # K components
    add: int | None = field(default=None, metadata={"format": 3})
    move: int | None = field(default=None, metadata={"format": 3})
    close: int | None = field(default=None, metadata={"format": 3})
    max_vehicles: int | None = field(default=None, metadata={"format": 3})

    @classmethod
    def of(cls, step: object) -> Self:
        """That of a result's step."""
        return cls(**{name: getattr(step, name) for name in LIMITS})

    @property
    def name(self) -> str:
        return next(name for name in LIMITS if getattr(self, name) is not None)

    @property
    def value(self) -> Any:
        return getattr(self, self.name)

    def on(self, instance: Instance) -> Instance:
        if self.budget is None:
            return replace(instance, **{self.name: self.value})
        budget = np.array(self.budget)
        return replace(instance, budget=flatten(budget) if instance.flattened_from else budget)


LIMITS = tuple(limit.name for limit in fields(Limit))


@dataclass(frozen=True)
class Options:
    method: Method = "tchebycheff"
    weights: tuple[Weight, ...] | None = None  # None: the default weights
    solver: SolverChoice = "auto"
    time_limit: float = 600.0
    gap: float = 0.0
    curve: tuple[Limit, ...] | None = None  # rising, and all of one kind
    target_share: TargetShare | None = None  # not together with a curve
    ties: Ties = field(default="any", metadata={"format": 3})


def as_solved(instance: Instance, options: Options, step: int = -1) -> Instance:
    """The instance to which the figures of a result refer, or those of one step of its curve."""
    if options.curve:
        instance = options.curve[step].on(instance)
    return instance.crisp() if options.method == "crisp" else instance
