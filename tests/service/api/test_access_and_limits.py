import gzip
import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor, as_completed
from urllib.parse import urlsplit

import pytest
import requests

import fmclp_client
from tests.support.instances import north_side, scattered
from tests.support.jobs import job_keys, metrics
from tests.support.shared import ROOT
from tests.support.stack import Stack

MANUAL = (ROOT / "docs/api.md").read_text()
KEYS = [f"secret-key-{n}" for n in range(5)]
LIMITS = {"max_body_bytes": 50_000, "max_unfinished_jobs": 2, "max_covering_pairs": 100, "max_long_polls": 2}


@pytest.fixture(scope="module")
def guarded():
    """An API with keys and small limits, and no worker."""
    with Stack(api_keys=", ".join(KEYS), **LIMITS) as stack:
        stack.start_redis()
        stack.api = stack.start_api()
        yield stack


def call(stack, method, path, key=KEYS[0], headers=None, **more):
    headers = (headers or {}) | ({"Authorization": f"Bearer {key}"} if key else {})
    return requests.request(method, stack.url + path, headers=headers, timeout=60, **more)


def problem(reply):
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert reply.json()["status"] == reply.status_code
    kind = reply.json()["type"].removeprefix("urn:fmclp:problem:")
    assert re.search(rf"\| [^|]*{reply.status_code}[^|]*\| [^|]*`{kind}`", MANUAL), kind
    return reply.status_code, reply.json()["detail"]


def operations(stack):
    paths = call(stack, "GET", "/openapi.json", key=None).json()["paths"]
    return [(method, path) for path in paths for method in paths[path]]


@pytest.mark.parametrize("key", [None, "wrong", KEYS[0][:-1], KEYS[0] + "0", "clé"])
def test_every_v1_route_needs_a_key_and_no_other_does(guarded, key):
    for method, path in operations(guarded):
        reply = call(guarded, method, path.format(id="0" * 32, n=0), key)
        assert reply.status_code == (401 if path.startswith("/v1") else 200)
        assert reply.ok or reply.headers["WWW-Authenticate"] == "Bearer"


def test_a_key_sees_only_its_own_jobs(guarded):
    mine, theirs = (fmclp_client.Client(guarded.url, key) for key in KEYS[1:3])
    job = mine.submit(north_side(), idempotency_key="shared")
    for method, path in operations(guarded):
        if "{id}" in path:
            assert problem(call(guarded, method, path.format(id=job.id, n=0), KEYS[2]))[0] == 404
    assert (theirs.jobs(), job.refresh().state) == ([], "queued")
    assert theirs.submit(north_side(), idempotency_key="shared").id != job.id
    stored = b"".join(path.read_bytes() for path in guarded.folder.glob("appendonlydir/*"))
    assert job.id.encode() in stored
    assert "secret-key" not in stored.decode(errors="replace") + guarded.api.output


def test_unfinished_jobs_are_limited_per_key(guarded):
    replies = [call(guarded, "POST", "/v1/jobs", KEYS[3], json={"instance": north_side()}) for _ in range(3)]
    assert [reply.status_code for reply in replies] == [202, 202, 429]
    assert replies[2].headers["Retry-After"] == "5"
    call(guarded, "POST", replies[0].headers["Location"] + "/cancel", KEYS[3])
    assert call(guarded, "POST", "/v1/jobs", KEYS[3], json={"instance": north_side()}).status_code == 202


def test_long_polls_past_the_cap_are_answered_at_once(guarded):
    job = fmclp_client.Client(guarded.url, KEYS[4]).submit(north_side())
    with ThreadPoolExecutor(6) as pool:
        polls = as_completed(
            pool.submit(call, guarded, "GET", f"/v1/jobs/{job.id}?wait=30", KEYS[4]) for _ in range(6)
        )
        assert [next(polls).result().json()["state"] for _ in range(4)] == ["queued"] * 4
        job.cancel()
        assert [poll.result().json()["state"] for poll in polls] == ["cancelled"] * 2


GZIP = {"Content-Encoding": "gzip"}
REFUSALS = {
    "large": (b" " * 50_001, {}, 413, "limit of 50,000 bytes"),
    "large, in chunks": (iter([b" " * 30_000] * 2), {}, 413, "limit of 50,000 bytes"),
    "unpacks large": (gzip.compress(b" " * 10**7), GZIP, 413, "after decompression"),
    "not gzip": (b"{}", GZIP, 400, "not valid gzip"),
    "cut gzip": (gzip.compress(b"{}")[:-5], GZIP, 400, "not valid gzip"),
    "brotli": (b"{}", {"Content-Encoding": "br"}, 415, "gzip"),
    "empty": (b"", {}, 400, "line 1, column 1"),
    "broken": (b'{\n "instance": ]', {}, 400, "line 2, column 14"),
    "deep": (b"[" * 33 + b"]" * 33, {}, 400, "nested more than 32 deep"),
    "a list": (b"[]", {}, 422, "must be a JSON object"),
    "not wrapped": (json.dumps(north_side()), {}, 422, "Wrap the instance"),
    "invalid": (json.dumps({"instance": north_side(radius=-1)}), {}, 422, "/instance/radius: -1 is negative"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refused_body_gets_a_problem_and_queues_nothing(guarded, case):
    body, headers, status, cause = REFUSALS[case]
    before = job_keys(guarded.redis)
    told = problem(call(guarded, "POST", "/v1/jobs", data=body, headers=headers))
    assert (told[0], cause in told[1]) == (status, True), told
    assert job_keys(guarded.redis) == before


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/v2", 404),
        ("PUT", "/v1/jobs", 405),
        ("GET", "/v1/jobs/x:instance", 404),
        ("GET", "/v1/jobs?limit=0", 422),
        ("GET", "/v1/jobs?metadata=order", 422),
        ("GET", "/v1/jobs?cursor=%2Binf", 422),
        ("GET", f"/v1/jobs/{'0' * 32}?wait=nan", 422),
        ("GET", "/v1/jobs?" + "x" * 9000, 414),
    ],
)
def test_every_other_error_is_a_problem_too(guarded, method, path, status):
    assert problem(call(guarded, method, path))[0] == status


def test_a_request_that_is_not_http_gets_a_problem(guarded):
    with socket.create_connection(("127.0.0.1", urlsplit(guarded.url).port)) as connection:
        connection.sendall(b"hello\r\n\r\n")
        assert b"application/problem+json" in connection.recv(4096)


def test_an_evaluation_with_too_many_covering_pairs_is_refused(guarded):
    body = {"instance": scattered(30, 5, 2), "open_sites": [0, 1, 2, 3]}
    status, detail = problem(call(guarded, "POST", "/v1/evaluations", json=body))
    assert (status, "More than 100 pairs" in detail) == (422, True)


def test_a_small_request_with_a_huge_radius_fails_before_the_pairs_are_built(served):
    with pytest.raises(fmclp_client.JobFailed, match="More than 50,000,000 pairs") as failure:
        served.client.submit(scattered(20_000, 5, 2)).wait()
    assert failure.value.job.attempts == 1
    (serve, *_), job_id = served.processes, failure.value.job.id
    serve.says(f"job failed.*{job_id}")
    (told,) = (it for it in serve.records if (it["message"], it.get("job_id")) == ("job failed", job_id))
    assert (told["level"], told["kind"], "owner" in told) == ("warning", "too-many-pairs", True)
    assert "50,000,000 pairs" in told["cause"]
    assert told["seconds"] > 0


def test_logs_are_json_with_the_request_and_the_job(served):
    headers = {"X-Request-ID": "trace-me"}
    job = requests.post(f"{served.url}/v1/jobs?wait=30", json={"instance": north_side()}, headers=headers)
    serve = served.processes[0]
    serve.says("job succeeded.*trace-me")
    told = {
        record["message"]: record["job_id"]
        for record in serve.records
        if record.get("request_id") == "trace-me"
    }
    assert told == dict.fromkeys(
        ["job accepted", "job started", "job succeeded", "request"], job.json()["id"]
    )
    assert job.headers["X-Request-ID"] == "trace-me"


def test_metrics_add_up_over_the_api_processes(served):
    before = metrics(served.url)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: fmclp_client.solve(north_side(), url=served.url), range(24)))
    accepted = "fmclp_http_requests_total", "POST", "/v1/jobs", "202"
    for after in (metrics(served.url) for _ in range(6)):
        for name in (accepted, ("fmclp_jobs_total", "succeeded"), "fmclp_solve_seconds_count"):
            assert after[name] - before.get(name, 0) == 24
        assert (after["fmclp_workers_live"], after["fmclp_queue_depth"]) == (2, 0)
