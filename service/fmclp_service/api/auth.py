"""API keys on requests."""

from flask import Flask, g, request

from fmclp_service.api.problems import Refusal
from fmclp_service.api.service import service

_WITHOUT_KEYS = "anonymous"


def require_keys(app: Flask) -> None:
    """Set `g.owner` on every request under /v1."""

    @app.before_request
    def authenticate() -> None:
        if not service().owners.needs_key:
            g.owner = _WITHOUT_KEYS
        elif request.path.startswith("/v1"):
            g.owner = _admitted(service().owners.of(_key()))


def authenticate_again() -> None:
    """After a step that takes time, in which the key may have passed to an owner or been withdrawn."""
    if service().owners.needs_key:
        g.owner = _admitted(service().owners.follow(_key(), g.owner))


def _key() -> bytes:
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    return key.encode("latin-1", "replace").strip() if scheme.lower() == "bearer" else b""


def _admitted(owner: str | None) -> str:
    if owner is None:
        raise Refusal(
            "unauthorized",
            "Send a valid API key as `Authorization: Bearer KEY`. "
            "The SDK and the commands take it from FMCLP_API_KEY.",
        )
    return owner
