"""Jobs as the workers see them: claim, renew, finish, hand back, and the sweep for those that lapse."""

from typing import Literal, cast

from redis import Redis

from fmclp_worker.jobs import codec
from fmclp_worker.jobs.connection import load_script
from fmclp_worker.jobs.record import FinalState, Lease, Problem, problem
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.statistics import SOLVE_BUCKETS
from fmclp_worker.model.result import Progress, Result

Order = Literal["go_on", "cancel", "lost"]


class Leases:
    """A write under a lease that is no longer the job's newest does nothing."""

    def __init__(self, redis: Redis, settings: JobSettings) -> None:
        names = ("claim", "renew", "finish", "release", "sweep", "attend")
        self._scripts = {name: load_script(redis, name) for name in names}
        self._lease_ms = round(1000 * settings.lease_seconds)
        failure = problem(
            500,
            "The job lost its worker too often",
            f"All {settings.max_attempts} attempts were lost: each time the worker died, hung or ran out of "
            "memory. Give the workers more memory, or make the instance smaller.",
        )
        self._when_lost: list[int | bytes] = [settings.max_attempts, codec.encode(failure)]

    def claim(self) -> Lease | None:
        """The oldest queued job."""
        claimed = self._scripts["claim"](args=[self._lease_ms])
        return Lease(claimed[0].decode(), claimed[1], claimed[2].decode()) if claimed else None

    def check_in(self, lease: Lease, *, renew: bool, progress: Progress | None) -> Order:
        changes: list[int | str | bytes] = [
            self._lease_ms if renew else "",
            codec.encode(progress) if progress else "",
        ]
        return cast(Order, self._scripts["renew"](args=[lease.job_id, lease.token, *changes]).decode())

    def finish(
        self, lease: Lease, outcome: Result | Problem, progress: Progress, seconds: float
    ) -> FinalState | None:
        """The job's final state, or None if the lease was lost."""
        state: FinalState = "failed"
        if isinstance(outcome, Result):
            state = "cancelled" if outcome.status == "cancelled" else "succeeded"
        bucket = next(bucket for bucket in SOLVE_BUCKETS if seconds <= bucket)
        fields = [
            "error" if state == "failed" else "result",
            codec.encode(outcome),
            "progress",
            codec.encode(progress),
        ]
        stored = self._scripts["finish"](
            args=[lease.job_id, lease.token, state, seconds, str(bucket), *fields]
        )
        return state if stored else None

    def release(self, lease: Lease, *, counts_as_attempt: bool) -> None:
        self._scripts["release"](args=[lease.job_id, lease.token, int(counts_as_attempt), *self._when_lost])

    def sweep(self, *, reap: bool) -> tuple[int, dict[str, str]]:
        """How many calls the queue lacks, and the new state of each job whose lease lapsed."""
        lacking, lapsed = self._scripts["sweep"](args=[int(reap), *self._when_lost])
        return lacking, {job_id.decode(): state.decode() for job_id, state in lapsed}

    def attend(self, worker: str, *, leaving: bool = False) -> None:
        """Count a worker as live for the length of a lease."""
        self._scripts["attend"](args=[worker, -1 if leaving else self._lease_ms])
