"""What the search and a back end know of each other.

A back end's `maximise(model, verifier)` gives a Claim, or None if no plan reaches the final cutoff.
It raises Stopped when told to stop.
"""

from dataclasses import dataclass
from typing import Protocol

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.control import Control

SAMPLE_NODES = 60


class Verifier(Protocol):
    """Judges a solver's plans exactly. All figures are in the model's units."""

    control: Control
    proving: bool  # if not, any good plan will do, and the search may end after SAMPLE_NODES nodes

    @property
    def cutoff(self) -> float:
        """Only plans that reach this objective are of interest. It rises as plans are found."""

    def found(self, plan: Indices) -> None: ...

    def bounded(self, objective: float) -> None:
        """No plan that reaches the cutoff passes this objective."""

    def settles(self, objective: float) -> bool:
        """Whether the plans found so far are as good as this objective, up to a solver's tolerances."""


@dataclass(frozen=True, eq=False)
class Claim:
    """The optimum as a solver sees it, within its tolerances."""

    plan: Indices
    bound: float


class SolverFailure(Exception):
    """The solver cannot go on, for a cause that another solver may not have. The message is safe to show."""

    def __init__(self, cause: str, remedy: str, for_good: bool = False) -> None:
        super().__init__(cause)
        self.remedy, self.for_good = remedy, for_good  # or else only for models of this size


class NumericalTrouble(Exception):
    """The solver ended one model without an answer, in each way that it was tried."""
