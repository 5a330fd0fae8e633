"""API keys. A key's jobs are stored under an owner name from which the key cannot be worked out."""

import hashlib
import hmac
from collections.abc import Sequence

from flask import Flask, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

_WITHOUT_KEYS = "anonymous"


def require_keys(app: Flask, keys: Sequence[str]) -> None:
    """Set `g.owner` on every request under /v1."""
    owners = {_digest(key.encode()): _owner(key) for key in keys}

    @app.before_request
    def authenticate() -> None:
        if not owners:
            g.owner = _WITHOUT_KEYS
        elif request.path.startswith("/v1"):
            scheme, _, key = request.headers.get("Authorization", "").partition(" ")
            # Digests are all of one length, and all are compared, so the time tells nothing of a key.
            given = _digest(key.strip().encode("latin-1", "replace"))
            matches = [owner for known, owner in owners.items() if hmac.compare_digest(known, given)]
            if scheme.lower() != "bearer" or not matches:
                raise Unauthorized(
                    "Send a valid API key as `Authorization: Bearer KEY`. "
                    "The SDK and the commands take it from FMCLP_API_KEY.",
                    www_authenticate=WWWAuthenticate("bearer"),
                )
            g.owner = matches[0]


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()


def _owner(key: str) -> str:
    """Part of the stored format. It is slow on purpose, and worked out once at the start."""
    return hashlib.pbkdf2_hmac("sha256", key.encode(), b"fmclp owner", 100_000, 16).hex()
