"""The routes of a job's life."""

import hashlib
import logging
import re

import orjson
from flask import Blueprint, Response, g, request, url_for
from werkzeug.exceptions import NotFound, TooManyRequests

from fmclp_service.api.bodies import query, request_body
from fmclp_service.api.operation import BODY_PROBLEMS, JSON, Operation
from fmclp_service.api.service import service
from fmclp_service.schemas import Fault, InvalidRequest, load_job_request, parse_json
from fmclp_service.schemas.jobs import LONGEST_WAIT, JobListSchema, JobSchema, ListQuery, WaitQuery
from fmclp_service.schemas.json_text import collector_paused
from fmclp_service.schemas.requests import JobRequestSchema
from fmclp_worker.jobs.record import Job, Submission
from fmclp_worker.jobs.store import KeyConflict, TooManyJobs

routes = Blueprint("jobs", __name__, url_prefix="/v1/jobs")

_CANCEL_WAIT_SECONDS = 3
_LONGEST_KEY = 255
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "description": "The same key with the same body gives the same job, for as long as that job is kept.",
    "schema": {"type": "string", "maxLength": _LONGEST_KEY},
}

_log = logging.getLogger(__name__)


@routes.post("")
@Operation(202, {JSON: JobSchema}, (*BODY_PROBLEMS, 429), JobRequestSchema, WaitQuery, [_IDEMPOTENCY_KEY])
def submit_job() -> Response:
    """Submit a job.

    The body may be gzip. Once this has answered 202, the job ends in exactly one final state.
    Location holds the job's address.
    """
    wait = query(WaitQuery)["wait"]
    try:
        job_id = _create_job()
    except KeyConflict:
        raise _bad_key("This key was used before with another body. Use a new key for a new job.") from None
    except TooManyJobs:
        most = service().job_settings.max_unfinished_jobs
        raise TooManyRequests(
            f"You have {most:,} unfinished jobs, which is the limit.", retry_after=5
        ) from None
    response = _reply(find_job(job_id, wait), 202)
    response.headers["Location"] = url_for(".get_job", id=job_id)
    return response


def _create_job() -> str:
    key = request.headers.get("Idempotency-Key") or None
    if key and len(key) > _LONGEST_KEY:
        raise _bad_key(f"The key is longer than {_LONGEST_KEY} characters.")
    store, limits = service().store, service().limits
    with request_body() as body:
        submission = Submission(g.owner, g.request_id, key, hashlib.sha256(body).hexdigest() if key else "")
        if repeated := store.find_repeat(submission):
            return repeated.id
        with collector_paused():
            instance, options = load_job_request(parse_json(body, limits), limits)
        job_id = store.create(instance, options, submission).id
    _log.info("job accepted", extra={"job_id": job_id, "request_id": g.request_id})
    return job_id


def _bad_key(cause: str) -> InvalidRequest:
    return InvalidRequest([Fault(("headers", "Idempotency-Key"), cause)])


@routes.get("")
@Operation(200, {JSON: JobListSchema}, [422], query=ListQuery)
def list_jobs() -> Response:
    """List your jobs.

    Newest first, without results. Go on until `next` is null: with `state`, a page may be short.
    """
    asked = query(ListQuery)
    cursor = int(asked["cursor"]) if "cursor" in asked else None
    jobs, cursor = service().store.page(g.owner, asked.get("state"), {}, asked["limit"], cursor)
    page = JobListSchema().dump({"jobs": jobs, "next": cursor})
    return Response(orjson.dumps(page), mimetype=JSON)


@routes.get("/<id>")
@Operation(200, {JSON: JobSchema}, [404, 422], query=WaitQuery)
def get_job(id: str) -> Response:
    """Get a job.

    With `wait`, the answer comes as soon as the job ends. A busy service may answer before either.
    """
    return _reply(find_job(id, query(WaitQuery)["wait"]))


@routes.post("/<id>/cancel")
@Operation(200, {JSON: JobSchema}, [404])
def cancel_job(id: str) -> Response:
    """Cancel a job.

    A running job keeps its best plans so far, and the answer waits a moment for them. A finished job
    stays as it is.
    """
    service().store.cancel(_checked(id), g.owner)
    return _reply(find_job(id, _CANCEL_WAIT_SECONDS))


@routes.delete("/<id>")
@Operation(204, {}, [404])
def delete_job(id: str) -> Response:
    """Delete a job.

    Stops it and removes all its data.
    """
    if not service().store.delete(_checked(id), g.owner):
        raise no_such_job()
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def find_job(job_id: str, wait: float = 0) -> Job:
    shared = service()
    job = shared.store.get(_checked(job_id), g.owner)
    # Past the cap a long poll is answered at once, which keeps threads free for other requests.
    if job and not job.finished and wait and shared.long_polls.acquire(blocking=False):
        try:
            shared.store.wait(job_id, min(wait, LONGEST_WAIT), shared.closing)
            job = shared.store.get(job_id, g.owner)
        finally:
            shared.long_polls.release()
    if job is None:
        raise no_such_job()
    return job


def no_such_job() -> NotFound:
    return NotFound("There is no such job. It may have expired or been deleted.")


def _checked(job_id: str) -> str:
    """An id becomes part of a Redis key, so nothing else may pass for one."""
    if not re.fullmatch(r"[0-9a-f]{32}", job_id):
        raise no_such_job()
    g.job_id = job_id
    return job_id


def _reply(job: Job, status: int = 200) -> Response:
    return Response(orjson.dumps(JobSchema().dump(job)), status, mimetype=JSON)
