"""What a second thread gains on one job, and a second worker on a queue."""

from benchmarks.fronts import CASES, check_result
from benchmarks.measuring import heading, loaded, row, timed_solve
from tests.support.shared import named_instance
from tests.support.stack import Stack


def run():
    heading("A second core, in seconds", "work", "one", "two", "gain")
    for label, names in {
        "the benchmark set": CASES,
        "Manhattan, crisp, 60 sites": ["manhattan-crisp-p60-s0"],
    }.items():
        # By turns, so that a drift in the machine's speed falls on both.
        turns = [[timed_solve(instance, threads=n)[0] for n in (1, 2)] for instance in map(loaded, names)]
        one, two = map(sum, zip(*turns, strict=True))
        row(f"threads: {label}", one, two, one / two)
    one, two = map(_queue, (1, 2))
    row("workers: the benchmark set as a queue", one, two, one / two)


def _queue(workers):
    """The queue is filled first, so that sending and validating take no core from the workers."""
    with Stack() as stack:
        stack.start_redis()
        stack.start_api()
        jobs = [stack.client.submit(named_instance(name), solver="highs") for name in CASES]
        for _ in range(workers):
            stack.start_worker()
        for name, job in zip(CASES, jobs, strict=True):
            check_result(name, job.wait())
    return (max(job.finished_at for job in jobs) - min(job.started_at for job in jobs)).total_seconds()
