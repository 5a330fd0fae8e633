"""What a second thread gains on one job, and a second worker on a queue."""

from benchmarks.fronts import CASES, check_result
from benchmarks.measuring import heading, loaded, row, timed, timed_solve
from benchmarks.service import warm
from tests.support.shared import named_instance
from tests.support.stack import Stack


def run():
    heading("A second core, in seconds", "work", "one", "two", "gain")
    for label, names in {
        "the benchmark set": CASES,
        "Manhattan, crisp, 60 sites": ["manhattan-crisp-p60-s0"],
    }.items():
        instances = list(map(loaded, names))
        one, two = (sum(timed_solve(i, threads=threads)[0] for i in instances) for threads in (1, 2))
        row(f"threads: {label}", one, two, one / two)
    one, two = map(_queue, (1, 2))
    row("workers: the benchmark set as a queue", one, two, one / two)


def _queue(workers):
    instances = list(map(named_instance, CASES))
    with Stack() as stack:
        warm(stack, workers)
        submissions = (stack.client.submit(instance, solver="highs") for instance in instances)
        seconds, results = timed(lambda: [job.wait() for job in list(submissions)])
    for name, result in zip(CASES, results, strict=True):
        check_result(name, result)
    return seconds
