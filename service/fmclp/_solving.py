"""`solve` and `evaluate`, with the SDK's arguments and answers."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from fmclp._instance import request_for
from fmclp_client import PlanDetail, Progress, Result
from fmclp_client._bodies import Instance, evaluation_body, job_body
from fmclp_client._keywords import explaining_keywords, in_the_instance
from fmclp_service import planning
from fmclp_worker.model import result as model
from fmclp_worker.model.options import Method, SolverChoice, Ties


@explaining_keywords(in_the_instance)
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
    ties: Ties | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """The Pareto plans of an instance (a dict, or a JSON file), as `fmclp_client.solve` gives them.

    An interrupt, like `time_limit`, ends it with the best plans so far. `progress` may be called from another
    thread. Raises InvalidInstance, or JobFailed where there is no plan to give.
    """
    options = dict(locals())

    def tell(now: model.Progress) -> None:
        if progress:
            progress(
                Progress._read({name: list(v) if type(v) is tuple else v for name, v in vars(now).items()})
            )

    with request_for(instance, lambda given: job_body(given, options)) as request:
        answer = planning.solve(request, tell, lambda: print(planning.COMPILING, file=sys.stderr))
    return Result._read(answer.document)


def evaluate(
    instance: Instance, open_sites: Iterable[int | str], vehicles: Iterable[int] | None = None
) -> PlanDetail:
    """The detail of any plan, feasible or not. The instance needs no limit. Raises InvalidInstance."""
    with request_for(instance, lambda given: evaluation_body(given, open_sites, vehicles)) as request:
        return PlanDetail._read(planning.evaluate(request, request.body).document)
