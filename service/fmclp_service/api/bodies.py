"""Reads a request's body, plain or gzip, without ever holding more than the limit."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from flask import request
from marshmallow import Schema, fields

from fmclp_service.api.problems import Refusal
from fmclp_service.api.service import service
from fmclp_service.fields.faults import Faults

_CHUNK = 2**20
_USUAL_SWELLING = 6


@contextmanager
def request_body() -> Iterator[bytes]:
    """The body after decompression. A large one has the process to itself while it is in use."""
    limit = service().limits.max_body_bytes
    encoding = request.headers.get("Content-Encoding", "identity").strip().lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise Refusal("unknown-encoding", "Send the body plain, or with Content-Encoding: gzip.")
    if (request.content_length or 0) > limit:
        raise _too_large(limit)
    try:
        sent = b"".join(_chunks(request.stream, limit))
    except OSError:
        raise Refusal("broken-body", "The body broke off, or its chunks are malformed.") from None
    if encoding == "identity":
        with service().turn_for(len(sent)):
            yield sent
        return
    try:
        size, unpacked = _unpack_if_modest(sent, limit)
    except (OSError, EOFError, zlib.error):
        raise Refusal("broken-body", "The body is not valid gzip, though Content-Encoding says so.") from None
    with service().turn_for(size):
        yield unpacked or gzip.GzipFile(fileobj=io.BytesIO(sent)).read(size)


def _unpack_if_modest(sent: bytes, limit: int) -> tuple[int, bytes | None]:
    """Its size, and the body unless it swells more than JSON does: one past the limit must cost no memory."""
    size, kept = 0, []
    for chunk in _chunks(gzip.GzipFile(fileobj=io.BytesIO(sent)), limit):
        size += len(chunk)
        kept.append(chunk)
        if size > _USUAL_SWELLING * len(sent):
            kept.clear()
    return size, b"".join(kept) or None


def query(schema: type[Schema]) -> dict[str, Any]:
    faults = Faults(("query",))
    reader = schema()
    repeatable = {name for name, field in reader.fields.items() if isinstance(field, fields.List)}
    given = {name: values if name in repeatable else values[0] for name, values in request.args.lists()}
    arguments = faults.load(reader, given)
    faults.raise_any()
    return arguments


def _chunks(stream: IO[bytes] | gzip.GzipFile, limit: int) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > limit:
            raise _too_large(limit)
        yield chunk


def _too_large(limit: int) -> Refusal:
    return Refusal(
        "body-too-large", f"The body is larger than the limit of {limit:,} bytes after decompression."
    )
