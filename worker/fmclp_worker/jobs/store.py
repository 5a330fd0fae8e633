"""Jobs as their owners see them. The keys are listed in lua/common.lua."""

import hashlib
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError, ResponseError

from fmclp_worker.jobs import codec
from fmclp_worker.jobs.connection import load_script
from fmclp_worker.jobs.record import Job, State, Submission
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options

# Far below Redis's limit of 512 MB on one value, and short enough not to hold up other clients.
_CHUNK_BYTES = 8 * 2**20
_UPLOAD_SECONDS = 600
_MOST_SCANNED = 10_000
_SUMMARY = (
    *("format", "owner", "name", "state", "attempts", "progress", "error"),
    *("created_at", "started_at", "finished_at", "expires_at"),
)


class KeyConflict(Exception):
    """The idempotency key was used before, with another body."""


class TooManyJobs(Exception):
    """The owner has as many unfinished jobs as are allowed."""


class JobStore:
    """Every method raises RedisError when Redis is down or full."""

    def __init__(self, redis: Redis, settings: JobSettings) -> None:
        self._redis: Any = redis  # redis-py types each reply as "a value or an awaitable"
        self._settings = settings
        self._create, self._cancel, self._delete = (
            load_script(redis, n) for n in ("create", "cancel", "delete")
        )

    def find_repeat(self, submission: Submission) -> str | None:
        """The job that the same request made before. Spares a retry the validation."""
        if not (key := _idempotency_key(submission)) or not (found := self._redis.get(key)):
            return None
        job_id: str = found.decode()
        digest = self._redis.hget(_key(job_id), "digest")
        if digest and digest.decode() != submission.body_digest:
            raise KeyConflict
        return job_id if digest else None

    def create(self, instance: Instance, options: Options, submission: Submission) -> str:
        """The id of the new job, or of the one that the same request made before."""
        job_id = secrets.token_hex(16)
        fields: dict[str, Any] = {
            "format": codec.FORMAT,
            "name": codec.encode(instance.name),
            "options": codec.encode(options),
            "request_id": submission.request_id,
            "retention_ms": max(round(1000 * self._settings.retention_seconds), 1),
        }
        head = [job_id, submission.owner, _idempotency_key(submission), submission.body_digest]
        try:
            self._upload(job_id, codec.encode_instance(instance))
            outcome, found = self._create(
                args=[
                    *head,
                    self._settings.max_unfinished_jobs,
                    *(x for item in fields.items() for x in item),
                ]
            )
        except ResponseError:
            # Refused, so no job was made. After a lost connection one may have been, and the upload stays.
            with suppress(RedisError):
                self._redis.unlink(f"{_key(job_id)}:instance")
            raise
        if outcome == b"conflict":
            raise KeyConflict
        if outcome == b"too_many":
            raise TooManyJobs
        return str(found.decode())

    def _upload(self, job_id: str, stored: memoryview) -> None:
        """It expires by itself unless a job comes to own it."""
        key = f"{_key(job_id)}:instance"
        for start in range(0, len(stored), _CHUNK_BYTES):
            chunk = stored[start : start + _CHUNK_BYTES]
            self._redis.pipeline().rpush(key, chunk).expire(key, _UPLOAD_SECONDS).execute()

    def get(self, job_id: str, owner: str) -> Job | None:
        """None for another owner's job, too."""
        names = (*_SUMMARY, "result")
        fields = dict(zip(names, self._redis.hmget(_key(job_id), names), strict=True))
        return codec.decode_job(job_id, fields) if fields["owner"] == owner.encode() else None

    def wait(self, job_id: str, owner: str, seconds: float, give_up: Callable[[], bool]) -> Job | None:
        """The job, as soon as it ends or when the time is up."""
        deadline = time.monotonic() + seconds
        with self._redis.pubsub() as endings:
            endings.subscribe(f"fmclp:ended:{job_id}")
            # The first message confirms the subscription, so no ending can fall between it and the read.
            while True:
                endings.get_message(timeout=min(max(deadline - time.monotonic(), 0), 1))
                job = self.get(job_id, owner)
                if job is None or job.finished or time.monotonic() >= deadline or give_up():
                    return job

    def stored_size(self, job_id: str) -> int:
        """At least this many bytes."""
        return max(int(self._redis.llen(f"{_key(job_id)}:instance")) - 1, 0) * _CHUNK_BYTES

    def inputs(self, job_id: str) -> tuple[Instance, Options] | None:
        key = f"{_key(job_id)}:instance"
        chunks = [self._redis.lindex(key, index) for index in range(self._redis.llen(key))]
        options = self._redis.hget(_key(job_id), "options")
        if options is None:  # read last: if the job is still there, so was every chunk
            return None
        return codec.decode_instance(b"".join(chunks)), codec.decode_options(options)

    def page(
        self, owner: str, state: State | None, limit: int, cursor: int | None
    ) -> tuple[list[Job], int | None]:
        """Jobs without results, newest first, and the cursor to go on from if there may be more."""
        jobs: list[Job] = []
        batch = limit + 1 if state is None else 500
        for _ in range(_MOST_SCANNED // batch):
            entries = self._redis.zrevrangebyscore(
                f"fmclp:owner:{owner}:jobs",
                f"({cursor}" if cursor else "+inf",
                "-inf",
                0,
                batch,
                withscores=True,
            )
            reads = self._redis.pipeline(transaction=False)
            for job_id, _ in entries:
                reads.hmget(_key(job_id.decode()), _SUMMARY)
            for (job_id, position), values in zip(entries, reads.execute(), strict=True):
                fields = dict(zip(_SUMMARY, values, strict=True))
                if fields["state"] and state in (None, fields["state"].decode()):
                    if len(jobs) == limit:
                        return jobs, cursor
                    jobs.append(codec.decode_job(job_id.decode(), fields))
                cursor = int(position)
            if len(entries) < batch:
                return jobs, None
        return jobs, cursor

    def cancel(self, job_id: str, owner: str) -> None:
        """A queued job ends at once, and a running one when its worker has stored the best plans so far."""
        self._cancel(args=[job_id, owner])

    def delete(self, job_id: str, owner: str) -> bool:
        return bool(self._delete(args=[job_id, owner]))


def _key(job_id: str) -> str:
    return f"fmclp:job:{job_id}"


def _idempotency_key(submission: Submission) -> str:
    if submission.idempotency_key is None:
        return ""
    digest = hashlib.sha256(submission.idempotency_key.encode()).hexdigest()
    return f"fmclp:owner:{submission.owner}:key:{digest}"
