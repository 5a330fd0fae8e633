"""A client that openapi-python-client makes from openapi.yaml drives the real service."""

import importlib
import json
import subprocess
import sys
from types import SimpleNamespace

import attrs
import pytest
import yaml

from tests.support.every_field import REQUESTS
from tests.support.instances import north_side
from tests.support.mock_service import OK, MockService
from tests.support.shared import ROOT
from tests.support.stack import Stack, eventually, program

SPEC = yaml.safe_load((ROOT / "openapi.yaml").read_text())
OPERATIONS = {op["operationId"]: op for path in SPEC["paths"].values() for op in path.values()}


@pytest.fixture(scope="module")
def generated():
    with Stack(api_keys="key") as stack, MockService(OK) as receiver:
        stack.start_redis()
        stack.start_worker()
        (config := stack.folder / "config.yaml").write_text("post_hooks: []")
        flags = ["--meta", "none", "--fail-on-warning", "--config", config, "--path", ROOT / "openapi.yaml"]
        command = [program("openapi-python-client"), "generate", "--output-path", "generated", *flags]
        subprocess.run(command, cwd=stack.folder, check=True)
        stack.start_api(webhook_origins=receiver.url)
        sys.path.append(str(stack.folder))
        package, models = map(importlib.import_module, ("generated", "generated.models"))
        client, called = package.AuthenticatedClient(stack.url, "key", raise_on_unexpected_status=True), set()

        def call(name, *arguments, **more):
            """The parsed reply, which must be typed throughout and hold all that was sent."""
            module = importlib.import_module(f"generated.api.{OPERATIONS[name]['tags'][0]}.{name}")
            reply = module.sync_detailed(*arguments, client=client, **more)
            declared = OPERATIONS[name]["responses"][str(reply.status_code.value)]
            if "$ref" in declared:
                declared = SPEC["components"]["responses"][declared["$ref"].rpartition("/")[2]]
            assert all(header in reply.headers for header in declared["headers"])
            if attrs.has(type(reply.parsed)) and "geojson" not in name:
                assert_typed(reply.parsed, json.loads(reply.content))
            called.add(name)
            return reply.parsed

        yield SimpleNamespace(call=call, called=called, models=models, receiver=receiver)
        sys.path.remove(str(stack.folder))


def assert_typed(parsed, sent):
    """Where a reply does not fit the document, such a client falls back on a raw dict."""
    if isinstance(sent, list):
        for pair in zip(parsed, sent, strict=True):
            assert_typed(*pair)
    elif isinstance(sent, dict) and not type(parsed).__name__.endswith("Metadata"):
        assert (attrs.has(type(parsed)), getattr(parsed, "additional_properties", {})) == (True, {}), sent
        for name, value in sent.items():
            assert_typed(getattr(parsed, name if hasattr(parsed, name) else f"{name}_"), value)


def fields_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(fields_in, value.values()))
    return set().union(*map(fields_in, value)) if isinstance(value, list) else set()


def test_every_route_with_every_field(generated):
    call, models, seen = generated.call, generated.models, []

    def ended(job):
        eventually(lambda: call("get_job", job.id, wait=30).finished_at)
        return call("get_job", job.id)

    for request in REQUESTS:
        request = request | {"webhook": generated.receiver.url}
        body = models.JobRequest.from_dict(request)
        assert body.to_dict() == request
        job = ended(call("submit_job", body=body))
        assert job.state == "succeeded", job.error
        assert call("get_best", job.id) == job.result
        detail = call("get_solution", job.id, 0)
        assert detail.covered_demand == job.result.solutions[0].covered_demand
        seen += [request, job.to_dict(), detail.to_dict()]

    plan = models.EvaluationRequest.from_dict(
        {"instance": request["instance"], "open_sites": detail.open_sites}
    )
    assert call("evaluate_plan", body=plan) == detail
    assert call("evaluate_plan_csv", body=plan) == call("get_solution_csv", job.id, 0) != ""
    for layer in (call("evaluate_plan_geojson", body=plan), call("get_solution_geojson", job.id, 0)):
        assert layer["type"] == "FeatureCollection"
    assert "<html" in call("get_report", job.id)
    assert "Your own plan" in call("evaluate_plan_report", body=plan)
    listed = call("list_jobs", metadata=["order:4711"], state=models.ListJobsState.SUCCEEDED, limit=5)
    assert [found.metadata.to_dict() for found in listed.jobs] == [{"order": "4711"}]
    assert call("cancel_job", job.id).state == "succeeded"
    assert call("delete_job", job.id) is None
    assert call("get_job", job.id).type_ == "urn:fmclp:problem:no-such-job"
    refusal = call("submit_job", body=models.JobRequest.from_dict({"instance": north_side(radius=-1)}))
    assert refusal.errors[0].pointer == "/instance/radius"

    secret = call("get_webhook_secret")
    assert secret.secret != call("replace_webhook_secret").secret
    event = json.loads(eventually(lambda: generated.receiver.requests)[0].body)
    assert_typed(models.Event.from_dict(event), event)
    assert (call("alive").status, call("ready").status, "fmclp_redis_up" in call("metrics")) == (
        "ok",
        "ok",
        True,
    )

    assert generated.called == set(OPERATIONS)
    declared = {
        name for schema in SPEC["components"]["schemas"].values() for name in schema.get("properties", ())
    }
    assert declared <= fields_in([*seen, event, *(part.to_dict() for part in (listed, refusal, secret))])


def test_values_and_fields_of_a_later_release_leave_a_result_typed(generated):
    request = generated.models.JobRequest.from_dict({"instance": north_side()})
    job = generated.call("submit_job", body=request)
    job = eventually(lambda: (now := generated.call("get_job", job.id, wait=30)).result and now).to_dict()
    job["result"] |= {"status": "new", "method": "new", "solvers": ["new"], "novelty": 1}
    job["result"]["runs"][0]["pareto_test"] = job["progress"]["stage"] = job["options"]["method"] = "new"
    result = generated.models.Job.from_dict(job).result
    assert (result.status, result.runs[0].pareto_test, result.solutions[0].open_sites) == (
        "new",
        "new",
        ["east"],
    )


def test_each_operation_has_one_type_of_reply_and_no_field_of_a_request_has_a_default():
    replies = [reply for operation in OPERATIONS.values() for reply in operation["responses"].values()]
    assert max(len(reply.get("content", ())) for reply in replies) == 1
    # openapi-typescript takes such a field to be required.
    assert "default" not in fields_in(SPEC["components"]["schemas"])
