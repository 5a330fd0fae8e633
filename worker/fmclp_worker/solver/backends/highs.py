"""HiGHS, through highspy. It is given the negated objective to minimise, as its cutoff expects."""

from typing import Any

import highspy
import numpy as np

from fmclp_worker.solver.backends import depth_first
from fmclp_worker.solver.backends.base import SAMPLE_NODES, Claim, Referee
from fmclp_worker.solver.formulations import Model

Status = highspy.HighsModelStatus

# No model here is unbounded.
_NOTHING_REACHES_CUTOFF = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kObjectiveBound)


class Highs:
    def __init__(self, threads: int) -> None:
        self._threads = threads

    def maximise(self, model: Model, referee: Referee) -> Claim | None:
        if not referee.proving:
            depth_first.exhaust(self._load(model, False), model, referee, SAMPLE_NODES)
            return None
        nodes = depth_first.node_allowance(model)
        if nodes and depth_first.exhaust(self._load(model, False), model, referee, nodes):
            return None
        return self._branch_and_cut(model, referee)

    def _branch_and_cut(self, model: Model, referee: Referee) -> Claim | None:
        highs = self._load(model, True)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", 0.0)
        highs.setOptionValue("objective_bound", -referee.cutoff)
        # HiGHS calls back rarely inside its LPs; this ends a run that the caller no longer waits for.
        highs.setOptionValue("time_limit", referee.watch.seconds_left + 0.1)

        def on_plan(event: Any) -> None:
            referee.found(np.flatnonzero(event.data_out.mip_solution[: model.sites] > 0.5))

        def on_pause(event: Any) -> None:
            referee.bounded(-event.data_out.mip_dual_bound)
            if referee.watch.must_stop():
                event.interrupt()

        highs.cbMipImprovingSolution.subscribe(on_plan)
        highs.cbMipInterrupt.subscribe(on_pause)
        highs.run()
        status = highs.getModelStatus()
        if status in _NOTHING_REACHES_CUTOFF:
            return None
        if status == Status.kOptimal:
            y = np.array(highs.getSolution().col_value[: model.sites])
            return Claim(np.flatnonzero(y > 0.5), -highs.getObjectiveValue())
        referee.watch.check()
        raise RuntimeError(f"HiGHS ended the {model.name} model with status {status.name}")

    def _load(self, model: Model, integer: bool) -> highspy.Highs:
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", self._threads)
        rows, columns = model.matrix.shape
        status = highs.passModel(
            columns,
            rows,
            model.matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            -model.offset,
            -model.objective,
            np.zeros(columns),
            model.upper,
            model.row_lower,
            model.row_upper,
            model.matrix.indptr.astype(np.int32),
            model.matrix.indices.astype(np.int32),
            model.matrix.data,
            (np.arange(columns) < (model.sites if integer else 0)).astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refused the {model.name} model")
        return highs

    def close(self) -> None:
        # HiGHS fixes its thread count at the first solve, until it is told to let the threads go.
        highspy.Highs.resetGlobalScheduler(True)
