"""Quotas, priorities and memory, on real processes."""

import resource
import sys

import pytest
import requests

import fmclp_client
from tests.support.instances import endless, hungry, north_side
from tests.support.jobs import assert_north_side, metrics, with_a_plan
from tests.support.stack import eventually, is_alive


def failure_of(job):
    with pytest.raises(fmclp_client.JobFailed):
        job.wait(100)
    assert (job.error["type"], job.attempts) == ("urn:fmclp:problem:out-of-memory", 1), job.error
    assert "smaller radius" in job.error["detail"]
    return job.error["detail"]


def test_a_quota_and_the_priorities_hold_across_apis_and_workers_and_through_a_kill(stack):
    keys = stack.folder / "keys.toml"
    keys.write_text('other = ["other"]\n[acme]\nkeys = ["acme"]\nmax_running = 1')
    stack.start_redis()
    workers, clients = [stack.start_worker() for _ in range(2)], []
    for _ in range(2):
        stack.start_api(api_keys_file=keys)
        clients.append(fmclp_client.Client(stack.url, "acme"))
    long = with_a_plan(clients[0].submit(endless(), priority=10))
    low, usual, high = (clients[n % 2].submit(north_side(), priority=p) for n, p in enumerate([-3, None, 5]))
    assert (high.priority, usual.priority, high.jobs_ahead, long.jobs_ahead) == (5, 0, 0, None)
    assert_north_side(fmclp_client.solve(north_side(), priority=-10, url=stack.url, api_key="other"))

    next(worker for worker in workers if long.id in worker.output).kill()
    with_a_plan(long, attempt=2)
    stack.start_worker().says("worker started")
    assert [job.refresh().jobs_ahead for job in (high, usual, low)] == [0, 1, 2]

    keys.write_text('acme = ["acme"]')
    assert_north_side(low.wait(60))
    assert high.refresh().started_at < usual.refresh().started_at < low.started_at
    assert long.refresh().state == "running"


@pytest.mark.parametrize("priority", [11, -11, 0.5, "5", True, None])
def test_a_wrong_priority_is_refused(served, priority):
    reply = requests.post(f"{served.url}/v1/jobs", json={"instance": north_side(), "priority": priority})
    assert [fault["pointer"] for fault in reply.json()["errors"]] == ["/priority"]


def test_a_job_that_passes_its_memory_fails_once_and_no_other_suffers(stack):
    stack.start_redis()
    worker = stack.start_worker(slots=2, job_memory_bytes=250_000_000)
    stack.start_api()
    beside = with_a_plan(stack.client.submit(endless()))
    assert metrics(stack.url)["fmclp_job_failures_total", "out-of-memory"] == 0

    assert "not started, since it cannot fit" in failure_of(stack.client.submit(hungry(16_000)))
    assert "allows one job 250 MB" in failure_of(stack.client.submit(hungry()))
    assert_north_side(stack.client.submit(north_side()).wait())
    assert (beside.refresh().state, beside.attempts) == ("running", 1)

    figures = metrics(stack.url)
    (name,) = (record["worker"] for record in worker.records if record["message"] == "worker started")
    assert figures["fmclp_job_failures_total", "out-of-memory"] == 2
    assert 5e7 < figures["fmclp_worker_memory_bytes", name] < figures["fmclp_worker_memory_limit_bytes", name]
    failures = [record for record in worker.records if record["message"] == "job failed"]
    assert [(record["level"], record["kind"]) for record in failures] == [("warning", "out-of-memory")] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a process that runs")
def test_a_job_that_the_system_refuses_memory_keeps_its_plans_and_leaves_a_fresh_process(stack):
    stack.start_redis()
    worker = stack.start_worker()
    stack.start_api()
    job = stack.client.submit(endless())
    saved = eventually(job.best_so_far)
    (slot,) = worker.popen.children()
    slot.rlimit(resource.RLIMIT_AS, (slot.memory_info().vms // 2, resource.RLIM_INFINITY))
    failure_of(job)
    assert (job.result.ideal_point >= saved.ideal_point, job.solution(0).feasible) == (True, True)
    assert_north_side(stack.client.submit(north_side()).wait())
    assert not is_alive(slot)
