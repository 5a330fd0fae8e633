"""`solve` and `evaluate`, with the SDK's arguments and answers."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from fmclp._errors import as_sdk_errors
from fmclp._reading import request_of
from fmclp_client import PlanDetail, Progress, Result
from fmclp_client._bodies import Instance, evaluation_body, job_body
from fmclp_service import planning
from fmclp_worker.model import result as model
from fmclp_worker.model.options import Method, SolverChoice


def solve(
    instance: Instance,
    *,
    method: Method | None = None,
    weights: Iterable[Mapping[str, Any]] | None = None,
    solver: SolverChoice | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    curve: Mapping[str, Iterable[Any]] | None = None,
    target_share: float | Literal["all"] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """The Pareto plans of an instance (a dict, or a JSON file), as `fmclp_client.solve` gives them.

    An interrupt, like `time_limit`, ends it with the best plans so far. `progress` may be called from another
    thread. Raises InvalidInstance, or JobFailed where there is no plan to give.
    """
    options = {"method": method, "weights": weights, "solver": solver, "time_limit": time_limit}
    body = job_body(instance, options | {"gap": gap, "curve": curve, "target_share": target_share})

    def tell(now: model.Progress) -> None:
        if progress:
            progress(
                Progress._read({name: list(v) if type(v) is tuple else v for name, v in vars(now).items()})
            )

    with as_sdk_errors():
        answer = planning.solve(
            request_of(body, instance), tell, lambda: print(planning.COMPILING, file=sys.stderr)
        )
    return Result._read(answer.document)


def evaluate(instance: Instance, open_sites: Iterable[int | str]) -> PlanDetail:
    """The detail of any plan, feasible or not. The instance needs no limit. Raises InvalidInstance."""
    with as_sdk_errors():
        request = request_of(evaluation_body(instance, open_sites), instance)
        return PlanDetail._read(planning.evaluate(request, request.body["open_sites"]).document)
