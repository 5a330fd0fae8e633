"""Whose job runs next."""

import random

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

    for step in range(700):
        action = draw.choices(["submit", "claim", "finish", "lapse", "cancel"], [6, 5, 3, 1, 1])[0]
        if action == "submit":
            waiting.append(job_id := desk.submit(draw.choice("aaaabbcde")))
            order[job_id] = step
        elif action == "claim" and waiting:
            lease = desk.claim()
            owner = desk.owners[lease.job_id]
            assert rank(owner) == min(rank(desk.owners[job_id]) for job_id in waiting)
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
        assert desk.redis.llen("fmclp:calls") == len(waiting)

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
