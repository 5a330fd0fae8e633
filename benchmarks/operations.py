"""What operators are promised: how soon a dead worker's job runs again, and a store that stays quick."""

import statistics
import time

import click

from benchmarks.measuring import check, heading, row, timed
from fmclp_worker.jobs.leases import Leases
from fmclp_worker.jobs.record import Quotas, Submission
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.store import JobStore
from fmclp_worker.model.options import Options
from tests.support.instances import endless
from tests.support.jobs import metrics, with_a_plan
from tests.support.stack import Stack, eventually
from tests.support.stored import PLAIN

_SAMPLES = 100


@click.command()
@click.option("--jobs", default=100_000, show_default=True, help="Waiting at the end.")
@click.option("--owners", default=1_000, show_default=True)
def main(jobs, owners):
    _dead_worker()
    _crowded_store(jobs, owners)


def _dead_worker():
    heading("Recovery at the default settings", "killed", "seconds until the job runs again")
    with Stack() as stack:
        stack.start_redis()
        workers = [stack.start_worker() for _ in range(2)]
        stack.start_api()
        eventually(lambda: metrics(stack.url)["fmclp_workers_live"] == len(workers), 300)
        job = with_a_plan(stack.client.submit(endless()))

        def recovery(victim):
            attempts, killed = job.attempts, time.monotonic()
            victim.kill()
            eventually(lambda: job.refresh().attempts > attempts)
            return time.monotonic() - killed

        idle, running = sorted(workers, key=lambda worker: job.id in _started_by(worker))
        row("one of two workers", recovery(running))
        with_a_plan(job, attempt=2)
        row("the only slot of the other", recovery(idle.popen.children()[0]))


def _started_by(worker):
    return [record["job_id"] for record in worker.records if record["message"] == "job started"]


def _crowded_store(jobs, owners):
    """Half of the jobs are one owner's, each has a priority, and every owner has a quota.

    Redis keeps no file, so that the disk does not hide the scripts.
    """
    heading("The store, median milliseconds", "waiting jobs", "owners", "a claim", "a search by metadata")
    with Stack() as stack:
        stack.start_redis(appendonly="no")
        settings, stored = JobSettings(max_unfinished_jobs=jobs, lease_seconds=3600), 0
        store, leases = JobStore(stack.redis, settings), Leases(stack.redis, settings)
        quotas = Quotas(max_running=2)
        for size in (2 * _SAMPLES, jobs):
            for n in range(stored, stored := size):
                owner = str(n // 2 % owners if n % 2 else 0)
                submission = Submission(
                    owner, metadata={"order": str(n)}, priority=n % 21 - 10, quotas=quotas
                )
                store.create(PLAIN, Options(), submission)
            searches = [
                timed(store.page, "0", None, [("order", str(2 * n))], 50, None) for n in range(_SAMPLES)
            ]
            check(all(len(found) == 1 for _, (found, _) in searches), "a search missed its job")
            claims = [timed(leases.claim, f"slot-{n}") for n in range(_SAMPLES)]
            for _, lease in claims:
                leases.release(lease)
            medians = (
                1000 * statistics.median(seconds for seconds, _ in runs) for runs in (claims, searches)
            )
            row(f"{size:,}", f"{min(owners, size // 2):,}", *medians)


if __name__ == "__main__":
    main()
