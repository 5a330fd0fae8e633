"""Writes openapi.yaml from the routes and the schemas."""

import json
from pathlib import Path

import yaml

from fmclp_service.api.app import create_app
from fmclp_service.api.service import Service
from fmclp_service.hosting.settings import ApiSettings
from fmclp_service.schemas import Limits
from fmclp_worker.jobs.settings import JobSettings

app = create_app(Service("unix:///unused", ApiSettings(), JobSettings(), Limits()))
document = json.loads(app.test_client().get("/openapi.json").data)
text = yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=110)
(Path(__file__).parents[1] / "openapi.yaml").write_text(
    f"# Made by `make openapi`.\n{text}", encoding="utf-8"
)
