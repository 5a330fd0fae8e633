"""Jobs as the workers see them: claim, renew, finish, hand back, and the sweep for those that lapse."""

import json
import logging
from collections.abc import Iterable, Mapping
from typing import Any, Literal, cast

from redis import Redis

from fmclp_worker.jobs.failures import attempts_used_up
from fmclp_worker.jobs.record import FinalState, Lease, Problem
from fmclp_worker.jobs.scripts import Word, flat, load_script
from fmclp_worker.jobs.serialising import encode
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.jobs.statistics import SOLVE_BUCKETS, Memory

Order = Literal["go_on", "cancel", "lost"]

# A worker keeps the lease of a slot that lives but is silent, as in a long native call, for so many leases.
_SILENT_LEASES = 3
_LEASES_TO_COME_BACK = 2  # after Redis was away

_log = logging.getLogger(__name__)


class Leases:
    """A write under a lease that is no longer the job's newest does nothing."""

    def __init__(self, redis: Redis, settings: JobSettings) -> None:
        names = ("claim", "renew", "finish", "release", "sweep", "attend", "fail", "failure")
        self._scripts = {name: load_script(redis, f"leases/{name}") for name in names}
        self._lease_ms = max(round(1000 * settings.lease_seconds), 1)
        self._round_ms = round(1000 * settings.round_seconds)
        self._when_lost: list[Word] = [settings.max_attempts, encode(attempts_used_up(settings.max_attempts))]

    def claim(self, slot: str) -> Lease | None:
        """The next job of the owner whose turn it is. Safe to repeat: a slot gets the job that it has."""
        if not (claimed := self._scripts["claim"](slot, self._lease_ms, _SILENT_LEASES * self._lease_ms)):
            return None
        job_id, token, request_id, version = claimed
        return Lease(job_id.decode(), int(token), slot, request_id.decode(), int(version))

    def check_in(self, lease: Lease, *, renew: bool, fields: Mapping[str, Word]) -> Order:
        lengths = self._lease_ms if renew else "", _SILENT_LEASES * self._lease_ms
        return cast(Order, self._under(lease, "renew", *lengths, *flat(fields)).decode())

    def finish(self, lease: Lease, state: FinalState, fields: Mapping[str, Word], seconds: float) -> bool:
        """False if the lease was lost."""
        bucket = next(bucket for bucket in SOLVE_BUCKETS if seconds <= bucket)
        return bool(self._under(lease, "finish", state, seconds, str(bucket), *flat(fields)))

    def release(self, lease: Lease) -> None:
        """It does not count as an attempt."""
        self._under(lease, "release", *self._when_lost)

    def fail(self, slot: str, error: Problem) -> None:
        """End the job of a slot that is gone, if it had one, with no further attempt."""
        if job_id := self._scripts["fail"](slot, encode(error)):
            self.log_failure(job_id.decode())

    def _under(self, lease: Lease, script: str, *words: Word) -> Any:
        return self._scripts[script](lease.job_id, lease.token, lease.slot, *words)

    def sweep(self) -> dict[str, str]:
        """The new state of each job whose lease lapsed."""
        lapsed = self._scripts["sweep"](
            self._round_ms, _LEASES_TO_COME_BACK * self._lease_ms, *self._when_lost
        )
        return {job_id.decode(): state.decode() for job_id, state in lapsed}

    def log_failure(self, job_id: str) -> None:
        """If the job has failed: why, whose it is, and how long its last attempt took."""
        if found := self._scripts["failure"](job_id):
            owner, request_id, error, started, finished = ((part or b"").decode() for part in found)
            cause = json.loads(error)
            facts = {
                "job_id": job_id,
                "request_id": request_id,
                "owner": owner,
                "kind": cause["type"].rpartition(":")[2],
                "cause": cause["detail"],
                "seconds": (int(finished) - int(started or finished)) / 1000,
            }
            _log.warning("job failed", extra=facts)

    def attend(self, worker: str, slots: Iterable[str], memory: Memory) -> None:
        """Count a worker as live for the length of a lease, and keep the leases of its living slots."""
        self._scripts["attend"](worker, self._lease_ms, f"{memory.used} {memory.limit}", *slots)

    def leave(self, worker: str) -> None:
        self._scripts["attend"](worker, -1, "0 0")
