"""The upgrade that the manual gives, from the real code of the last release."""

import io
import subprocess
import tarfile

import pytest
import requests

from tests.support.instances import endless, north_side
from tests.support.jobs import assert_north_side, job_keys, with_a_plan
from tests.support.shared import ROOT
from tests.support.stack import eventually


def use_release(stack, commit):
    """For the processes that start from now on."""
    code = subprocess.run(
        ["git", "archive", commit, "service", "worker"], cwd=ROOT, capture_output=True, check=False
    )
    if code.returncode:
        pytest.skip(f"this checkout lacks the commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(code.stdout)) as archive:
        archive.extractall(stack.folder, filter="data")
    stack.variables = {"PYTHONPATH": f"{stack.folder}/service:{stack.folder}/worker"}


def test_the_last_release_reads_new_jobs_and_refuses_those_with_a_new_field(stack):
    stack.start_redis()
    stack.start_worker()
    stack.start_api()
    plain = stack.client.submit(north_side(), curve={"budget": [100, 250]})
    worded = stack.client.submit(north_side(units={"cost": "EUR"}))
    assert worded.wait().status == plain.wait().status == "optimal"
    use_release(stack, "8439952")
    stack.start_api()
    earlier = stack.client.job(plain.id)
    assert (earlier.result.solutions, earlier.result.curve[1].adds) == (plain.result.solutions, None)
    assert earlier.solution().covered_demand == plain.result.best.covered_demand
    assert "format version 3" in requests.get(f"{stack.url}/v1/jobs/{worded.id}").json()["detail"]


def test_workers_first_and_then_the_api(stack):
    stack.start_redis()
    use_release(stack, "9ae90bd")
    old_worker, old_api = stack.start_worker(), stack.start_api()
    finished = stack.client.submit(north_side())
    finished.wait()
    running = with_a_plan(stack.client.submit(endless()))
    queued = [stack.client.submit(north_side()) for _ in range(3)]
    assert stack.redis.hget(f"fmclp:job:{running.id}", "format") == b"1"

    old_worker.kill()
    eventually(lambda: running.refresh().state == "queued")  # or a quick worker would take the others first
    stack.variables = {}
    stack.start_worker()
    with_a_plan(running, attempt=2)
    assert queued.pop().cancel().state == "cancelled"
    queued.append(stack.client.submit(north_side()))
    assert running.cancel().wait().status == "cancelled"
    for job in queued:
        assert_north_side(job.wait())

    old_api.kill()
    stack.start_api()
    for job in (finished, *queued):
        solutions = stack.client.job(job.id).result.to_dict()["solutions"]
        assert [solution["scenario_demand"] for solution in solutions] == [[70, 110, 170], [20, 100, 105]]
    for job in stack.client.jobs():
        job.delete()
    assert {key for key in job_keys(stack.redis) if key.startswith("fmclp:")} == set()
