"""Prometheus metrics. Requests are counted across this API's processes; the rest is read from Redis."""

import os
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString
from redis import Redis, RedisError

from fmclp_worker.jobs.failures import KINDS_OF_FAILURE
from fmclp_worker.jobs.statistics import Memory, read_statistics

_REQUESTS = Counter("fmclp_http_requests", "Requests answered.", ["method", "route", "status"], registry=None)
_SECONDS = Histogram(
    "fmclp_http_request_seconds",
    "Time to answer, long polls included.",
    ["route"],
    buckets=(0.005, 0.025, 0.1, 0.5, 2, 10, 35),
    registry=None,
)
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    _REQUESTS.labels(method if method in _METHODS else "other", route, status).inc()
    _SECONDS.labels(route).observe(seconds)


def exposition(redis: Redis) -> bytes:
    registry = CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:  # the api command sets it
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    registry.register(_Jobs(redis))
    return generate_latest(registry)


class _Jobs(Collector):
    def __init__(self, redis: Redis) -> None:
        self._redis = redis

    def collect(self) -> Iterator[Metric]:
        try:
            figures = read_statistics(self._redis)
        except RedisError:
            figures = None
        yield GaugeMetricFamily("fmclp_redis_up", "1 if Redis answers.", figures is not None)
        if figures is None:
            return
        yield GaugeMetricFamily("fmclp_queue_depth", "Queued jobs.", figures.queued)
        yield GaugeMetricFamily(
            "fmclp_queue_age_seconds", "Of the oldest queued job.", figures.oldest_queued_seconds
        )
        yield GaugeMetricFamily("fmclp_jobs_running", "Jobs under a lease.", figures.running)
        yield GaugeMetricFamily(
            "fmclp_workers_live", "Workers heard from within a lease.", figures.live_workers
        )
        outcomes = CounterMetricFamily("fmclp_jobs", "Finished jobs.", labels=["outcome"])
        for outcome, count in figures.outcomes.items():
            outcomes.add_metric([outcome], count)
        yield outcomes
        failures = CounterMetricFamily(
            "fmclp_job_failures", "Failed jobs, by their problem.", labels=["kind"]
        )
        # From 0 on, or an alert on its increase would miss the first.
        for kind, count in (dict.fromkeys(KINDS_OF_FAILURE, 0) | figures.failures).items():
            failures.add_metric([kind], count)
        yield failures
        yield from _memory_of(figures.worker_memory)
        buckets = [(floatToGoString(most), count) for most, count in figures.solves_within.items()]  # type: ignore[no-untyped-call]
        yield HistogramMetricFamily(
            "fmclp_solve_seconds", "From claim to outcome.", buckets, figures.solve_seconds
        )


def _memory_of(workers: dict[str, Memory]) -> Iterator[Metric]:
    used = GaugeMetricFamily("fmclp_worker_memory_bytes", "Of a worker with its jobs.", labels=["worker"])
    limit = GaugeMetricFamily(
        "fmclp_worker_memory_limit_bytes", "Of its container or machine.", labels=["worker"]
    )
    for worker, memory in workers.items():
        used.add_metric([worker], memory.used)
        limit.add_metric([worker], memory.limit)
    yield from (used, limit)
