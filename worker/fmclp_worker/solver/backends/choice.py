"""Sends each model to the solver that the options ask for."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from fmclp_worker.model.errors import LicenceError
from fmclp_worker.model.options import SolverChoice, SolverName
from fmclp_worker.solver.backends.base import Claim, SolverFailure
from fmclp_worker.solver.control import Stopped
from fmclp_worker.solver.models.model import Model
from fmclp_worker.solver.tree.verifier import NumericalTrouble, Verifier

if TYPE_CHECKING:
    from fmclp_worker.solver.backends.gurobi import Gurobi
    from fmclp_worker.solver.backends.highs import Highs


class ChosenSolver:
    def __init__(self, choice: SolverChoice, threads: int) -> None:
        self._choice, self._threads = choice, threads
        self._refused_columns = 0.0 if choice == "highs" else float("inf")
        self._accepted_columns = 0
        self._started: list[Gurobi | Highs] = []
        self.used: tuple[SolverName, ...] = ()
        self.warnings: tuple[str, ...] = ()

    def maximise(self, model: Model, verifier: Verifier) -> Claim | None:
        """A model that no solver can answer stops the solve, which keeps the plans that it has."""
        try:
            return self._maximise(model, verifier)
        except NumericalTrouble as trouble:
            if not verifier.proving:
                return None
            self.warnings += (
                f"{trouble}, so the proof is unfinished. The plans keep every limit and rule. Figures of "
                "very different sizes are the usual cause: round the smallest, or try another solver.",
            )
            verifier.control.stop("solver_error")
            raise Stopped from None

    def _maximise(self, model: Model, verifier: Verifier) -> Claim | None:
        if (columns := len(model.upper)) < self._refused_columns:
            with self._trying_gurobi(columns):
                self._list("gurobi")
                return self._gurobi.maximise(model, verifier)
        self._list("highs")
        return self._highs.maximise(model, verifier)

    @property
    def is_highs(self) -> bool:
        """For models of any size."""
        return not self._refused_columns

    def falls_to_highs(self, columns: int) -> bool:
        """Whether a model of this size would. The caller may then search it in HiGHS's place and name."""
        if columns < self._refused_columns:
            with self._trying_gurobi(columns):
                if columns > self._accepted_columns:
                    self._gurobi.try_size(columns)
                    self._accepted_columns = columns
                return False
        self._list("highs")
        return True

    def close(self) -> None:
        for backend in self._started:
            backend.close()

    def _list(self, name: SolverName) -> None:
        """From the start, since a solver that is stopped has had its share in the result too."""
        self.used = tuple(sorted({*self.used, name}))

    @contextmanager
    def _trying_gurobi(self, columns: int) -> Iterator[None]:
        before = self.used
        try:
            yield
        except NumericalTrouble:
            if self._choice == "gurobi":
                raise
        except SolverFailure as error:
            if self._choice == "gurobi":
                raise LicenceError(
                    f'{error}. Set the solver to "auto" or "highs", or {error.remedy}.'
                ) from None
            self.used, self._refused_columns = before, 0 if error.for_good else columns
            self.warnings = self.warnings or (
                f"{error}, so HiGHS took over. The answer is as exact; to use Gurobi, {error.remedy}.",
            )

    @cached_property
    def _gurobi(self) -> "Gurobi":
        from fmclp_worker.solver.backends.gurobi import Gurobi

        self._started.append(backend := Gurobi(self._threads))
        return backend

    @cached_property
    def _highs(self) -> "Highs":
        from fmclp_worker.solver.backends.highs import Highs

        self._started.append(backend := Highs())
        return backend
