"""Sends each model to the solver that the options ask for."""

from fmclp_worker.model.errors import LicenceError
from fmclp_worker.model.options import SolverChoice, SolverName
from fmclp_worker.solver.backends.base import Backend, Claim, Referee
from fmclp_worker.solver.formulations import Model

_BRING_A_LICENCE = "give the workers a full Gurobi licence through GRB_LICENSE_FILE"


class ChosenSolver:
    def __init__(self, choice: SolverChoice, threads: int) -> None:
        self._choice, self._threads = choice, threads
        self._backends: dict[SolverName, Backend] = {}
        self._refused_columns = float("inf")
        self.used: tuple[SolverName, ...] = ()
        self.warning: str | None = None

    def maximise(self, model: Model, referee: Referee) -> Claim | None:
        if self._choice != "highs" and len(model.upper) < self._refused_columns:
            try:
                return self._maximise_on("gurobi", model, referee)
            except LicenceError as error:
                if self._choice == "gurobi":
                    way_out = f'Set the solver to "auto" or "highs", or {_BRING_A_LICENCE}.'
                    raise LicenceError(f"{error}. {way_out}") from None
                self._refused_columns = len(model.upper) if "gurobi" in self._backends else 0
                self.warning = self.warning or (
                    f"{error}, so HiGHS took over. The answer is as exact; to use Gurobi, {_BRING_A_LICENCE}."
                )
        return self._maximise_on("highs", model, referee)

    def _maximise_on(self, name: SolverName, model: Model, referee: Referee) -> Claim | None:
        if name not in self._backends:
            self._backends[name] = _start(name, self._threads)
        before = self.used
        # Listed from the start, since a solver that is stopped has had its share in the result too.
        self.used = tuple(sorted({*before, name}))
        try:
            return self._backends[name].maximise(model, referee)
        except LicenceError:
            self.used = before
            raise

    def close(self) -> None:
        for backend in self._backends.values():
            backend.close()


def _start(name: SolverName, threads: int) -> Backend:
    if name == "gurobi":
        from fmclp_worker.solver.backends.gurobi import Gurobi

        return Gurobi(threads)
    from fmclp_worker.solver.backends.highs import Highs

    return Highs(threads)
