"""The routes of a job's life."""

import hashlib
import logging
import re
from contextlib import suppress
from dataclasses import replace

import orjson
from flask import Blueprint, Response, g, request, url_for
from redis import RedisError

from fmclp_service.api.auth import authenticate_again
from fmclp_service.api.bodies import query, request_body
from fmclp_service.api.problems import Refusal
from fmclp_service.api.routes.operation import BODY_PROBLEMS, JSON, Operation
from fmclp_service.api.service import service
from fmclp_service.api.webhooks.origins import NotCallable
from fmclp_service.schemas import Fault, InvalidRequest, load_job_request
from fmclp_service.schemas.jobs import LONGEST_WAIT, JobListSchema, JobSchema, ListQuery, WaitQuery
from fmclp_service.schemas.json_text import collector_paused
from fmclp_service.schemas.long_body import parse_body
from fmclp_service.schemas.requests import JobRequestSchema
from fmclp_service.schemas.results import ResultSchema
from fmclp_worker.jobs.record import Job, Submission
from fmclp_worker.jobs.store import KeyConflict, TooManyJobs

routes = Blueprint("jobs", __name__, url_prefix="/v1/jobs")

_CANCEL_WAIT_SECONDS = 3
_LONGEST_KEY = 255
_KEY_PLACE = ("headers", "Idempotency-Key")
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "description": "The same key with the same bytes (after decompression) gives the same job, for as long "
    "as that job is kept.",
    "schema": {"type": "string", "maxLength": _LONGEST_KEY},
}

_log = logging.getLogger(__name__)


@routes.post("")
@Operation(202, (JSON, JobSchema), (*BODY_PROBLEMS, 429), JobRequestSchema, WaitQuery, [_IDEMPOTENCY_KEY])
def submit_job() -> Response:
    """Submit a job.

    The body may be gzip. Once this has answered 202, the job ends in exactly one final state.
    """
    wait = query(WaitQuery)["wait"]
    try:
        job = _create_job()
    except KeyConflict:
        cause = "This key was used before with another body. Use a new key for a new job."
        raise Refusal.of("idempotency-key-reused", [Fault(_KEY_PLACE, cause)]) from None
    except TooManyJobs as error:
        raise Refusal("too-many-jobs", str(error)) from None
    g.job_id = job.id
    with suppress(RedisError, Refusal):  # the job is stored, and its caller must learn of it whatever follows
        authenticate_again()
        if job.finished or wait:
            job = find_job(job.id, wait)
    response = _reply(job, 202)
    response.headers["Location"] = url_for(".get_job", id=job.id)
    return response


def _create_job() -> Job:
    key = request.headers.get("Idempotency-Key") or None
    if key and len(key) > _LONGEST_KEY:
        raise InvalidRequest([Fault(_KEY_PLACE, f"The key is longer than {_LONGEST_KEY} characters.")])
    store, limits = service().store, service().limits
    with request_body() as body:
        authenticate_again()
        submission = Submission(g.owner, g.request_id, key, hashlib.sha256(body).hexdigest() if key else "")
        if repeated := store.find_repeat(submission):
            return repeated
        quotas = service().owners.quotas(g.owner)
        limits = replace(limits, max_time_limit=quotas.max_time_limit or limits.max_time_limit)
        with collector_paused():
            document = parse_body(body, limits)
            instance, options = load_job_request(document, limits)
            metadata, webhook = document.get("metadata", {}), document.get("webhook")
            priority = int(document.get("priority", 0))
            del document  # many times the size of the instance
        if webhook:
            _check_origin(webhook)
        submission = replace(submission, metadata=metadata, webhook=webhook, priority=priority, quotas=quotas)
        job = store.create(instance, options, submission)
    _log.info("job accepted", extra={"job_id": job.id, "request_id": g.request_id})
    return job


def _check_origin(url: str) -> None:
    try:
        service().origins.admit(url)
    except NotCallable as error:
        raise InvalidRequest([Fault(("webhook",), str(error))]) from None


@routes.get("")
@Operation(200, (JSON, JobListSchema), [422], query=ListQuery)
def list_jobs() -> Response:
    """List your jobs.

    Newest first, without results. Go on until `next` is null: with a filter, a page may be short.
    """
    asked = query(ListQuery)
    cursor = int(asked["cursor"]) if "cursor" in asked else None
    pairs = [tuple(pair.split(":", 1)) for pair in asked.get("metadata", ())]
    jobs, cursor = service().store.page(g.owner, asked.get("state"), pairs, asked["limit"], cursor)
    page = JobListSchema().dump({"jobs": jobs, "next": cursor})
    return Response(orjson.dumps(page), mimetype=JSON)


@routes.get("/<id>")
@Operation(200, (JSON, JobSchema), [404, 422], query=WaitQuery)
def get_job(id: str) -> Response:
    """Get a job.

    With `wait`, the answer comes as soon as the job ends. A busy service may answer before either.
    """
    return _reply(find_job(id, query(WaitQuery)["wait"]))


@routes.get("/<id>/best")
@Operation(200, (JSON, ResultSchema), [404, 409])
def get_best(id: str) -> Response:
    """Get the best plans so far.

    Of an open job, the last result that was saved, with the status `running`. Of a finished one, its result.
    """
    job, saved = find_job(id), None
    if not job.finished and not (saved := service().store.saved(id)[0]):
        job = find_job(id)  # it may have ended in between
    if (result := saved or job.result) is None:
        raise no_result(job)
    return Response(orjson.dumps(ResultSchema().dump(result)), mimetype=JSON)


@routes.post("/<id>/cancel")
@Operation(200, (JSON, JobSchema), [404])
def cancel_job(id: str) -> Response:
    """Cancel a job.

    The job keeps its best plans so far, and the answer waits a moment for them. A finished job
    stays as it is.
    """
    service().store.cancel(_checked(id), g.owner)
    return _reply(find_job(id, _CANCEL_WAIT_SECONDS))


@routes.delete("/<id>")
@Operation(204, None, [404])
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
        finally:
            shared.long_polls.release()
        job = None
    if job is None:
        authenticate_again()
        job = shared.store.get(job_id, g.owner)
    if job is None:
        raise no_such_job()
    return job


def no_such_job() -> Refusal:
    return Refusal("no-such-job", "There is no such job. It may have expired or been deleted.")


def no_result(job: Job) -> Refusal:
    return Refusal("no-result", f"The job has no result: its state is {job.state}.")


def _checked(job_id: str) -> str:
    """An id becomes part of a Redis key, so nothing else may pass for one."""
    if not re.fullmatch(r"[0-9a-f]{32}", job_id):
        raise no_such_job()
    g.job_id = job_id
    return job_id


def _reply(job: Job, status: int = 200) -> Response:
    return Response(orjson.dumps(JobSchema().dump(job)), status, mimetype=JSON)
