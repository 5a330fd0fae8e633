"""What belongs to an owner: passing it on, its metadata and its calls back."""

from fmclp_worker.jobs.outbox import Attempt
from fmclp_worker.jobs.record import Submission
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore
from tests.support.jobs import job_keys
from tests.support.stack import eventually

HOOK = "a URL that is only stored"


def listed(desk, owner, *pairs, limit=1000, cursor=None):
    jobs, cursor = desk.store.page(owner, None, pairs, limit, cursor)
    return [job.id for job in jobs] + (
        listed(desk, owner, *pairs, limit=limit, cursor=cursor) if cursor else []
    )


def make_due(desk, job_id):
    desk.redis.zadd(f"fmclp:owner:{desk.owners[job_id]}:webhooks", {job_id: 0}, xx=True)
    desk.redis.zadd("fmclp:webhooks", {desk.owners[job_id]: 0}, xx=True)


def test_everything_passes_to_the_heir_and_nothing_stays_behind(desk):
    def submit(owner, key):
        return desk.submit(owner, idempotency_key=key, body_digest="d", metadata={"a": "b"}, webhook=HOOK)

    ended, running = submit("key", "ended"), submit("key", "both")
    desk.finish(desk.claim())
    lease, secret = desk.claim(), desk.outbox.secret("key")
    queued = [submit("key", "queued"), submit("heir", "both"), *(desk.submit("key") for _ in range(510))]
    desk.store.pass_on("key", "heir")

    assert not desk.redis.keys("fmclp:owner:key:*")
    assert (desk.store.get(ended, "key"), desk.outbox.secret("heir")) == (None, secret)
    assert listed(desk, "heir", limit=100)[::-1] == [ended, running, *queued]
    assert listed(desk, "heir", ("a", "b"), limit=3)[::-1] == [ended, running, *queued[:2]]
    repeats = [desk.store.find_repeat(Submission("heir", "", key, "d")).id for key in ("ended", "both")]
    assert repeats == [ended, queued[1]]
    assert desk.redis.pttl(desk.redis.hget(f"fmclp:job:{ended}", "idempotency_key")) > 0
    assert desk.outbox.take(60, []) == Attempt(ended, "heir", 1)
    assert [desk.finish(lease), *(desk.finish(desk.claim()) for _ in range(3))] == [running, *queued[:3]]
    assert desk.redis.scard("fmclp:owner:heir:open") == len(queued) - 3

    for job_id in desk.owners:
        assert desk.store.delete(job_id, "heir")
    assert job_keys(desk.redis) == set()


def test_a_job_that_expires_leaves_no_key_behind(desk):
    desk.store = JobStore(desk.redis, JobSettings(retention_seconds=0.001))
    mine, _ = (desk.submit(owner, metadata={"a": "b", "c": "d"}, webhook=HOOK) for owner in ("me", "you"))
    assert listed(desk, "me", ("a", "b")) == [mine]
    desk.finish(desk.claim()), desk.finish(desk.claim())
    eventually(lambda: desk.leases.sweep() or not job_keys(desk.redis))


def test_a_call_is_owed_from_the_step_that_ends_the_job_however_it_ends(desk):
    ids = [desk.submit("me", webhook=HOOK) for _ in range(3)]
    desk.submit("me")
    assert desk.outbox.take(60, []) is None
    desk.finish(desk.claim())
    assert [desk.lapse(desk.claim()) for _ in range(3)][-1] == "failed"
    desk.store.cancel(ids[2], "me")
    desk.finish(desk.claim())
    assert {attempt.job_id for attempt in iter(lambda: desk.outbox.take(60, []), None)} == set(ids)


def test_a_call_is_tried_with_growing_pauses_for_a_day(desk):
    job_id = desk.submit("me", webhook=HOOK)
    desk.store.cancel(job_id, "me")
    pauses = []
    for _ in range(15):
        assert desk.outbox.settle(desk.outbox.take(60, []), delivered=False) == "pending"
        pauses.append(desk.redis.zscore("fmclp:webhooks", "me") / 1000 - desk.redis.time()[0])
        make_due(desk, job_id)
    assert pauses[4:13] == sorted(pauses[4:13])
    assert (pauses[0] <= 2, 2800 < pauses[-1] <= 3601) == (True, True)

    desk.redis.hincrby(f"fmclp:job:{job_id}", "finished_at", -24 * 3600 * 1000)
    assert desk.outbox.settle(desk.outbox.take(60, []), delivered=False) == "failed"
    assert (desk.job(job_id).webhook.attempts, desk.redis.keys("*webhooks")) == (16, [])


def test_a_sender_that_dies_loses_no_call_and_one_that_is_late_undoes_nothing(desk):
    job_id = desk.submit("me", webhook=HOOK)
    desk.store.cancel(job_id, "me")
    late = desk.outbox.take(0.001, [])
    again = eventually(lambda: desk.outbox.take(60, []))
    assert (
        desk.outbox.settle(again, delivered=True) == desk.outbox.settle(late, delivered=False) == "delivered"
    )
    assert desk.redis.keys("*webhooks") == []


def test_deleting_the_job_ends_its_calls(desk):
    job_id = desk.submit("me", webhook=HOOK)
    desk.store.cancel(job_id, "me")
    attempt = desk.outbox.take(0.001, [])
    desk.store.delete(job_id, "me")
    assert (desk.outbox.settle(attempt, delivered=False), job_keys(desk.redis)) == ("deleted", set())
