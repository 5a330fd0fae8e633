"""The routes that explain plans."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, Response

from fmclp_service.api.bodies import query, request_body
from fmclp_service.api.problems import Refusal
from fmclp_service.api.routes.jobs import find_job, no_result, no_such_job
from fmclp_service.api.routes.operation import BODY_PROBLEMS, JSON, TEXT, Operation
from fmclp_service.api.service import service
from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.exports import MEDIA_TYPES, export
from fmclp_service.outputs.report import CONTENT_SECURITY_POLICY, render_report
from fmclp_service.schemas import load_evaluation
from fmclp_service.schemas.details import PlanDetailSchema
from fmclp_service.schemas.jobs import FormatQuery
from fmclp_service.schemas.long_body import parse_body
from fmclp_service.schemas.requests import EvaluationRequestSchema
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, as_solved
from fmclp_worker.model.plans.evaluation import evaluate
from fmclp_worker.model.result import Result

routes = Blueprint("plans", __name__, url_prefix="/v1")

_DETAIL = JSON, PlanDetailSchema
_CSV = MEDIA_TYPES["csv"], TEXT
_GEOJSON = MEDIA_TYPES["geojson"], {"type": "object", "additionalProperties": True}
_PAGE = "text/html", TEXT
_NOT_SOLVED = 404, 409, 422


@routes.get("/jobs/<id>/solutions/<int:n>")
@Operation(200, _DETAIL, _NOT_SOLVED, query=FormatQuery)
def get_solution(id: str, n: int) -> Response:
    """Get the detail of a solution.

    Solutions count from 0. The detail says which site serves each demand point.
    """
    return _solution(id, n, query(FormatQuery)["format"])


@routes.get("/jobs/<id>/solutions/<int:n>/csv")
@Operation(200, _CSV, _NOT_SOLVED)
def get_solution_csv(id: str, n: int) -> Response:
    """Get a solution as CSV, with a row for each demand point."""
    return _solution(id, n, "csv")


@routes.get("/jobs/<id>/solutions/<int:n>/geojson")
@Operation(200, _GEOJSON, _NOT_SOLVED)
def get_solution_geojson(id: str, n: int) -> Response:
    """Get a solution as GeoJSON."""
    return _solution(id, n, "geojson")


@routes.get("/jobs/<id>/report")
@Operation(200, _PAGE, _NOT_SOLVED)
def get_report(id: str) -> Response:
    """Get the report.

    One self-contained HTML page with the plans and a map.
    """
    with _solved(id) as solved:
        return _page(Account(*solved))


@routes.post("/evaluations")
@Operation(200, _DETAIL, BODY_PROBLEMS, EvaluationRequestSchema, FormatQuery)
def evaluate_plan() -> Response:
    """Evaluate a plan.

    Scores the given sites at once, whether or not they keep the limits. Nothing is stored.
    """
    return _evaluation(query(FormatQuery)["format"])


@routes.post("/evaluations/csv")
@Operation(200, _CSV, BODY_PROBLEMS, EvaluationRequestSchema)
def evaluate_plan_csv() -> Response:
    """Evaluate a plan as CSV, with a row for each demand point."""
    return _evaluation("csv")


@routes.post("/evaluations/geojson")
@Operation(200, _GEOJSON, BODY_PROBLEMS, EvaluationRequestSchema)
def evaluate_plan_geojson() -> Response:
    """Evaluate a plan as GeoJSON."""
    return _evaluation("geojson")


@routes.post("/evaluations/report")
@Operation(200, _PAGE, BODY_PROBLEMS, EvaluationRequestSchema)
def evaluate_plan_report() -> Response:
    """Evaluate a plan as a report: one self-contained HTML page with a map."""
    limits = service().limits
    with request_body() as body:
        instance, sites = load_evaluation(parse_body(body, limits), limits)
        return _page(Account.of_own(evaluate(instance, sites, max_pairs=limits.max_covering_pairs)))


def _page(account: Account) -> Response:
    headers = {"Content-Security-Policy": CONTENT_SECURITY_POLICY}
    return Response(render_report(account), mimetype="text/html", headers=headers)


def _solution(job_id: str, n: int, format_: str) -> Response:
    with _solved(job_id) as (given, options, result):
        if n >= (count := len(result.solutions)):
            raise Refusal("no-such-solution", f"The job's solutions are numbered 0 to {count - 1}.")
        instance, plan = as_solved(given, options), result.solutions[n]
        return _detail(instance, instance.sites.rows_of(plan.open_sites, plan.vehicles), format_)


def _evaluation(format_: str) -> Response:
    limits = service().limits
    with request_body() as body:
        return _detail(*load_evaluation(parse_body(body, limits), limits), format_)


@contextmanager
def _solved(job_id: str) -> Iterator[tuple[Instance, Options, Result]]:
    job, store = find_job(job_id), service().store
    if job.result is None:
        raise no_result(job)
    with service().turn_for(store.stored_size(job_id)):
        if (inputs := store.inputs(job_id)) is None:
            raise no_such_job()
        yield *inputs, job.result


def _detail(instance: Instance, sites: Indices, format_: str) -> Response:
    detail = evaluate(instance, sites, max_pairs=service().limits.max_covering_pairs)
    return Response(export(instance, detail, format_), mimetype=MEDIA_TYPES[format_])
