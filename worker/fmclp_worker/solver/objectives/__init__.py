"""The objectives, and the one place that chooses among them. A new one is a module here and a case below."""

from fmclp_worker.model.coverage import Rows
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.vehicles import busy_by_component
from fmclp_worker.solver.objectives.coverage import CoveredDemand
from fmclp_worker.solver.problem.objective import Objective


def objective_of(instance: Instance, rows: Rows) -> Objective:
    if (busy := busy_by_component(instance)) is not None:
        from fmclp_worker.solver.objectives.expected import ExpectedDemand

        return ExpectedDemand.of(instance, busy)
    if instance.sites.capacity is None:
        return CoveredDemand()
    from fmclp_worker.solver.objectives.flow import ServedDemand

    return ServedDemand.of(instance.sites.capacity, rows)


def load(instance: Instance | None) -> None:
    """Import the compiled loops that an instance needs, or those of any. The others are then not compiled."""
    if instance is None or instance.sites.capacity is not None:
        import fmclp_worker.solver.objectives.flow
    if instance is None or instance.busy is not None:
        import fmclp_worker.solver.objectives.expected  # noqa: F401
