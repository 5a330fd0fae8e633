import copy
import gzip
import json
import pickle
import socket

import pytest

import fmclp_client
from fmclp_client import _transport
from fmclp_service.api.examples import EXAMPLES
from fmclp_service.schemas import dump_result
from fmclp_service.schemas.jobs import JobSchema
from tests.support.instances import north_side, scattered
from tests.support.jobs import assert_north_side
from tests.support.mock_service import HANG_UP, MockService
from tests.support.network import Relay, certificate
from tests.support.shared import ROOT
from tests.support.solving import solved


def finished_job():
    result = json.loads(json.dumps(dump_result(solved(north_side()))))
    return copy.deepcopy(EXAMPLES[JobSchema]) | {"state": "succeeded", "result": result}


def test_retries_carry_one_idempotency_key_and_honour_retry_after():
    failures = [HANG_UP, (502, "<html>", {}), (504, {}, {}), (503, {}, {}), (429, {}, {"Retry-After": "1"})]
    with MockService(*failures, (202, finished_job(), {})) as service:
        assert_north_side(fmclp_client.solve(north_side(), url=service.url))
    assert len(service.requests) == 6
    assert len({request.headers["Idempotency-Key"] for request in service.requests} - {None}) == 1
    assert service.requests[5].time - service.requests[4].time >= 1


@pytest.mark.parametrize("status", [401, 404, 413, 500])
def test_other_refusals_are_not_retried(status):
    with (
        MockService((status, {"detail": "the cause"}, {})) as service,
        pytest.raises(fmclp_client.ApiError, match="the cause") as refusal,
    ):
        fmclp_client.solve(north_side(), url=service.url)
    assert (refusal.value.status, len(service.requests)) == (status, 1)
    assert pickle.loads(pickle.dumps(refusal.value)).problem == {"detail": "the cause"}


def test_a_service_that_asks_for_an_hour_is_unavailable():
    with (
        MockService((503, {"detail": "full"}, {"Retry-After": "3600"})) as service,
        pytest.raises(fmclp_client.ServiceUnavailable, match="full"),
    ):
        fmclp_client.solve(north_side(), url=service.url)


def test_with_no_service_the_error_says_how_to_start_one(monkeypatch):
    monkeypatch.setattr(_transport, "FIRST_CONTACT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(fmclp_client.ServiceUnavailable, match="`fmclp serve`") as failure:
            fmclp_client.solve(north_side(), url=f"http://me:s3cret@127.0.0.1:{deaf.getsockname()[1]}")
    assert "s3cret" not in str(failure.value)


def test_the_url_and_the_key_come_from_the_environment_and_a_large_body_is_compressed(monkeypatch):
    with MockService((202, finished_job(), {})) as service:
        monkeypatch.setenv("FMCLP_URL", service.url)
        monkeypatch.setenv("FMCLP_API_KEY", "the-key")
        fmclp_client.solve(instance := scattered(2000, 5, 0.1))
    (request,) = service.requests
    assert (request.headers["Authorization"], request.headers["Content-Encoding"]) == (
        "Bearer the-key",
        "gzip",
    )
    assert json.loads(gzip.decompress(request.body)) == {"instance": instance}


def test_fields_from_a_newer_service_do_no_harm():
    job = finished_job()
    for part in (
        job,
        job["progress"],
        job["result"],
        job["result"]["solutions"][0],
        job["result"]["runs"][0],
    ):
        part["novelty"] = [1]
    with MockService((202, job, {})) as service:
        result = fmclp_client.solve(north_side(), url=service.url)
    assert_north_side(result)
    assert result.to_dict() == job["result"]


def test_an_older_service_is_still_read():
    (*_, job) = json.loads((ROOT / "tests/fixtures/stored_jobs_format_1.json").read_text())["jobs"]
    with MockService((200, job, {}), (200, {"jobs": [job], "next": None}, {})) as service:
        client = fmclp_client.Client(service.url)
        read = client.job(job["id"])
        assert (read.metadata, read.webhook, client.jobs(metadata={"order": "1"})) == ({}, None, [])
    assert_north_side(read.wait())


def test_wait_goes_on_until_the_state_is_final():
    early = finished_job() | {"state": "running"}
    with MockService((202, early, {}), (200, finished_job() | {"state": "cancelled"}, {})) as service:
        job = fmclp_client.Client(service.url).submit(north_side())
        assert_north_side(job.wait())
    assert job.state == "cancelled"


def test_a_failed_job_raises_although_it_kept_its_plans():
    failed = finished_job() | {"state": "failed", "error": {"detail": "Lost."}}
    with (
        MockService((202, failed, {})) as service,
        pytest.raises(fmclp_client.JobFailed, match="Lost") as error,
    ):
        fmclp_client.solve(north_side(), url=service.url)
    assert_north_side(error.value.job.result)


@pytest.mark.parametrize("status", [301, 302, 303])
def test_a_redirect_that_would_drop_the_body_names_the_new_url(status):
    with MockService((202, finished_job(), {})) as new:
        moved = (status, {}, {"Location": f"{new.url}/v1/jobs"})
        with MockService(moved) as old, pytest.raises(fmclp_client.ApiError, match=new.url) as refusal:
            fmclp_client.solve(north_side(), url=old.url)
    assert (refusal.value.status, new.requests) == (status, [])


def test_a_redirect_that_keeps_the_body_is_followed():
    with (
        MockService((202, finished_job(), {})) as new,
        MockService((308, {}, {"Location": f"{new.url}/v1/jobs"})) as old,
    ):
        assert_north_side(fmclp_client.solve(north_side(), url=old.url))
    assert new.requests[0].body == old.requests[0].body


def test_a_tls_connection_that_breaks_is_tried_again_and_a_bad_certificate_is_not(tmp_path, monkeypatch):
    files = certificate(tmp_path)
    with MockService((202, finished_job(), {}), tls=files) as service, Relay(service.server_port) as relay:
        url = f"https://127.0.0.1:{relay.port}"
        with pytest.raises(fmclp_client.ServiceUnavailable, match="CERTIFICATE_VERIFY_FAILED"):
            fmclp_client.solve(north_side(), url=url)
        assert relay.connections == 1

        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(files[0]))
        relay.lose_reply_to = b"\x16\x03"  # the first message of the handshake
        assert_north_side(fmclp_client.solve(north_side(), url=url))
        assert relay.connections == 3


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_proxy_is_not_asked_for_this_machine(monkeypatch, host):
    with MockService((202, finished_job(), {})) as service, MockService((403, {}, {})) as proxy:
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("http_proxy", proxy.url)
        assert_north_side(fmclp_client.solve(north_side(), url=f"http://{host}:{service.server_port}"))
    assert proxy.requests == []
