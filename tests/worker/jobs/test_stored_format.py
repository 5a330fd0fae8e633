"""Every release opens the jobs that an earlier one stored. Add a fixture for a new format; change none.

A fixture holds the Redis commands that rebuild a store, and what the API then said of its jobs.
"""

import base64
import json

import pytest
import requests

import fmclp_client
from tests.support.instances import north_side
from tests.support.shared import ROOT

KEY = "fixture-key"
STORED = json.loads((ROOT / "tests/fixtures/stored_jobs_format_1.json").read_text())


@pytest.fixture
def restored(stack):
    stack.start_redis()
    for command in STORED["commands"]:
        words = (base64.b64decode(word["base64"]) if isinstance(word, dict) else word for word in command)
        stack.redis.execute_command(*words)
    stack.start_api(api_keys=KEY)
    return stack


def fetch(stack, job):
    return requests.get(f"{stack.url}/v1/jobs/{job['id']}", headers={"Authorization": f"Bearer {KEY}"})


def test_jobs_of_format_1_open_whole_and_a_queued_one_runs(restored):
    client = fmclp_client.Client(restored.url, KEY)
    assert [fetch(restored, job).json() for job in STORED["jobs"]] == STORED["jobs"]
    queued, failed, succeeded = client.jobs()
    assert (queued.state, failed.state, succeeded.state) == ("queued", "failed", "succeeded")
    assert succeeded.solution(1).assignments[0].distance == (0.9, 1, 1.1)
    assert client.submit(north_side(), idempotency_key="first").id == succeeded.id

    restored.start_worker()
    result = queued.wait()
    assert (result.method, [run.rho for run in result.runs]) == ("complete", [0.01])
    assert {solution.open_sites: solution.covered_demand for solution in result.solutions} == {
        ("é", 3): (2, 3, 4, 5, 6, 7),
        (2, 3): (1, 3, 5, 5, 7, 9),
    }


def test_a_newer_format_is_not_guessed_at(restored):
    job = STORED["jobs"][-1]
    restored.redis.hset(f"fmclp:job:{job['id']}", "format", 1000)
    reply = fetch(restored, job)
    assert (reply.status_code, "format version 1000" in reply.json()["detail"]) == (503, True)
