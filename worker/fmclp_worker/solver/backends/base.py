"""What the search knows of a back end.

A back end's `maximise(model, verifier)` gives a Claim, or None if no plan reaches the final cutoff.
It raises Stopped when told to stop.
"""

from dataclasses import dataclass

from fmclp_worker.model.arrays import Indices

SAMPLE_NODES = 60  # after which a search that proves nothing ends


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
