"""`make soak`: several owners' jobs and webhooks, while everything around them fails."""

import json
import random
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import UTC, datetime

import click
import standardwebhooks

import fmclp_client
from benchmarks.faults import FLOODER, FLOODERS_TABLE, TroubledService
from benchmarks.measuring import check, heading, row
from benchmarks.packet_filter import PacketFilter, enter_namespace
from tests.support.brute_force import BruteForce, exact
from tests.support.instances import tricky
from tests.support.jobs import job_keys, metrics
from tests.support.mock_service import OK, MockService
from tests.support.network import RedisPair
from tests.support.stack import Stack, eventually

_DISTINCT_INSTANCES = 100
_OWNERS = [f"owner-{n}" for n in range(5)]
_MOST_GROWTH = 1.1


@click.command()
@click.option("--jobs", default=20_000, show_default=True)
@click.option("--clients", default=20, show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("--fault-every", default=5.0, show_default=True, help="Mean seconds between faults.")
def main(jobs, clients, seed, fault_every):
    """One API and one worker are killed again and again. Another of each is not, and shows the memory."""
    enter_namespace()
    instances = [tricky(seed + n, sites=6, points=8) for n in range(_DISTINCT_INSTANCES)]
    with Stack() as stack, RedisPair(stack, relay=PacketFilter) as pair, MockService(OK) as receiver:
        keys = stack.folder / "keys.toml"
        keys.write_text("".join(f'{name} = ["{name}"]\n' for name in _OWNERS) + FLOODERS_TABLE)
        stack.settings |= {"api_keys_file": keys, "webhook_origins": receiver.url}
        service = TroubledService(stack, pair, receiver, random.Random(seed), fault_every)
        seconds, memory = _run(service, instances, jobs, clients)
        again, repeats = _audit(service, jobs)
    columns = (
        "faults",
        "jobs a second",
        "jobs run again",
        "calls repeated",
        "flood: taken, refused",
        "MB after each quarter",
    )
    heading(
        f"{jobs:,} jobs of {len(_OWNERS)} owners: none lost, made twice or wrong, and no call lost", *columns
    )
    faults = ", ".join(f"{name} {count}" for name, count in sorted(service.faults.items())) or "none"
    row(
        faults,
        jobs / seconds,
        again,
        repeats,
        f"{service.flood[202]:,}, {service.flood[429]:,}",
        ", ".join(map(str, memory)),
    )
    check(memory[-1] <= _MOST_GROWTH * memory[0], "the memory grows")


def _run(service, instances, jobs, clients):
    fronts, done = [BruteForce(instance, 3).front for instance in instances], []

    def submit_and_wait(first):
        client = fmclp_client.Client(service.urls[first % 2], _OWNERS[first % len(_OWNERS)])
        for number in range(first, jobs, clients):
            case, more = (
                number % len(instances),
                {"metadata": {"n": str(number)}, "webhook": service.receiver.url},
            )
            result = client.submit(instances[case], method="complete", solver="highs", **more).wait(300)
            found = {tuple(map(exact, solution.covered_demand)) for solution in result.solutions}
            done.append(found == fronts[case] and result.complete)

    started, memory = time.monotonic(), []
    with ThreadPoolExecutor(clients) as pool:
        running = [pool.submit(submit_and_wait, first) for first in range(clients)]
        while wait(running, 0.2).not_done:
            if len(memory) < 3 and len(done) >= jobs * (len(memory) + 1) / 4:
                memory.append(service.megabytes())
                print(f"{len(done):,} jobs after {time.monotonic() - started:.0f} s", file=sys.stderr)
            service.strike_if_due()
    for client in running:
        client.result()
    check(len(done) == jobs and all(done), "an answer differs from brute force")
    return time.monotonic() - started, [*memory, service.megabytes()]


def _audit(service, jobs):
    """How many jobs ran more than once, and how many calls were repeats."""
    stack, clients = service.stack, [fmclp_client.Client(service.urls[1], name) for name in _OWNERS]
    eventually(lambda: not stack.redis.exists("fmclp:webhooks"), 300)
    stored = [
        (job, secret) for client in clients for secret in [client.webhook_secret()] for job in client.jobs()
    ]
    check(
        sorted(int(job.metadata["n"]) for job, _ in stored) == list(range(jobs)),
        "a job was lost or made twice",
    )
    flooder = fmclp_client.Client(service.urls[1], FLOODER)
    eventually(lambda: not stack.redis.exists("fmclp:waiting", "fmclp:leases"), 300)
    flooded = flooder.jobs()
    check(service.flood[202] <= len(flooded) <= service.flood[202] + service.flood[503], "a job of a flood")
    check(metrics(stack.url)["fmclp_jobs_total", "succeeded"] == jobs + len(flooded), "a job ended twice")

    calls = defaultdict(list)
    for call in service.receiver.requests:
        calls[json.loads(call.body)["data"]["id"]].append(call)
    check(calls.keys() == {job.id for job, _ in stored}, "a call was lost")
    for job, secret in stored:
        check(job.webhook["state"] == "delivered", "a call was given up")
        check(len({call.headers["webhook-id"] for call in calls[job.id]}) == 1, "a call changed its id")
        check(all(_is_signed(call, secret) for call in calls[job.id]), "a call has a wrong signature")

    with ThreadPoolExecutor(2 * len(clients)) as pool:
        list(pool.map(fmclp_client.Job.delete, [*flooded, *(job for job, _ in stored)]))
    check(all(stack.redis.ttl(key) != -1 for key in job_keys(stack.redis)), "a key stays in Redis for good")
    return sum(job.attempts > 1 for job, _ in stored), len(service.receiver.requests) - jobs


def _is_signed(call, secret):
    """Not by `verify`, which takes no call that is older than five minutes."""
    sent = datetime.fromtimestamp(int(call.headers["webhook-timestamp"]), UTC)
    signature = standardwebhooks.Webhook(secret).sign(call.headers["webhook-id"], sent, call.body.decode())
    return signature == call.headers["webhook-signature"]


if __name__ == "__main__":
    main()
