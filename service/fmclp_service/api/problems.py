"""Every error leaves as an RFC 9457 problem."""

import logging
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

import orjson
from flask import Flask, Response, g
from redis import RedisError
from werkzeug.exceptions import HTTPException

from fmclp_service.schemas import BrokenJson, Fault, InvalidRequest
from fmclp_worker.jobs.codec import DamagedJob, NewerFormat
from fmclp_worker.jobs.failures import kind_of
from fmclp_worker.jobs.record import problem
from fmclp_worker.model.errors import BadProblem

MEDIA_TYPE = "application/problem+json"

STATUSES = {
    "bad-http": 400,
    "broken-body": 400,
    "unauthorized": 401,
    "no-such-route": 404,
    "no-such-job": 404,
    "no-such-solution": 404,
    "no-such-method": 405,
    "no-result": 409,
    "body-too-large": 413,
    "unknown-encoding": 415,
    "invalid-request": 422,
    "idempotency-key-reused": 422,
    "too-many-jobs": 429,
    "internal": 500,
    "damaged-job": 500,
    "store-unavailable": 503,
    "busy": 503,
    "newer-format": 503,
}
_HEADERS = {
    "unauthorized": {"WWW-Authenticate": "Bearer"},
    "too-many-jobs": {"Retry-After": "5"},
    "busy": {"Retry-After": "5"},
    "store-unavailable": {"Retry-After": "2"},
    "newer-format": {"Retry-After": "2"},
}
_NO_ROUTE = "There is no such route; /docs lists them. The SDK and --url take the address without /v1."

_log = logging.getLogger(__name__)


class Refusal(Exception):
    """A problem of one of the kinds above."""

    def __init__(self, kind: str, detail: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.kind, self.faults = kind, faults

    @classmethod
    def of(cls, kind: str, faults: Sequence[Fault]) -> "Refusal":
        first, *others = faults
        more = " See errors for more." if others else ""
        return cls(kind, f"{first.pointer or 'The body'}: {first.detail}{more}", faults)


def problem_json(kind: str, status: int, detail: str, **more: Any) -> bytes:
    return orjson.dumps(problem(kind, status, HTTPStatus(status).phrase, detail) | more)


def answer_errors_as_problems(app: Flask) -> None:
    handle = app.register_error_handler
    handle(Refusal, _answer)
    handle(HTTPException, _http_error)
    handle(BrokenJson, lambda error: _answer(Refusal("broken-body", str(error))))
    handle(InvalidRequest, lambda error: _answer(Refusal.of("invalid-request", error.faults)))
    handle(BadProblem, lambda e: _answer(Refusal.of(kind_of(e), [Fault(("instance",), str(e))]), 422))
    handle(RedisError, _redis_unavailable)
    handle(NewerFormat, lambda error: _answer(Refusal("newer-format", str(error))))
    handle(DamagedJob, lambda error: _answer(Refusal("damaged-job", str(error))))
    handle(Exception, _unexpected)


def _answer(refusal: Refusal, status: int | None = None) -> Response:
    status = status or STATUSES[refusal.kind]
    errors = [{"pointer": fault.pointer, "detail": fault.detail} for fault in refusal.faults]
    body = problem_json(refusal.kind, status, str(refusal), **{"errors": errors} if errors else {})
    return Response(body, status, _HEADERS.get(refusal.kind), content_type=MEDIA_TYPE)


def _http_error(error: HTTPException) -> Response:
    """One that Flask raises by itself."""
    status = error.code or 500
    kind = {404: "no-such-route", 405: "no-such-method"}.get(status, "bad-http")
    response = _answer(Refusal(kind, _NO_ROUTE if status == 404 else error.description or ""), status)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _redis_unavailable(error: RedisError) -> Response:
    _log.warning("Redis is down or full", extra={"cause": str(error)[:200]})
    return _answer(Refusal("store-unavailable", "The job store (Redis) is down or full. Try again shortly."))


def _unexpected(error: Exception) -> Response:
    _log.error("the request broke", exc_info=error, extra={"request_id": g.get("request_id")})
    return _answer(
        Refusal("internal", "The service's log has the cause, under the X-Request-ID of this reply.")
    )
