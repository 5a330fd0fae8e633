"""The OpenAPI document, made from the routes and the schemas."""

import inspect
import re
from collections.abc import Mapping
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Flask
from marshmallow import Schema

from fmclp_service.api import problems
from fmclp_service.api.examples import EXAMPLES
from fmclp_service.api.routes.operation import JSON, TEXT, Operation
from fmclp_service.fields.kinds import AMOUNT, Strict, StrictSchema
from fmclp_service.schemas.jobs import EventSchema, FormatQuery, ProblemSchema

_PROBLEMS = {
    400: "The body is not JSON, is nested too deep, or is not the gzip that it claims to be.",
    401: "The service has API keys, and none of them was sent.",
    404: "No such job or solution, or it is another owner's.",
    409: "The job has no result, or none yet.",
    413: "The body is too large.",
    415: "The Content-Encoding is neither gzip nor identity.",
    422: "The request is invalid; errors gives each place and cause.",
    429: "Too many unfinished jobs. Retry-After says when to try again.",
    503: "Redis is down or full, or the service is busy. Retry-After says when to try again.",
}
_PATH_PARAMETERS = {"id": {"type": "string"}, "n": {"type": "integer", "minimum": 0}}
_TAGS = {
    "jobs": "A job's life.",
    "plans": "What a plan does for each demand point, and the report.",
    "webhooks": "Calls back when a job ends.",
    "health": "For operators. These need no key.",
}
_HEADERS = {
    "X-Request-ID": ("string", "The request's own, or a new one. It stands in the service's log."),
    "Location": ("string", "The job's address."),
    "Retry-After": ("integer", "Seconds."),
    "WWW-Authenticate": ("string", "Bearer."),
}
_HEADERS_BY_STATUS = {
    202: ["Location"],
    401: ["WWW-Authenticate"],
    429: ["Retry-After"],
    503: ["Retry-After"],
}
_REQUEST_ID = {
    "name": "X-Request-ID",
    "description": "Up to 64 letters, digits, dots, hyphens and underscores. Any other is replaced.",
    "schema": TEXT,
}
# No list of values: each would change the type of the reply, which a generated client cannot follow.
_FORMAT = {
    "in": "query",
    "name": "format",
    "deprecated": True,
    "description": "With csv or geojson the reply is that of the route of that name.",
    "schema": TEXT,
}


def openapi_document(app: Flask) -> dict[str, Any]:
    plugin = MarshmallowPlugin()
    info = {"description": "Provably Pareto-optimal plans for the fuzzy maximal covering location problem."}
    spec = APISpec("fmclp", version("fmclp"), "3.1.0", [plugin], info=info, servers=[{"url": "/"}])
    converter: Any = plugin.converter

    def describe_strict(_: Any, field: Any, **__: Any) -> dict[str, Any]:
        return field.json_schema(converter.resolve_nested_schema) if isinstance(field, Strict) else {}

    converter.add_attribute_function(describe_strict)
    converter.map_to_openapi_type(Strict, None, None)
    amount = AMOUNT.json_schema(converter.resolve_nested_schema)
    fuzzy_number = {
        "description": "Crisp; (lowest, most likely, highest); a trapezoid; or 2 values per alpha level.",
        "oneOf": [amount, {"type": "array", "items": amount, "minItems": 3}],
        "examples": [100, [80, 100, 130]],
    }
    spec.components.schema("FuzzyNumber", fuzzy_number)
    spec.components.security_scheme("apiKey", {"type": "http", "scheme": "bearer"})
    for name, description in _TAGS.items():
        spec.tag({"name": name, "description": description})
    for name, (kind, description) in _HEADERS.items():
        spec.components.header(name, {"description": description, "required": True, "schema": {"type": kind}})
    spec.components.parameter("RequestId", "header", _REQUEST_ID)
    spec.components.schema("Event", schema=EventSchema)
    for status, description in _PROBLEMS.items():
        content = _content(ProblemSchema) if status == 422 else {"schema": ProblemSchema}
        spec.components.response(
            str(status),
            {
                "description": description,
                "headers": _headers(status),
                "content": {problems.MEDIA_TYPE: content},
            },
        )

    for rule in app.url_map.iter_rules():
        view = app.view_functions[rule.endpoint]
        if operation := getattr(view, "operation", None):
            (method,) = (rule.methods or set()) - {"HEAD", "OPTIONS"}
            path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule)
            described = _describe(operation, path, inspect.getdoc(view) or "")
            tag, _, name = rule.endpoint.partition(".")
            spec.path(path, operations={method.lower(): {"operationId": name, "tags": [tag], **described}})

    document = spec.to_dict() | {"webhooks": {"jobEnded": {"post": _call_back()}}}
    for schema, reference in converter.refs.items():
        if issubclass(schema[0], StrictSchema):
            document["components"]["schemas"][reference]["additionalProperties"] = False
        else:  # replies may gain fields
            document["components"]["schemas"][reference].pop("additionalProperties", None)
    return dict(_without_const(document))


def _without_const(part: Any) -> Any:
    """In a union with a `const`, the clients of openapi-python-client raise on every other value."""
    if isinstance(part, list):
        return list(map(_without_const, part))
    if not isinstance(part, dict):
        return part
    plain = {name: _without_const(inner) for name, inner in part.items() if name != "const"}
    return plain | {"enum": [part["const"]]} if "const" in part else plain


def _describe(operation: Operation, path: str, docstring: str) -> dict[str, Any]:
    summary, _, description = docstring.partition("\n\n")
    guarded = path.startswith("/v1")
    status = operation.status
    success: dict[str, Any] = {"description": HTTPStatus(status).phrase, "headers": _headers(status)}
    if operation.reply:
        media_type, schema = operation.reply
        success["content"] = {media_type: _content(schema)}
    query = _FORMAT if operation.query is FormatQuery else {"in": "query", "schema": operation.query}
    statuses = sorted({*operation.problems, *([401, 503] if guarded else [])})
    described: dict[str, Any] = {
        "summary": summary.removesuffix("."),
        "description": " ".join(description.split()),
        "parameters": [
            *({"in": "path", "name": n, "schema": _PATH_PARAMETERS[n]} for n in re.findall(r"{(\w+)}", path)),
            *([dict(query)] if operation.query else []),
            *({"in": "header", **header} for header in operation.headers),
            "RequestId",
        ],
        "requestBody": operation.body and {"required": True, "content": {JSON: _content(operation.body)}},
        "responses": {str(operation.status): success} | {str(status): str(status) for status in statuses},
    }
    security: list[dict[str, list[str]]] = [{"apiKey": []}, {}] if guarded else []
    return {name: part for name, part in described.items() if part} | {"security": security}


def _headers(status: int) -> dict[str, str]:
    return {name: name for name in (*_HEADERS_BY_STATUS.get(status, ()), "X-Request-ID")}


def _call_back() -> dict[str, Any]:
    headers = {
        "webhook-id": "The same in every call for one job.",
        "webhook-timestamp": "Of this call, in seconds since 1970.",
        "webhook-signature": "As Standard Webhooks lays down, with your secret.",
    }
    return {
        "operationId": "job_ended",
        "tags": ["webhooks"],
        "summary": "A job has ended",
        "description": "Sent to the job's webhook at least once. In data, result is null.",
        "parameters": [
            {"in": "header", "name": name, "description": text, "required": True, "schema": TEXT}
            for name, text in headers.items()
        ],
        "requestBody": {
            "required": True,
            "content": {JSON: {"schema": {"$ref": "#/components/schemas/Event"}}},
        },
        "responses": {
            "2XX": {"description": "The call is delivered."},
            "default": {"description": "The call is tried again, for up to a day."},
        },
        "security": [],
    }


def _content(schema: type[Schema] | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(schema, type) and schema in EXAMPLES:
        return {"schema": schema, "example": EXAMPLES[schema]}
    return {"schema": schema}
