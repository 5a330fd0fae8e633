import re
import subprocess

import requests
import yaml

from fmclp_service.api.examples import EXAMPLES
from fmclp_service.schemas.jobs import ProblemSchema
from tests.support.instances import north_side
from tests.support.shared import ROOT
from tests.support.stack import program


def test_openapi_yaml_is_what_the_code_serves(served):
    stored = yaml.safe_load((ROOT / "openapi.yaml").read_text())
    assert stored == requests.get(f"{served.url}/openapi.json").json(), "run `make openapi`"


def test_the_example_problem_is_a_real_reply(served):
    instance = north_side()
    instance["sites"][1]["radius"] = -2
    assert (
        requests.post(f"{served.url}/v1/jobs", json={"instance": instance}).json() == EXAMPLES[ProblemSchema]
    )


def test_the_docs_page_needs_no_internet(served):
    page = requests.get(f"{served.url}/docs", allow_redirects=False)
    assets = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    assert len(assets) >= 2
    assert all(asset.startswith("/docs/") and requests.get(served.url + asset).ok for asset in assets)


def test_schemathesis_finds_no_error_and_no_reply_off_the_spec(served, tmp_path):
    checks = "not_a_server_error status_code_conformance content_type_conformance response_schema_conformance"
    command = [
        program("schemathesis"),
        "run",
        ROOT / "openapi.yaml",
        "--url",
        served.url,
    ]
    flags = ["--seed", "1", "--max-examples", "20", "--checks", checks.replace(" ", ",")]
    run = subprocess.run([*command, *flags], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr
