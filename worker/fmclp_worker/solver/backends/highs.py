"""HiGHS, through highspy. It is given the negated objective to minimise, as its cutoff expects."""

import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial
from typing import Any

import highspy
import numpy as np

from fmclp_worker.solver.backends import depth_first, highs_process
from fmclp_worker.solver.backends.base import SAMPLE_NODES, Claim
from fmclp_worker.solver.models.model import Model
from fmclp_worker.solver.tree.verifier import NumericalTrouble, Verifier

# No model here is unbounded.
_NOTHING_REACHES_CUTOFF = ("kInfeasible", "kUnboundedOrInfeasible", "kObjectiveBound")
_CAUTIOUS = {"presolve": "off", "random_seed": 1}
_POLL_SECONDS = 0.05


class Highs:
    def __init__(self) -> None:
        self._process: _Process | None = None

    def maximise(self, model: Model, verifier: Verifier) -> Claim | None:
        load = partial(highs_process.load, _arrays(model, integer=False))
        if not verifier.proving:
            depth_first.exhaust(load, model, verifier, SAMPLE_NODES)
            return None
        nodes = depth_first.node_allowance(model)
        if nodes and depth_first.exhaust(load, model, verifier, nodes):
            return None
        with suppress(NumericalTrouble):
            return self._branch_and_cut(model, verifier, {})
        return self._branch_and_cut(model, verifier, _CAUTIOUS)

    def _branch_and_cut(self, model: Model, verifier: Verifier, options: dict[str, Any]) -> Claim | None:
        process = self._process = self._process or _Process()
        process.send((_arrays(model, integer=True), model.sites, verifier.cutoff, options))
        while verifier.cutoff < np.inf:
            verifier.control.check()
            match process.receive():
                case None:
                    pass
                case "plan", plan:
                    verifier.found(plan)
                case "bound", bound:
                    verifier.bounded(bound)
                case "kOptimal", plan, bound:
                    return Claim(plan, bound)
                case status, *_ if status in _NOTHING_REACHES_CUTOFF:
                    return None
                case "kMemoryLimit" | "ended", *_:
                    raise MemoryError("the process of HiGHS ran out of memory, or was killed")
                case status, *_:
                    raise NumericalTrouble(f"HiGHS ended the {model.name} model with status {status}")
        self.close()
        return None

    def close(self) -> None:
        if self._process:
            self._process.end()
        self._process = None


class _Process:
    def __init__(self) -> None:
        command = [sys.executable, "-P", highs_process.__file__]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._child.stdout
        with self._child.stdout as replies, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("ended",))

    def send(self, request: Any) -> None:
        assert self._child.stdin
        with suppress(BrokenPipeError):  # its end is then the next reply
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()

    def receive(self) -> Any:
        with suppress(queue.Empty):
            return self._replies.get(timeout=_POLL_SECONDS)
        return None

    def end(self) -> None:
        assert self._child.stdin
        self._child.kill()
        self._child.wait()
        with suppress(OSError):
            self._child.stdin.close()


def _arrays(model: Model, integer: bool) -> tuple[Any, ...]:
    rows, columns = model.matrix.shape
    return (
        columns,
        rows,
        model.matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        -model.offset,
        -model.objective,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        model.matrix.indptr.astype(np.int32),
        model.matrix.indices.astype(np.int32),
        model.matrix.data,
        (np.arange(columns) < (model.sites if integer else 0)).astype(np.int32),
    )
