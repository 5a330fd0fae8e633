"""The routes for operators. They need no key and tell nothing of any one job."""

from flask import Blueprint, Response

from fmclp_service.api.metrics import exposition
from fmclp_service.api.routes.operation import JSON, TEXT, Operation
from fmclp_service.api.service import service
from fmclp_service.schemas.jobs import HealthSchema

routes = Blueprint("health", __name__)


@routes.get("/healthz")
@Operation(200, (JSON, HealthSchema))
def alive() -> dict[str, str]:
    """Whether the API is alive."""
    return {"status": "ok"}


@routes.get("/readyz")
@Operation(200, (JSON, HealthSchema), [503])
def ready() -> dict[str, str]:
    """Whether Redis answers."""
    service().redis.ping()
    return {"status": "ok"}


@routes.get("/metrics")
@Operation(200, ("text/plain", TEXT))
def metrics() -> Response:
    """Prometheus metrics."""
    return Response(exposition(service().redis), content_type="text/plain; version=0.0.4; charset=utf-8")
