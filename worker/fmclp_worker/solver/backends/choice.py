"""Sends each model to the solver that the options ask for."""

from fmclp_worker.model.errors import LicenceError
from fmclp_worker.model.options import SolverChoice, SolverName
from fmclp_worker.solver.backends.base import Backend, Claim, Referee, SolverFailure
from fmclp_worker.solver.models.model import Model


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
            except SolverFailure as error:
                if self._choice == "gurobi":
                    way_out = f'Set the solver to "auto" or "highs", or {error.remedy}.'
                    raise LicenceError(f"{error}. {way_out}") from None
                self._refused_columns = 0 if error.for_good else len(model.upper)
                self.warning = self.warning or (
                    f"{error}, so HiGHS took over. The answer is as exact; to use Gurobi, {error.remedy}."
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
        except SolverFailure:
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

    return Highs()
