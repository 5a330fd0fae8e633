"""Gurobi, through gurobipy. Its own messages may quote the licence file, so only their numbers go on."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager

import gurobipy
import numpy as np
from gurobipy import GRB

from fmclp_worker.solver.backends.base import SAMPLE_NODES, Claim, SolverFailure
from fmclp_worker.solver.models.model import Model
from fmclp_worker.solver.tree.verifier import NumericalTrouble, Verifier

_NOTHING_REACHES_CUTOFF = (GRB.CUTOFF, GRB.INFEASIBLE, GRB.INF_OR_UNBD)  # no model here is unbounded
_NUMERICAL_TROUBLE = (GRB.NUMERIC, GRB.SUBOPTIMAL, GRB.UNBOUNDED)
_EXACT = {"OutputFlag": 0, "MIPGap": 0, "MIPGapAbs": 0, "IntFeasTol": 1e-9}
START_SECONDS = 4
# A smaller model gains nothing from threads, and on one its choice among equal plans is always the same.
_COLUMNS_FOR_THREADS = 2_000

_BRING_A_LICENCE = "give the workers a full Gurobi licence through GRB_LICENSE_FILE"
_CHECK_SETTINGS = "check its settings, and any gurobi.env in the working folder"
_GIVE_MEMORY = f"give it more memory, or {_CHECK_SETTINGS}"


class Gurobi:
    """Holds an environment of its own, since one is not safe to share between threads."""

    def __init__(self, threads: int) -> None:
        # Gurobi's own timeouts do not cover every kind of licence server.
        started: Future[gurobipy.Env] = Future()
        threading.Thread(target=_start, args=(started,), name="fmclp-licence", daemon=True).start()
        if not wait([started], START_SECONDS).done:
            started.add_done_callback(lambda late: None if late.exception() else late.result().dispose())
            cause = f"Gurobi's licence server did not answer within {START_SECONDS} s"
            raise SolverFailure(cause, "check that the workers can reach it", for_good=True)
        self._env, self._threads = started.result(), threads

    def maximise(self, model: Model, verifier: Verifier) -> Claim | None:
        rows, columns = model.matrix.shape
        with self._new_model(model.name, f"{columns:,} variables and {rows:,} constraints") as milp:
            return self._optimise(milp, model, verifier)

    def try_size(self, columns: int) -> None:
        """Raises SolverFailure if the licence does not take this many variables."""
        with self._new_model("size", f"{columns:,} variables") as milp:
            milp.addMVar(columns)
            milp.optimize()

    @contextmanager
    def _new_model(self, name: str, size: str) -> Iterator[gurobipy.Model]:
        try:
            with gurobipy.Model(name, env=self._env) as milp:
                yield milp
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                cause = f"A model of {size} is too large for the Gurobi licence"
                raise SolverFailure(cause, _BRING_A_LICENCE) from None
            if error.errno == GRB.Error.OUT_OF_MEMORY:
                cause = f"Gurobi ran out of memory on a model of {size}"
                raise SolverFailure(cause, _GIVE_MEMORY) from None
            raise SolverFailure(
                f"Gurobi failed (error {error.errno})", _CHECK_SETTINGS, for_good=True
            ) from None

    def _optimise(self, milp: gurobipy.Model, model: Model, verifier: Verifier) -> Claim | None:
        kinds = np.where(np.arange(len(model.upper)) < model.sites, GRB.BINARY, GRB.CONTINUOUS)
        x = milp.addMVar(len(kinds), lb=model.lower, ub=model.upper, obj=model.objective, vtype=kinds)
        is_equation = model.row_lower == model.row_upper
        for sense, rows, side in (
            ("=", is_equation, model.row_lower),
            (">", np.isfinite(model.row_lower) & ~is_equation, model.row_lower),
            ("<", np.isfinite(model.row_upper) & ~is_equation, model.row_upper),
        ):
            if rows.any():
                milp.addMConstr(model.matrix[np.flatnonzero(rows)], x, sense, side[rows])
        milp.ModelSense, milp.ObjCon = GRB.MAXIMIZE, model.offset
        milp.Params.Cutoff = verifier.cutoff
        milp.Params.NodeLimit = GRB.INFINITY if verifier.proving else SAMPLE_NODES
        milp.Params.Threads = self._threads if verifier.proving and len(kinds) > _COLUMNS_FOR_THREADS else 1
        y = x[: model.sites]

        def listen(_: gurobipy.Model, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                verifier.found(np.flatnonzero(milp.cbGetSolution(y) > 0.5))
            elif where == GRB.Callback.MIP:
                verifier.bounded(milp.cbGet(GRB.Callback.MIP_OBJBND))
                if milp.cbGet(GRB.Callback.MIP_OBJBND) < verifier.cutoff:
                    outdone.set()
            if outdone.is_set() or verifier.control.must_stop():
                milp.terminate()

        outdone = threading.Event()  # the cutoff has risen past all that is left
        milp.optimize(listen)
        if milp.Status in _NUMERICAL_TROUBLE:
            milp.reset()
            milp.Params.NumericFocus, milp.Params.Presolve = 3, 0
            milp.optimize(listen)
        if milp.Status == GRB.OPTIMAL:
            return Claim(np.flatnonzero(y.X > 0.5), milp.ObjVal)
        if milp.Status in _NOTHING_REACHES_CUTOFF or outdone.is_set():
            return None
        verifier.control.check()
        if milp.Status == GRB.MEM_LIMIT:
            raise SolverFailure("Gurobi ran out of memory", _GIVE_MEMORY)
        if milp.Status == GRB.NODE_LIMIT and not verifier.proving:
            return None
        if milp.Status in _NUMERICAL_TROUBLE:
            raise NumericalTrouble(f"Gurobi ended the {model.name} model with status {milp.Status}")
        raise SolverFailure(f"Gurobi ended a model with status {milp.Status}", _CHECK_SETTINGS)

    def close(self) -> None:
        self._env.dispose()


def _start(started: "Future[gurobipy.Env]") -> None:
    try:
        env = gurobipy.Env(empty=True)
        env.setParam("OutputFlag", 0)  # before the start, which would print the licence's details
        env.setParam("ServerTimeout", START_SECONDS)
        env.setParam("CSQueueTimeout", START_SECONDS)
        env.start()
        # A gurobi.env in the working folder could end a search early. Only its limits on memory stay.
        kept = {name: env.getParam(name) for name in ("MemLimit", "SoftMemLimit")}
        env.resetParams()
        for name, value in (_EXACT | kept).items():
            env.setParam(name, value)
    except gurobipy.GurobiError as error:
        failure = SolverFailure(
            f"Gurobi could not start (error {error.errno})", _CHECK_SETTINGS, for_good=True
        )
        if error.errno == GRB.Error.NO_LICENSE:
            cause = f"Gurobi found no licence that it can use (error {error.errno})"
            failure = SolverFailure(cause, _BRING_A_LICENCE, for_good=True)
        started.set_exception(failure)
    else:
        started.set_result(env)
