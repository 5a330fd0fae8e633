"""The routes that explain plans."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import Blueprint, Response
from werkzeug.exceptions import Conflict, NotFound

from fmclp_service.api.bodies import query, request_body
from fmclp_service.api.jobs import find_job, no_such_job
from fmclp_service.api.operation import BODY_PROBLEMS, JSON, TEXT, Operation
from fmclp_service.api.service import service
from fmclp_service.outputs.exports import MEDIA_TYPES, export
from fmclp_service.outputs.report import CONTENT_SECURITY_POLICY, render_report
from fmclp_service.schemas import load_evaluation, parse_json
from fmclp_service.schemas.details import PlanDetailSchema
from fmclp_service.schemas.jobs import FormatQuery
from fmclp_service.schemas.requests import EvaluationRequestSchema
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, as_solved
from fmclp_worker.model.plan import evaluate
from fmclp_worker.model.result import Result

routes = Blueprint("plans", __name__, url_prefix="/v1")

_DETAILS: dict[str, Any] = {
    JSON: PlanDetailSchema,
    MEDIA_TYPES["csv"]: TEXT,
    MEDIA_TYPES["geojson"]: {"type": "object"},
}


@routes.get("/jobs/<id>/solutions/<int:n>")
@Operation(200, _DETAILS, [404, 409, 422], query=FormatQuery)
def get_solution(id: str, n: int) -> Response:
    """Get the detail of a solution.

    Solutions count from 0. The detail says which site serves each demand point.
    """
    format_ = query(FormatQuery)["format"]
    with _solved(id) as (given, options, result):
        instance = as_solved(given, options)
        if n >= len(result.solutions):
            raise NotFound(f"The job's solutions are numbered 0 to {len(result.solutions) - 1}.")
        return _detail(instance, instance.sites.rows_of(result.solutions[n].open_sites), format_)


@routes.get("/jobs/<id>/report")
@Operation(200, {"text/html": TEXT}, [404, 409, 422])
def get_report(id: str) -> Response:
    """Get the report.

    One self-contained HTML page with the plans and a map.
    """
    with _solved(id) as (instance, options, result):
        page = render_report(instance, options, result)
    return Response(page, mimetype="text/html", headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})


@routes.post("/evaluations")
@Operation(200, _DETAILS, BODY_PROBLEMS, EvaluationRequestSchema, FormatQuery)
def evaluate_plan() -> Response:
    """Evaluate a plan.

    Scores the given sites at once, whether or not they keep the limits. Nothing is stored.
    """
    format_, limits = query(FormatQuery)["format"], service().limits
    with request_body() as body:
        return _detail(*load_evaluation(parse_json(body, limits), limits), format_)


@contextmanager
def _solved(job_id: str) -> Iterator[tuple[Instance, Options, Result]]:
    job, store = find_job(job_id), service().store
    if job.result is None:
        raise Conflict(f"The job has no result: its state is {job.state}.")
    with service().turn_for(store.stored_size(job_id)):
        if (inputs := store.inputs(job_id)) is None:
            raise no_such_job()
        yield *inputs, job.result


def _detail(instance: Instance, sites: Indices, format_: str) -> Response:
    detail = evaluate(instance, sites, max_pairs=service().limits.max_covering_pairs)
    return Response(export(instance, detail, format_), mimetype=MEDIA_TYPES[format_])
