"""Gives each request an id, a log line and a place in the metrics."""

import logging
import re
import secrets
import time

from flask import Flask, Response, g, request

from fmclp_service.api.metrics import count_request

_PROBES = {"/healthz", "/readyz", "/metrics"}

_log = logging.getLogger(__name__)


def trace_requests(app: Flask) -> None:
    @app.before_request
    def begin() -> None:
        given = request.headers.get("X-Request-ID", "")
        g.request_id = given if re.fullmatch(r"[A-Za-z0-9._-]{1,64}", given) else secrets.token_hex(8)
        g.began = time.perf_counter()

    @app.after_request
    def end(response: Response) -> Response:
        seconds, status = time.perf_counter() - g.began, response.status_code
        # The pattern and not the path, so that no client's text makes a label or fills the log.
        route = request.url_rule.rule if request.url_rule else "unknown"
        count_request(request.method, route, status, seconds)
        if route not in _PROBES or status != 200:
            facts = {"method": request.method, "route": route, "status": status, "seconds": round(seconds, 4)}
            _log.info("request", extra={"request_id": g.request_id, "job_id": g.get("job_id"), **facts})
        response.headers["X-Request-ID"] = g.request_id
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response
