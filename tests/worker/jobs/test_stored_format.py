"""Every release opens the jobs that an earlier one stored. Add a fixture for a new format; change none.

A fixture holds the Redis commands that rebuild a store. That of format 1 also has what the API then said
of its jobs, and tests/support/stored.py has what that of format 2 was made from.
"""

import base64
import json
from dataclasses import fields, is_dataclass, replace
from functools import partial

import numpy as np
import pytest
import requests

import fmclp_client
from fmclp_worker.jobs import codec
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.outbox import Attempt, Outbox
from fmclp_worker.jobs.record import Submission, Webhook
from fmclp_worker.jobs.serialising import decode, encode
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore
from fmclp_worker.model.options import Limit, Options
from fmclp_worker.model.result import Result
from tests.support.instances import north_side
from tests.support.stored import (
    FIXTURE_KEY,
    FULL,
    FULL_WITH_VEHICLES,
    OPTIONS,
    OPTIONS_WITH_VEHICLES,
    SAVED,
    SAVED_WITH_VEHICLES,
    cut_to,
    restore,
)

KEY_OWNER = "c9089ff15ae426ea514fc5c6f0b984a2"


def fetch(stack, job):
    return requests.get(
        f"{stack.url}/v1/jobs/{job['id']}", headers={"Authorization": f"Bearer {FIXTURE_KEY}"}
    )


def plain(value):
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return value.tolist() if isinstance(value, np.ndarray) else value


def test_jobs_of_format_1_open_whole_and_a_queued_one_runs(stack):
    stored = restore(stack, "stored_jobs_format_1.json")
    stack.start_api(api_keys=FIXTURE_KEY)
    client = fmclp_client.Client(stack.url, FIXTURE_KEY)
    assert cut_to([fetch(stack, job).json() for job in stored["jobs"]], stored["jobs"]) == stored["jobs"]
    queued, failed, succeeded = client.jobs()
    assert (queued.state, failed.state, succeeded.state) == ("queued", "failed", "succeeded")
    assert succeeded.solution(1).assignments[0].distance == (0.9, 1, 1.1)
    assert client.submit(north_side(), idempotency_key="first").id == succeeded.id

    stack.start_worker()
    result = queued.wait()
    assert (result.method, [run.rho for run in result.runs]) == ("complete", [0.01])
    assert {solution.open_sites: solution.covered_demand for solution in result.solutions} == {
        ("é", 3): (2, 3, 4, 5, 6, 7),
        (2, 3): (1, 3, 5, 5, 7, 9),
    }
    # The API of format 1 takes no field that it does not know, and may still be running.
    record, then = stack.redis.hgetall(f"fmclp:job:{queued.id}"), stored["jobs"][-1]
    written = json.loads(record[b"result"])
    assert (record[b"format"], written.keys()) == (b"1", then["result"].keys())
    assert written["solutions"][0].keys() == then["result"]["solutions"][0].keys()
    assert json.loads(record[b"progress"]).keys() == then["progress"].keys()

    store = JobStore(stack.redis, JobSettings())
    by_scenario = [
        [solution.scenario_demand for solution in store.get(job.id, KEY_OWNER).result.solutions]
        for job in (succeeded, queued)
    ]
    # East reaches c, at 1.9, in the likely and the best case. Listed distances cannot tell.
    assert by_scenario == [[(70, 110, 170), (20, 100, 105)], [None, None]]

    stack.redis.hset(f"fmclp:job:{then['id']}", "format", 1000)
    reply = fetch(stack, then)
    assert (reply.status_code, "format version 1000" in reply.json()["detail"]) == (503, True)


def test_a_job_that_was_running_under_format_1_runs_again(stack):
    job = restore(stack, "stored_jobs_format_1.json")["jobs"][0]
    stack.redis.zrem("fmclp:queued", job["id"])  # as that release claims it
    stack.redis.hset(f"fmclp:job:{job['id']}", mapping={"state": "running", "attempts": 1, "token": 1})
    stack.redis.zadd("fmclp:leases", {job["id"]: 0})
    leases = Leases(stack.redis, JobSettings())
    assert leases.sweep() == {job["id"]: "queued"}
    lease = leases.claim("slot")
    assert (lease.job_id, lease.token, lease.format) == (job["id"], 2, 1)


def test_jobs_of_format_2_open_whole(stack):
    ids, owner = restore(stack, "stored_jobs_format_2.json")["ids"], "owner-acme"
    store, leases = JobStore(stack.redis, JobSettings()), Leases(stack.redis, JobSettings())
    ended = store.get(ids["ended"], owner)
    assert (ended.result, ended.options) == (SAVED.stopped_as("time_limit"), OPTIONS)
    assert (ended.progress.best, ended.progress.bound) == (SAVED.ideal_point, SAVED.ideal_bound)
    assert ended.metadata == {"order": "4711", "step": "ended"}
    assert ended.webhook == Webhook("http://127.0.0.1:1/hook", "pending", 0)
    assert plain(store.inputs(ids["ended"])[0]) == plain(FULL)
    assert store.find_repeat(Submission(owner, "", "ended", "digest")) == ended
    assert [job.id for job in store.page(owner, None, [("step", "running")], 9, None)[0]] == [ids["running"]]

    assert (store.saved(ids["running"]), store.get(ids["running"], owner).result) == ((SAVED, 5.5), None)
    assert leases.claim("slot").job_id == ids["queued"]
    stack.redis.zadd("fmclp:webhooks", {owner: 0}, xx=True)  # whatever this machine's clock says
    outbox = Outbox(stack.redis)
    assert outbox.take(1, []) == Attempt(ids["ended"], owner, 1)
    assert base64.b64decode(outbox.secret(owner).removeprefix("whsec_")) == b"only for this fixture..."


@pytest.mark.parametrize(
    ("value", "encode", "decode"),
    [
        (FULL_WITH_VEHICLES, codec.encode_instance, codec.decode_instance),
        (OPTIONS_WITH_VEHICLES, encode, partial(decode, Options)),
        (SAVED_WITH_VEHICLES, encode, partial(decode, Result)),
    ],
    ids=["instance", "options", "result"],
)
def test_every_field_of_the_model_is_stored(value, encode, decode):
    assert plain(decode(bytes(encode(value)))) == plain(value)
    unused = [field.name for field in fields(value) if getattr(value, field.name) is field.default]
    assert set(unused) <= {"flattened_from", "geographic"}, "give the new field a value in stored.py"


def test_each_new_field_alone_makes_the_format_newer():
    def format_of(instance=FULL, options=OPTIONS):
        return codec.new_job_fields(instance, options, Submission("owner", "request"))["format"]

    marked = [
        replace(FULL.sites, **{name: np.array([True, False])})
        for name in ("existing", "excluded", "room", "vehicles")
    ]
    changes = [{name: 0} for name in ("add", "move", "close", "max_vehicles")]
    instances = [
        replace(FULL, **change)
        for change in (*changes, {"busy": np.zeros(3)}, *({"sites": sites} for sites in marked))
    ]
    options = [replace(OPTIONS, ties="nearest"), *(replace(OPTIONS, curve=(Limit(**it),)) for it in changes)]
    assert format_of() == b"2"
    assert {*map(format_of, instances), *(format_of(options=it) for it in options)} == {b"3"}


def test_a_priority_takes_the_newer_format(desk):
    jobs = [desk.submit("me", priority=priority) for priority in (0, -1)]
    assert [desk.redis.hget(f"fmclp:job:{job_id}", "format") for job_id in jobs] == [b"2", b"3"]


def test_a_damaged_job_says_so_and_harms_no_other(stack):
    stack.start_redis()
    stack.start_api()
    in_record, in_instance, sound = (stack.client.submit(north_side()) for _ in range(3))
    stack.redis.hset(f"fmclp:job:{in_record.id}", "options", '{"time_limit": "soon"}')
    stack.redis.lset(f"fmclp:job:{in_instance.id}:instance", 0, "PK")
    stack.start_worker()
    assert sound.wait().status == "optimal"
    assert [job.state for job in stack.client.jobs()] == ["succeeded", "failed"]
    with pytest.raises(fmclp_client.ApiError) as refusal:
        in_record.refresh()
    assert (
        refusal.value.problem["type"]
        == in_instance.refresh().error["type"]
        == "urn:fmclp:problem:damaged-job"
    )
    in_record.delete()
