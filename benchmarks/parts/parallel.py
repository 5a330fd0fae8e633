"""What a second thread gains on one job, and a second worker on a queue."""

from dataclasses import replace
from functools import partial

from benchmarks import checking
from benchmarks.measuring import check, heading, row, timed_solve
from benchmarks.parts.fronts import KINDS
from benchmarks.parts.records import PROOF_SECONDS, PROOFS
from fmclp_service.schemas import load_instance
from tests.support.stack import Stack

LONG_SECONDS = 1


def threads(bench):
    """The cases that are quick on one thread are summed up in the last row."""
    cities = bench.pick(["manhattan-crisp-p60-s0", "manhattan-card-p50-s0", *PROOFS])
    if not (names := bench.pick_seeded(KINDS) + cities):
        return
    heading("A second thread, in seconds", "case", "one", "two", "times sooner", "same result", "target")
    short, differing = [], []
    for name in names:
        solve = partial(
            timed_solve, load_instance(bench.document(name)), time_limit=bench.seconds(PROOF_SECONDS)
        )
        (one, alone), (two, paired) = solve(threads=1), solve(threads=2)
        if not alone.status == paired.status == "optimal":
            row(name, one, two, None, f"{alone.status}, {paired.status}", "1.5, yes")
            continue
        if not (is_same := replace(alone, seconds=0) == replace(paired, seconds=0)):
            differing.append(name)
        if one > LONG_SECONDS or not is_same:
            row(name, one, two, one / two, is_same, "1.5, yes")
        else:
            short.append((one, two))
    if short:
        one, two = map(sum, zip(*short, strict=True))
        row(f"the {len(short)} within {LONG_SECONDS} s", one, two, one / two, True, None)
    check(not differing, f"a second thread changes the result of {', '.join(differing)}")


def workers(bench):
    if names := bench.pick_seeded(KINDS):
        heading("A second worker, in seconds", "work", "one", "two", "times sooner")
        one, two = (_queue(bench, names, count) for count in (1, 2))
        row(f"{len(names)} cases of the benchmark set as a queue", one, two, one / two)


def _queue(bench, names, count):
    """The queue is filled first, so that sending and validating take no core from the workers."""
    with Stack() as stack:
        stack.start_redis()
        stack.start_api()
        jobs = [stack.client.submit(bench.document(name), solver="highs") for name in names]
        for _ in range(count):
            stack.start_worker()
        for name, job in zip(names, jobs, strict=True):
            checking.against_what_is_known(bench, name, job.wait())
    return (max(job.finished_at for job in jobs) - min(job.started_at for job in jobs)).total_seconds()
