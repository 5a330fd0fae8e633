"""How an instance is to be solved."""

from dataclasses import dataclass
from typing import Literal

from fmclp_worker.model.instance import Instance

Method = Literal["tchebycheff", "complete", "crisp"]
SolverName = Literal["gurobi", "highs"]
SolverChoice = Literal["auto", "gurobi", "highs"]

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
class Options:
    method: Method = "tchebycheff"
    weights: tuple[Weight, ...] | None = None  # None: the default weights
    solver: SolverChoice = "auto"
    time_limit: float = 600.0


def as_solved(instance: Instance, method: Method) -> Instance:
    """The instance to which the figures of a result by this method refer."""
    return instance.crisp() if method == "crisp" else instance
