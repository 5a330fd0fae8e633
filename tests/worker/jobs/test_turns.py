"""Whose job runs next."""

import math
import random

from fmclp_worker.jobs.record import Quotas
from tests.support.jobs import commands_run, job_keys


def test_one_job_does_not_wait_for_another_owners_many(desk):
    many = [desk.submit("bulk") for _ in range(20)]
    assert desk.finish(desk.claim()) == many[0]
    single = desk.submit("single")
    assert [desk.finish(desk.claim()) for _ in range(20)] == [single, *many[1:]]
    assert desk.claim() is None


def test_an_owner_does_not_get_ahead_by_deleting_its_jobs(desk):
    bulk, served = [desk.submit("bulk") for _ in range(3)], []
    desk.submit("tidy")
    for _ in range(5):
        served.append(desk.owners[job_id := desk.finish(desk.claim())])
        if job_id not in bulk:
            desk.store.delete(job_id, "tidy")
            desk.submit("tidy")
    assert served == ["bulk", "tidy", "bulk", "tidy", "bulk"]


def test_every_claim_follows_the_rule_through_a_random_history(desk):
    draw, order, waiting, running, served = random.Random(1), {}, [], [], {}

    def rank(owner):
        return sum(desk.owners[lease.job_id] == owner for lease in running), served.get(owner, -1)

    def ready():
        most = {owner: quotas.max_running for owner, quotas in desk.quotas.items() if quotas.max_running}
        return [j for j in waiting if rank(desk.owners[j])[0] < most.get(desk.owners[j], math.inf)]

    for step in range(900):
        action = draw.choices(["submit", "claim", "finish", "lapse", "cancel", "cap"], [5, 6, 3, 1, 1, 1])[0]
        if action == "submit":
            priority = draw.choice([0, 0, 0, -10, 1, 10])
            waiting.append(job_id := desk.submit(draw.choice("aaaabbcde"), priority=priority))
            order[job_id] = -priority, step
        elif action == "cap":
            desk.quotas[draw.choice("abcde")] = Quotas(draw.choice([None, 1, 1, 2]))
            desk.store.set_quotas(desk.quotas)
        elif action == "claim" and not ready():
            assert desk.claim() is None
        elif action == "claim":
            lease = desk.claim()
            owner = desk.owners[lease.job_id]
            assert rank(owner) == min(rank(desk.owners[job_id]) for job_id in ready())
            assert lease.job_id in ready()
            assert lease.job_id == min((j for j in waiting if desk.owners[j] == owner), key=order.get)
            waiting.remove(lease.job_id)
            running.append(lease)
            served[owner] = step
        elif action == "cancel" and waiting:
            job_id = waiting.pop(draw.randrange(len(waiting)))
            desk.store.cancel(job_id, desk.owners[job_id])
        elif action in ("finish", "lapse") and running:
            lease = running.pop(draw.randrange(len(running)))
            if action == "finish":
                desk.finish(lease)
            elif desk.lapse(lease) == "queued":
                waiting.append(lease.job_id)
        assert desk.redis.llen("fmclp:calls") == len(ready())
        if step % 50 == 0:
            queue = sorted((j for j in waiting if desk.owners[j] == "a"), key=order.get)
            ahead = {job.id: job.jobs_ahead for job in desk.store.page("a", None, [], 1000, None)[0]}
            assert {j: n for j, n in ahead.items() if n is not None} == {j: n for n, j in enumerate(queue)}

    for job_id, owner in desk.owners.items():
        assert desk.store.delete(job_id, owner)
    assert job_keys(desk.redis) == set()


def test_the_work_of_a_claim_or_a_search_does_not_grow_with_the_owners_or_the_jobs(desk):
    def work():
        search = commands_run(desk.redis, lambda: desk.store.page("0", None, [("n", "0")], 50, None))
        return search, commands_run(desk.redis, lambda: desk.finish(desk.claim()))

    for n in range(5):
        desk.submit(str(n), metadata={"n": str(n)})
    work()  # loads the scripts
    few = work()
    for n in range(1, 1000):
        desk.submit(str(n if n % 2 else 0), metadata={"n": str(n)})
    many = work()
    assert (many[0], many[1] <= few[1] + 3) == (few[0], True)
