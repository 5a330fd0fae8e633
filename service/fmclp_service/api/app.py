"""The Flask application."""

import orjson
from flask import Flask, Response
from flask_swagger_ui import get_swaggerui_blueprint

from fmclp_service.api.auth import require_keys
from fmclp_service.api.openapi import openapi_document
from fmclp_service.api.problems import answer_errors_as_problems
from fmclp_service.api.routes import health, jobs, plans, webhooks
from fmclp_service.api.routes.operation import JSON
from fmclp_service.api.service import Service
from fmclp_service.api.tracing import trace_requests


def create_app(service: Service) -> Flask:
    app = Flask("fmclp", static_folder=None)
    app.url_map.strict_slashes = app.url_map.merge_slashes = False  # no redirects: /docs is /docs/
    app.extensions["fmclp"] = service
    trace_requests(app)
    require_keys(app)
    answer_errors_as_problems(app)
    for module in (jobs, plans, webhooks, health):
        app.register_blueprint(module.routes)

    spec = orjson.dumps(openapi_document(app))
    app.add_url_rule("/openapi.json", "openapi", lambda: Response(spec, mimetype=JSON))
    # Without a validator, Swagger UI calls nothing outside this service.
    config = {"app_name": "fmclp API", "validatorUrl": None, "layout": "BaseLayout"}
    app.register_blueprint(get_swaggerui_blueprint("/docs", "/openapi.json", config))
    return app
