"""Attempts, and what they leave to the next."""

import time
from dataclasses import replace

import pytest

from fmclp_worker.jobs.failures import is_bad_problem
from fmclp_worker.jobs.running import runner
from fmclp_worker.jobs.serialising import encode
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.model import errors
from tests.support.stored import SAVED


def saved_by_an_attempt(desk):
    lease = desk.claim()
    desk.leases.check_in(lease, renew=True, fields={"best": encode(SAVED), "spent": 40})
    return lease


def run(desk, monkeypatch, solve, closing=lambda: False):
    monkeypatch.setattr(runner, "solve", solve)
    runner.Runner(desk.redis, desk.settings, 1, closing).run_next_job("the-slot")


def raising(error):
    def solve(*_, **__):
        raise error

    return solve


def test_the_defaults_free_a_dead_workers_job_with_seconds_to_spare():
    settings = JobSettings()
    assert settings.lease_seconds + settings.round_seconds <= 7


def test_a_claim_or_a_finish_whose_reply_was_lost_can_be_sent_again(desk):
    first, _ = desk.submit("me"), desk.submit("me")
    lease = desk.leases.claim("slot")
    assert (desk.leases.claim("slot"), desk.job(first).attempts) == (lease, 1)
    desk.finish(lease), desk.finish(lease)
    assert desk.redis.hget("fmclp:totals", "succeeded") == b"1"


def test_a_lease_is_fenced_by_its_token_and_by_its_slot(desk):
    desk.submit("me")
    old = desk.claim()
    desk.lapse(old)
    new = desk.claim()
    for stale in (old, replace(new, slot=old.slot), replace(new, token=old.token)):
        assert desk.leases.check_in(stale, renew=True, fields={}) == "lost"
        assert not desk.leases.finish(stale, "failed", {}, 1)
    assert desk.leases.check_in(new, renew=True, fields={}) == "go_on"


def test_time_in_which_nobody_could_renew_is_not_held_against_a_lease(desk):
    job_id = desk.submit("me")
    desk.claim()
    desk.redis.zincrby("fmclp:leases", -60_000, job_id)  # as after a minute without Redis
    desk.redis.decrby("fmclp:swept", 60_000)
    assert desk.leases.sweep() == {}
    desk.redis.zincrby("fmclp:leases", -7_000, job_id)  # a worker may wait this long for an old address
    assert desk.leases.sweep() == {}
    desk.redis.zincrby("fmclp:leases", -6_000, job_id)
    assert desk.leases.sweep() == {job_id: "queued"}


@pytest.mark.parametrize(
    "end", ["cancelled in the queue", "cancelled under a dead worker", "out of attempts"]
)
def test_a_job_that_ends_without_a_worker_gives_its_saved_plans(desk, end):
    job_id = desk.submit("me")
    lease = saved_by_an_attempt(desk)
    if end == "out of attempts":
        assert [desk.lapse(lease), desk.lapse(desk.claim()), desk.lapse(desk.claim())][-1] == "failed"
    elif end == "cancelled in the queue":
        desk.lapse(lease)
        desk.store.cancel(job_id, "me")
    else:
        desk.store.cancel(job_id, "me")
        assert desk.lapse(lease) == "cancelled"
    result = desk.job(job_id).result
    assert (result.status, result.solutions) == ("cancelled", SAVED.solutions)
    assert [step.status for step in result.curve] == ["infeasible", "optimal", "cancelled"]


def test_an_attempt_starts_from_the_saved_plans_with_the_time_that_is_left(desk, monkeypatch):
    job_id = desk.submit("me")
    desk.lapse(saved_by_an_attempt(desk))

    def solve(*_, earlier, started, **__):
        return replace(earlier, status="time_limit", seconds=time.monotonic() - started)

    run(desk, monkeypatch, solve)
    job = desk.job(job_id)
    assert (job.state, job.result.solutions, 40 <= job.result.seconds < 100) == (
        "succeeded",
        SAVED.solutions,
        True,
    )
    assert desk.store.saved(job_id)[0] is None


@pytest.mark.parametrize(
    ("error", "kind", "bad"),
    [
        (errors.RulesClash("a and b"), "rules-clash", True),
        (errors.TargetOutOfReach("at most 80%"), "target-out-of-reach", True),
        (errors.StoppedWithoutPlan("keeps the rules", "time_limit"), "stopped-without-plan", False),
        (errors.LicenceError("expired"), "licence", False),
    ],
)
def test_each_failure_has_its_own_type(desk, monkeypatch, error, kind, bad):
    job_id = desk.submit("me")
    run(desk, monkeypatch, raising(error))
    job = desk.job(job_id)
    assert (job.state, job.result, job.error["detail"]) == ("failed", None, str(error))
    assert (job.error["type"], job.error["status"]) == (f"urn:fmclp:problem:{kind}", 422)
    assert is_bad_problem(job.error) == bad


def test_a_job_that_is_stopped_before_a_plan_is_handed_back_or_cancelled(desk, monkeypatch):
    job_id, stopped = desk.submit("me"), errors.StoppedWithoutPlan("keeps the rules", "cancelled")
    run(desk, monkeypatch, raising(stopped), closing=iter([False, True]).__next__)
    assert (desk.job(job_id).state, desk.job(job_id).attempts) == ("queued", 0)

    def cancelled(*_, should_stop, **__):
        desk.store.cancel(job_id, "me")
        while not should_stop():
            time.sleep(0.02)
        raise stopped

    run(desk, monkeypatch, cancelled)
    job = desk.job(job_id)
    assert (job.state, job.result, job.error["detail"]) == ("cancelled", None, str(stopped))
