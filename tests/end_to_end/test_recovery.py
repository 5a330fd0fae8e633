"""Each fault, on real processes."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

import fmclp_client
from tests.support.instances import endless, north_side, scattered
from tests.support.jobs import assert_north_side, metrics, with_a_plan
from tests.support.stack import eventually, free_port, is_alive


def started_jobs(*workers):
    return [r["job_id"] for worker in workers for r in worker.records if r["message"] == "job started"]


def slots_of(worker):
    return worker.popen.children()


def no_worse(later, earlier):
    ideal = zip(earlier.ideal_point, later.ideal_point, later.ideal_bound, earlier.ideal_bound, strict=True)
    return all(list(figures) == sorted(figures) for figures in ideal)


def test_a_job_outlives_its_worker_and_redis(stack, redis_kind):
    redis, worker = stack.start_redis(redis_kind), stack.start_worker(slots=2)
    api = stack.start_api()
    job = with_a_plan(stack.client.submit(endless()))

    family = worker.family
    worker.popen.kill()  # the main process alone
    eventually(lambda: not any(map(is_alive, family)))
    worker.start()
    with_a_plan(job, attempt=2)

    redis.kill()
    refused = requests.post(f"{stack.url}/v1/jobs", json={"instance": north_side()}, timeout=10)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    assert [requests.get(stack.url + path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert metrics(stack.url)["fmclp_redis_up"] == 0
    worker.says("cannot use Redis")
    redis.start()

    assert_north_side(fmclp_client.solve(north_side(), url=stack.url))
    assert (job.cancel().wait().status, job.attempts) == ("cancelled", 2)
    assert api.popen.poll() is worker.popen.poll() is None
    assert "s3cret" not in api.output + worker.output + refused.text


def test_a_worker_that_wakes_up_late_cannot_overwrite_the_attempt_that_went_on_from_its_plans(stack):
    stack.start_redis()
    sleeper = stack.start_worker()
    stack.start_api()
    job = stack.client.submit(endless())
    eventually(job.best_so_far)
    sleeper.signal_all(signal.SIGSTOP)
    eventually(lambda: job.refresh().state == "queued")
    saved = job.best_so_far()
    stack.redis.hset(f"fmclp:job:{job.id}", "spent", 599)  # as if it had run for that long
    stack.start_worker()
    result, finished_at = job.wait(100), job.finished_at
    assert (result.status, result.seconds >= 599, no_worse(result, saved)) == ("time_limit", True, True)

    sleeper.signal_all(signal.SIGCONT)
    sleeper.says("no longer this worker's")
    assert (job.refresh().result, job.finished_at, job.attempts) == (result, finished_at, 2)
    assert metrics(stack.url)["fmclp_jobs_total", "succeeded"] == 1


def test_a_lost_message_is_sent_again_and_no_job_runs_twice(stack, redis_kind):
    stack.start_redis(redis_kind)
    stack.start_api()
    long, short = stack.client.submit(endless(), time_limit=4), stack.client.submit(north_side())
    message = stack.redis.lindex("fmclp:calls", 0)
    assert stack.redis.delete("fmclp:calls") == 1
    worker = stack.start_worker(slots=2)
    assert_north_side(short.wait())
    stack.redis.rpush("fmclp:calls", message, message)  # and one that comes twice
    assert long.wait().status == "time_limit"  # it ran for several leases, with a free slot beside it
    assert short.finished_at < long.finished_at
    assert sorted(started_jobs(worker)) == sorted([long.id, short.id])


def test_three_lost_attempts_fail_the_job_and_the_worker_goes_on(stack):
    stack.start_redis()
    worker = stack.start_worker()
    stack.start_api()
    job = stack.client.submit(endless())
    saved = eventually(job.best_so_far)
    for attempt in (1, 2, 3):
        with_a_plan(job, attempt)
        (slot,) = slots_of(worker)
        slot.kill()  # as the kernel does when memory runs out
    with pytest.raises(fmclp_client.JobFailed, match="All 3 attempts were lost"):
        job.wait()
    assert (job.state, job.attempts, job.error["status"]) == ("failed", 3, 500)
    assert job.error["type"] == "urn:fmclp:problem:attempts-used-up"
    eventually(
        lambda: any("job failed" in it.output and "attempts-used-up" in it.output for it in stack.processes)
    )
    assert (job.result.status, job.solution(0).feasible) == ("cancelled", True)
    assert no_worse(job.result, saved)
    assert_north_side(stack.client.submit(north_side()).wait())


@pytest.mark.parametrize("receivers", ["main process", "every process"])
def test_sigterm_hands_jobs_back_at_no_cost(stack, receivers):
    stack.settings["lease_seconds"] = 600  # so that only the hand-back can free them
    stack.start_redis()
    worker = stack.start_worker(slots=2)
    stack.start_api()
    jobs = [with_a_plan(stack.client.submit(endless())) for _ in range(2)]
    family = worker.family
    if receivers == "every process":
        worker.signal_all(signal.SIGTERM)
    else:
        worker.popen.terminate()
    assert worker.popen.wait(30) == 0
    assert [(job.refresh().state, job.attempts) for job in jobs] == [("queued", 0)] * 2
    assert not any(map(is_alive, family))
    assert metrics(stack.url)["fmclp_workers_live"] == 0
    if receivers == "main process":
        saved = jobs[0].best_so_far()
        assert (saved.status, jobs[0].result) == ("running", None)
        assert (jobs[0].cancel().wait().status, jobs[0].result.solutions) == ("cancelled", saved.solutions)
        assert jobs[0].solution(0).feasible


def test_a_slot_that_is_silent_for_a_while_keeps_its_job_and_one_that_hangs_loses_it(stack):
    stack.start_redis()
    worker = stack.start_worker(lease_seconds=2)
    stack.start_api(lease_seconds=2)
    job = with_a_plan(stack.client.submit(endless()))
    (slot,) = slots_of(worker)
    slot.suspend()  # as in a long native call, which lets no other thread of it run
    its_own_lease = stack.redis.zscore("fmclp:leases", job.id)
    eventually(lambda: (stack.redis.zscore("fmclp:leases", job.id) or 0) > its_own_lease + 2500, 20)
    assert (job.refresh().state, job.attempts) == ("running", 1)
    eventually(lambda: job.refresh().state == "queued")


def test_a_frozen_redis_gets_503_and_all_comes_back(stack):
    redis = stack.start_redis()
    stack.start_worker()
    stack.start_api()
    assert_north_side(stack.client.submit(north_side()).wait())
    redis.signal_all(signal.SIGSTOP)
    assert (
        requests.post(f"{stack.url}/v1/jobs", json={"instance": north_side()}, timeout=30).status_code == 503
    )
    redis.signal_all(signal.SIGCONT)
    assert_north_side(stack.client.submit(north_side()).wait())


def test_solve_rides_out_kill_9_of_everything_and_makes_one_job(stack):
    serve = stack.serve(port=free_port())
    finished = stack.client.submit(north_side())
    finished.wait()
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(fmclp_client.solve, endless(), time_limit=3, url=stack.url)
        running = with_a_plan(eventually(lambda: stack.client.jobs(state="running"))[0])
        queued = stack.client.submit(scattered(30, 3, 0.2))
        serve.kill()
        serve.start()
        assert solving.result().status == "time_limit"
    assert queued.wait().status == "optimal"
    assert_north_side(stack.client.job(finished.id).result)
    assert [(job.id, job.attempts) for job in stack.client.jobs()] == [
        (queued.id, 1),
        (running.id, 2),
        (finished.id, 1),
    ]
