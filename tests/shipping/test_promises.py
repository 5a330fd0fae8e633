"""What the release 8439952 offered and wrote still works. It wrote the fixtures itself; they never change."""

import inspect
import json
import subprocess

import pytest
import requests
import yaml

import fmclp
import fmclp_client
from fmclp_service import cli
from tests.service.cli.running import run
from tests.support.shared import ROOT
from tests.support.stored import FIXTURE_KEY, cut_to, fixture, restore

PUBLIC, CONVERTED = fixture("8439952/public.json"), fixture("8439952/converted.json")


def test_every_flag_name_and_keyword_is_still_there():
    for command, flags in PUBLIC["flags"]:
        assert set(flags) <= {flag for option in cli.fmclp.commands[command].params for flag in option.opts}
    for package, (_, names) in zip((fmclp, fmclp_client), PUBLIC["names"], strict=True):
        assert set(names) <= set(package.__all__)
    for function, keywords in PUBLIC["keywords"]:
        assert set(keywords) <= inspect.signature(getattr(fmclp, function)).parameters.keys()


def losses(then, now, path=""):
    """Where a document no longer says what it did."""
    if isinstance(then, dict):
        for name in then.keys() - {"description"}:
            yield from losses(then[name], now[name], f"{path}/{name}") if name in now else [f"{path}/{name}"]
    elif path.endswith("/required") and isinstance(then, list):
        yield from set(then) - set(now)
    elif then != now:
        yield path


def test_the_openapi_document_only_gains():
    shown = subprocess.run(
        ["git", "show", "8439952:openapi.yaml"], cwd=ROOT, capture_output=True, check=False
    )
    if shown.returncode:
        pytest.skip("this checkout lacks the commit 8439952")
    then, now = yaml.safe_load(shown.stdout), yaml.safe_load((ROOT / "openapi.yaml").read_text())
    assert list(losses(then, now)) == []
    for name, schema in then["components"]["schemas"].items():
        if schema.get("additionalProperties") is False:  # a part of a request
            assert now["components"]["schemas"][name].get("required") == schema.get("required")


@pytest.mark.parametrize("then", CONVERTED["runs"], ids=lambda then: then["arguments"])
def test_convert_prints_the_same_json(then, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in CONVERTED["files"]:
        (tmp_path / name).write_text(text)
    printed = run("convert", *then["arguments"].split()).stdout
    assert json.loads(printed, object_pairs_hook=list) == json.loads(then["printed"], object_pairs_hook=list)


def test_its_result_files_make_a_report(tmp_path):
    for then in fixture("8439952/jobs.json")["jobs"]:
        (tmp_path / "result.json").write_text(json.dumps(then["job"]["result"]))
        assert "Proven" in fmclp.report(then["request"], tmp_path / "result.json").html


@pytest.mark.parametrize(
    "name", ["8439952/jobs.json", "stored_jobs_format_3.json", "stored_jobs_format_3_vehicles.json"]
)
def test_finished_jobs_open_whole_and_queued_ones_run(stack, name):
    stored = restore(stack, name)
    stack.start_api(api_keys=FIXTURE_KEY)
    stack.start_worker()
    client = fmclp_client.Client(stack.url, FIXTURE_KEY)
    for then in stored["jobs"]:
        url, key = f"{stack.url}/v1/jobs/{then['job']['id']}", {"Authorization": f"Bearer {FIXTURE_KEY}"}
        assert cut_to(requests.get(url, headers=key).json(), then["job"]) == then["job"]
        job = client.job(then["job"]["id"])
        assert cut_to(job.solution().to_dict(), then["detail"]) == then["detail"]
        for line, earlier in zip(job.solution(format="csv").split(), then["csv"].split(), strict=True):
            assert line.startswith(earlier)
        result = then["job"]["result"] | {"seconds": 0}
        assert cut_to(client.job(then["queued"]).wait().to_dict(), result) | {"seconds": 0} == result
