"""A Redis that somebody else runs: full, replaced, far away, or with few rights."""

import re

import pytest
import requests

import fmclp_client
from tests.support.instances import endless, north_side
from tests.support.jobs import assert_north_side, job_keys, metrics, with_a_plan
from tests.support.mock_service import OK, MockService
from tests.support.network import RedisPair, Relay
from tests.support.shared import ROOT
from tests.support.stack import Stack, eventually


@pytest.fixture
def stack():
    """With leases of the default length: none is meant to lapse here."""
    with Stack() as stack:
        yield stack


def post(stack):
    return requests.post(f"{stack.url}/v1/jobs", json={"instance": north_side()}, timeout=30)


def test_a_full_redis_refuses_new_jobs_and_finishes_those_it_has(stack, redis_kind):
    stack.start_redis(redis_kind)
    with MockService(OK) as receiver:
        stack.start_api(webhook_origins=receiver.url)
        long = stack.client.submit(endless())
        queued = [
            stack.client.submit(north_side(), webhook=receiver.url, idempotency_key=key) for key in "ab"
        ]
        stack.redis.config_set("maxmemory", 1)
        stack.redis.script_flush()
        refused = post(stack)
        assert (refused.status_code, "Retry-After" in refused.headers) == (503, True)
        assert stack.client.submit(north_side(), webhook=receiver.url, idempotency_key="a").id == queued[0].id

        stack.start_worker()
        assert with_a_plan(long).cancel().wait().solutions[0].open_sites
        long.delete()
        for job in queued:
            assert_north_side(job.wait())
        eventually(lambda: [job.webhook["state"] for job in stack.client.jobs()] == ["delivered"] * 2)
    stack.redis.config_set("maxmemory", 0)
    assert post(stack).status_code == 202


def test_after_a_failover_all_reconnect_and_go_on(stack, redis_kind):
    with RedisPair(stack, redis_kind) as pair:
        stack.start_worker(slots=2)
        stack.start_api()
        long = with_a_plan(stack.client.submit(endless()))
        assert_north_side(stack.client.submit(north_side()).wait())
        pair.fail_over()
        assert_north_side(stack.client.submit(north_side()).wait(60))
        pair.relay.cut()
        assert_north_side(stack.client.submit(north_side()).wait(60))
        assert (long.cancel().wait(60).status, long.attempts) == ("cancelled", 1)


def test_a_stored_job_is_answered_with_202_although_the_reply_of_redis_is_lost(stack):
    server = stack.start_redis()
    with Relay(server.port) as relay:
        stack.start_api(redis_url=f"redis://:s3cret-of-redis@127.0.0.1:{relay.port}")
        assert post(stack).status_code == 202  # and Redis knows the script
        relay.lose_reply_to = b"retention_ms"
        reply = post(stack)
        assert (relay.lose_reply_to, reply.status_code) == (None, 202)

        relay.lose_reply_to = b"HMGET"  # the read that follows
        waited = requests.post(f"{stack.url}/v1/jobs?wait=0.1", json={"instance": north_side()})
        assert (relay.lose_reply_to, waited.status_code) == (None, 202)
        assert [job.id for job in stack.client.jobs()][:2] == [waited.json()["id"], reply.json()["id"]]
        assert metrics(stack.url)["fmclp_queue_depth"] == 3


@pytest.mark.parametrize("channels", [True, False], ids=["as in the manual", "without channels"])
def test_the_least_acl_of_the_manual_serves_with_any_options_in_the_url(stack, channels):
    manual = (ROOT / "docs/operations.md").read_text()
    rules = re.search(r"ACL SETUSER (fmclp on >PASSWORD .*?)```", manual, re.DOTALL)[1].split()
    server = stack.start_redis()
    stack.redis.execute_command("ACL", "SETUSER", *(rule for rule in rules if channels or rule[0] != "&"))
    options = "db=2&username=fmclp&password=PASSWORD&socket_timeout=1.5&client_name=us&decode_responses=1"
    stack.settings["redis_url"] = f"redis://127.0.0.1:{server.port}?{options}&protocol={2 + channels}"
    (keys := stack.folder / "keys.toml").write_text('acme = ["key"]')
    with MockService(OK) as receiver:
        stack.start_worker()
        stack.start_api(api_keys_file=keys, webhook_origins=receiver.url)
        client = fmclp_client.Client(stack.url, "key")
        job = client.submit(north_side(), metadata={"a": "b"}, webhook=receiver.url)
        assert_north_side(job.wait())
        eventually(lambda: client.jobs(metadata={"a": "b"})[0].webhook["state"] == "delivered")
    assert (job.solution(0).feasible, metrics(stack.url)["fmclp_jobs_total", "succeeded"]) == (True, 1)
    assert with_a_plan(client.submit(endless())).cancel().wait().status == "cancelled"
    job.delete()
    assert (job_keys(stack.redis), stack.redis.info("keyspace").keys()) == (set(), {"db2"})
    denied = {(entry["reason"], entry["object"]) for entry in stack.redis.acl_log()}
    denied -= {("command", "client|setinfo")}  # redis-py tries it, and Redis 7.0 could not grant it
    assert {reason for reason, _ in denied} == (set() if channels else {"channel"}), denied
