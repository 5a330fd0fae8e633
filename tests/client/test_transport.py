import copy
import gzip
import json
import socket

import pytest

import fmclp_client
from fmclp_client import _transport
from fmclp_service.api.examples import EXAMPLES
from fmclp_service.schemas import dump_result
from fmclp_service.schemas.jobs import JobSchema
from tests.client.mock_service import HANG_UP, MockService
from tests.support.instances import north_side, scattered
from tests.support.jobs import assert_north_side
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
