"""`make soak`: many clients and two workers, while processes are killed at random. Loopback only."""

import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import click
import psutil

import fmclp_client
from benchmarks.measuring import check, heading, row
from tests.support.brute_force import BruteForce, exact
from tests.support.instances import tricky
from tests.support.jobs import job_keys, metrics
from tests.support.stack import Stack, eventually

_DISTINCT_INSTANCES = 100


@click.command()
@click.option("--jobs", default=1000, show_default=True)
@click.option("--clients", default=20, show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("--kill-every", default=3.0, show_default=True, help="Mean seconds between kills.")
def main(jobs, clients, seed, kill_every):
    """Runs twice: undisturbed, which shows throughput and memory, and then under kills."""
    instances = [tricky(seed + n) for n in range(_DISTINCT_INSTANCES)]
    fronts = [BruteForce(instance, 3).front for instance in instances]
    columns = ("kills", "jobs a second", "jobs run again", "MB of API and workers after each quarter")
    heading(f"{jobs:,} jobs from {clients} clients: none lost, made twice or wrong", *columns)
    for pause in (None, kill_every):
        with Stack(lease_seconds=3, api_processes=2) as stack:
            _soak(stack, instances, fronts, jobs, clients, _Killer(stack, seed, pause))


class _Killer:
    def __init__(self, stack, seed, pause):
        self.parts = [("Redis", stack.start_redis())]
        self.parts += [("worker", stack.start_worker()) for _ in range(2)] + [("API", stack.start_api())]
        self.kills, self._draw, self._pause = Counter(), random.Random(seed), pause
        self._due, self._order = time.monotonic() + 1, []

    def strike_if_due(self):
        if self._pause and time.monotonic() > self._due:
            self._order = self._order or self._draw.sample(self.parts, len(self.parts))
            name, process = self._order.pop()
            process.kill()
            process.start()
            self.kills[name] += 1
            self._due = time.monotonic() + self._pause * self._draw.uniform(0.5, 1.5)

    def megabytes(self):
        total = 0
        for process in (member for _, part in self.parts[1:] for member in part.family):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        return round(total / 1e6)


def _soak(stack, instances, fronts, jobs, clients, killer):
    def solve(number):
        case = number % len(instances)
        instance = instances[case] | {"name": str(number)}
        result = fmclp_client.solve(instance, method="complete", solver="highs", url=stack.url, timeout=300)
        return {tuple(map(exact, solution.covered_demand)) for solution in result.solutions} == fronts[case]

    eventually(lambda: metrics(stack.url)["fmclp_workers_live"] == 2)
    started, memory = time.monotonic(), []
    with ThreadPoolExecutor(clients) as pool:
        solving = [pool.submit(solve, number) for number in range(jobs)]
        while len(memory) < 4:
            if len(wait(solving, 0.2).done) >= jobs * (len(memory) + 1) / 4:
                memory.append(killer.megabytes())
            else:
                killer.strike_if_due()
    seconds = time.monotonic() - started

    check(all(future.result() for future in solving), "an answer differs from brute force")
    stored = stack.client.jobs()
    check(sorted(int(job.name) for job in stored) == list(range(jobs)), "a job was lost or made twice")
    check(metrics(stack.url)["fmclp_jobs_total", "succeeded"] == jobs, "a job ended twice")
    for job in stored:
        job.delete()
    check(all(stack.redis.ttl(key) != -1 for key in job_keys(stack.redis)), "a key stays in Redis for good")
    kills = ", ".join(f"{name} {count}" for name, count in sorted(killer.kills.items())) or "none"
    row(kills, jobs / seconds, sum(job.attempts > 1 for job in stored), ", ".join(map(str, memory)))


if __name__ == "__main__":
    main()
