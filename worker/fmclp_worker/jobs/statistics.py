"""Figures on the whole service. They live in Redis, so every API process tells the same."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, get_args

from redis import Redis

from fmclp_worker.jobs.record import FinalState

SOLVE_BUCKETS = (0.1, 0.5, 1.0, 5.0, 15.0, 60.0, 300.0, 1800.0, math.inf)


class Memory(NamedTuple):
    """Of a worker, in bytes."""

    used: int
    limit: int  # of its container, or else its machine


@dataclass(frozen=True)
class Statistics:
    queued: int
    oldest_queued_seconds: float
    running: int
    live_workers: int
    worker_memory: dict[str, Memory]
    outcomes: dict[str, int]
    failures: dict[str, int]  # by kind
    solve_seconds: float
    solves_within: dict[float, int]  # cumulative


def read_statistics(redis: Redis) -> Statistics:
    reads = redis.pipeline(transaction=False)
    reads.time()
    reads.zcard("fmclp:waiting")
    reads.zrange("fmclp:waiting", 0, 0, withscores=True)
    reads.zcard("fmclp:leases")
    reads.zrange("fmclp:workers", 0, -1, withscores=True)
    reads.hgetall("fmclp:totals")
    reads.hgetall("fmclp:memory")
    (seconds, microseconds), queued, oldest, running, workers, stored_totals, memory = reads.execute()
    now = 1000 * seconds + microseconds / 1000
    totals = {name.decode(): float(value) for name, value in stored_totals.items()}
    counts = accumulate(int(totals.get(f"within:{bucket}", 0)) for bucket in SOLVE_BUCKETS)
    live = [worker for worker, until in workers if until > now]
    return Statistics(
        queued=queued,
        oldest_queued_seconds=max(now - oldest[0][1], 0) / 1000 if oldest else 0,
        running=running,
        live_workers=len(live),
        worker_memory={it.decode(): Memory(*map(int, memory[it].split())) for it in live if it in memory},
        outcomes={state: int(totals.get(state, 0)) for state in get_args(FinalState)},
        failures={name[len("failed:") :]: int(n) for name, n in totals.items() if name.startswith("failed:")},
        solve_seconds=totals.get("seconds", 0),
        solves_within=dict(zip(SOLVE_BUCKETS, counts, strict=True)),
    )
