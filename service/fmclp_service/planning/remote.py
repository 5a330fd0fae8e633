"""The work, on a service. Reports and exports are still made here, where the streets and warnings are."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any

import fmclp_client
from fmclp_service.inputs import Request
from fmclp_service.planning import local
from fmclp_service.planning.answer import Answer, Evaluation
from fmclp_service.schemas import Limits, load_job_request, load_result
from fmclp_worker.jobs.failures import is_bad_problem
from fmclp_worker.model.errors import BadProblem

# What the service has taken is not held to this machine's limits.
_NO_LIMITS = Limits(**{limit.name: 2**62 for limit in fields(Limits)})


def solve(request: Request, url: str, on_progress: Callable[[fmclp_client.Progress], object]) -> Answer:
    """Ctrl-C ends it with the best plans so far."""
    with fmclp_client.Client(url) as client:
        job = client.submit(request.body | {"instance": request.instance})
        try:
            try:
                result = job.wait(progress=on_progress)
            except KeyboardInterrupt:
                result = job.cancel().wait()
        except fmclp_client.JobFailed:
            if job.error and is_bad_problem(job.error):
                raise BadProblem(job.error["detail"]) from None
            raise
    request, document = replace(request, limits=_NO_LIMITS), result.to_dict()
    instance, options = load_job_request(request.body, _NO_LIMITS)
    return Answer.of(request, instance, options, load_result(document, _NO_LIMITS), document)


def evaluate(request: Request, plan: Mapping[str, Any], url: str) -> Evaluation:
    with fmclp_client.Client(url) as client:
        try:
            detail = client.evaluate(request.instance, **plan)
        except fmclp_client.ApiError as error:
            if error.status == 422:
                raise BadProblem(str(error)) from None
            raise
    evaluation = local.evaluate(replace(request, limits=_NO_LIMITS), plan)
    evaluation.document = detail.to_dict()
    return evaluation
