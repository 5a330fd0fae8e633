"""What a tree or a solver knows of the search that it serves."""

from typing import Protocol

from fmclp_worker.model.arrays import Indices
from fmclp_worker.solver.control import Control


class Verifier(Protocol):
    """Judges a solver's plans exactly. All figures are in the model's units."""

    control: Control
    scale: float  # an objective is the goal's score times this

    @property
    def proving(self) -> bool:
        """If not, any good plan will do, and the search may end after a few nodes."""

    @property
    def cutoff(self) -> float:
        """Only plans that reach this objective are of interest. It rises as plans are found."""

    def found(self, plan: Indices) -> None: ...

    def bounded(self, objective: float) -> None:
        """No plan that reaches the cutoff passes this objective."""

    def settles(self, objective: float) -> bool:
        """Whether the plans found so far are as good as this objective, up to a solver's tolerances."""


class NumericalTrouble(Exception):
    """The solver ended one model without an answer, in each way that it was tried."""
