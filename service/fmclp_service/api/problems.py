"""Every error leaves as an RFC 9457 problem."""

import logging
from http import HTTPStatus
from typing import Any

import orjson
from flask import Flask, Response, g, request
from redis import RedisError
from werkzeug.exceptions import HTTPException

from fmclp_service.schemas import BrokenJson, Fault, InvalidRequest
from fmclp_worker.jobs.codec import NewerFormat
from fmclp_worker.model.errors import TooManyPairs

MEDIA_TYPE = "application/problem+json"

_NO_ROUTE = "There is no such route; /docs lists them. The SDK and --url take the address without /v1."

_log = logging.getLogger(__name__)


def problem_json(status: int, detail: str, **more: Any) -> bytes:
    return orjson.dumps(
        {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail} | more
    )


def answer_errors_as_problems(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(BrokenJson, lambda error: _answer(400, str(error)))
    app.register_error_handler(InvalidRequest, _invalid)
    app.register_error_handler(
        TooManyPairs, lambda e: _invalid(InvalidRequest([Fault(("instance",), str(e))]))
    )
    app.register_error_handler(RedisError, _redis_unavailable)
    app.register_error_handler(NewerFormat, lambda error: _unavailable(str(error)))
    app.register_error_handler(Exception, _unexpected)


def _answer(status: int, detail: str, **more: Any) -> Response:
    return Response(problem_json(status, detail, **more), status, content_type=MEDIA_TYPE)


def _http_error(error: HTTPException) -> Response:
    unrouted = error.code == 404 and request.url_rule is None
    response = _answer(error.code or 500, _NO_ROUTE if unrouted else error.description or "")
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _invalid(error: InvalidRequest) -> Response:
    first, *others = error.faults
    detail = f"{first.pointer or 'The body'}: {first.detail}" + (" See errors for more." if others else "")
    return _answer(422, detail, errors=[{"pointer": f.pointer, "detail": f.detail} for f in error.faults])


def _redis_unavailable(error: RedisError) -> Response:
    _log.warning("Redis is down or full", extra={"cause": str(error)[:200]})
    return _unavailable("The job store (Redis) is down or full. Try again shortly.")


def _unavailable(detail: str) -> Response:
    response = _answer(503, detail)
    response.headers["Retry-After"] = "2"
    return response


def _unexpected(error: Exception) -> Response:
    _log.error("the request broke", exc_info=error, extra={"request_id": g.get("request_id")})
    return _answer(500, "The service's log has the cause, under the X-Request-ID of this reply.")
