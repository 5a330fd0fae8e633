"""The secret that signs an owner's webhooks."""

from flask import Blueprint, Response, g, jsonify

from fmclp_service.api.routes.operation import JSON, Operation
from fmclp_service.api.service import service
from fmclp_service.schemas.jobs import SecretSchema

routes = Blueprint("webhooks", __name__, url_prefix="/v1/webhooks")


@routes.get("/secret")
@Operation(200, (JSON, SecretSchema))
def get_webhook_secret() -> Response:
    """Get the secret that signs your webhooks."""
    return _reply(replace=False)


@routes.post("/secret")
@Operation(200, (JSON, SecretSchema))
def replace_webhook_secret() -> Response:
    """Replace the secret that signs your webhooks.

    Every call from here on is signed with the new one alone, also a call that is tried again.
    """
    return _reply(replace=True)


def _reply(replace: bool) -> Response:
    response = jsonify(secret=service().outbox.secret(g.owner, replace=replace))
    response.cache_control.no_store = True
    return response
