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
from fmclp_service.api.operation import JSON, Operation
from fmclp_service.schemas.fields import AMOUNT, Strict, StrictSchema
from fmclp_service.schemas.jobs import ProblemSchema

_PROBLEMS = {
    400: "The body is not JSON, is nested too deep, or is not the gzip that it claims to be.",
    401: "The service has API keys, and none of them was sent.",
    404: "No such job or solution, or it is another key's.",
    409: "The job has no result.",
    413: "The body is too large.",
    415: "The Content-Encoding is neither gzip nor identity.",
    422: "The request is invalid; errors gives each place and cause.",
    429: "Too many unfinished jobs. Retry-After says when to try again.",
    503: "Redis is down or full, or the service is busy. Retry-After says when to try again.",
}
_PATH_PARAMETERS = {"id": {"type": "string"}, "n": {"type": "integer", "minimum": 0}}


def openapi_document(app: Flask) -> dict[str, Any]:
    plugin = MarshmallowPlugin()
    info = {"description": "Provably Pareto-optimal plans for the fuzzy maximal covering location problem."}
    spec = APISpec("fmclp", version("fmclp"), "3.1.0", [plugin], info=info)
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
    for status, description in _PROBLEMS.items():
        content = _content(ProblemSchema) if status == 422 else {"schema": ProblemSchema}
        spec.components.response(
            str(status), {"description": description, "content": {problems.MEDIA_TYPE: content}}
        )

    for rule in app.url_map.iter_rules():
        view = app.view_functions[rule.endpoint]
        if operation := getattr(view, "operation", None):
            (method,) = (rule.methods or set()) - {"HEAD", "OPTIONS"}
            path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule)
            described = _describe(operation, path, inspect.getdoc(view) or "")
            tag, _, name = rule.endpoint.partition(".")
            spec.path(path, operations={method.lower(): {"operationId": name, "tags": [tag], **described}})

    document = spec.to_dict()
    for schema, reference in converter.refs.items():
        if issubclass(schema[0], StrictSchema):
            document["components"]["schemas"][reference]["additionalProperties"] = False
        else:  # replies may gain fields
            document["components"]["schemas"][reference].pop("additionalProperties", None)
    return document


def _describe(operation: Operation, path: str, docstring: str) -> dict[str, Any]:
    summary, _, description = docstring.partition("\n\n")
    guarded = path.startswith("/v1")
    success: dict[str, Any] = {"description": HTTPStatus(operation.status).phrase}
    if operation.replies:
        success["content"] = {media: _content(schema) for media, schema in operation.replies.items()}
    statuses = sorted({*operation.problems, *([401, 503] if guarded else [])})
    described: dict[str, Any] = {
        "summary": summary.removesuffix("."),
        "description": " ".join(description.split()),
        "parameters": [
            *({"in": "path", "name": n, "schema": _PATH_PARAMETERS[n]} for n in re.findall(r"{(\w+)}", path)),
            *([{"in": "query", "schema": operation.query}] if operation.query else []),
            *({"in": "header", **header} for header in operation.headers),
        ],
        "requestBody": operation.body and {"required": True, "content": {JSON: _content(operation.body)}},
        "responses": {str(operation.status): success} | {str(status): str(status) for status in statuses},
        "security": guarded and [{"apiKey": []}, {}],
    }
    return {name: part for name, part in described.items() if part}


def _content(schema: type[Schema] | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(schema, type) and schema in EXAMPLES:
        return {"schema": schema, "example": EXAMPLES[schema]}
    return {"schema": schema}
