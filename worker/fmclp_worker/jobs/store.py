"""Jobs as their owners see them. The keys are listed in lua/keys.lua."""

import hashlib
import logging
import secrets
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import redis.exceptions
from redis import Redis, RedisError, ResponseError

from fmclp_worker.jobs import codec, format_1
from fmclp_worker.jobs.record import Job, Quotas, State, Submission
from fmclp_worker.jobs.scripts import Word, flat, load_script
from fmclp_worker.jobs.serialising import encode
from fmclp_worker.jobs.settings import JobSettings
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options
from fmclp_worker.model.result import Result

# Far below Redis's limit of 512 MB on one value, and short enough not to hold up other clients.
_CHUNK_BYTES = 8 * 2**20
_UPLOAD_SECONDS = 600
_MOST_SCANNED = 10_000
_POLL_SECONDS = 0.1
_ASK_AGAIN_SECONDS = 5

Pairs = Collection[tuple[str, str]]

_log = logging.getLogger(__name__)


class KeyConflict(Exception):
    """The idempotency key was used before, with another body."""


class TooManyJobs(Exception):
    """The owner has as many unfinished jobs as are allowed."""

    def __init__(self, most: int) -> None:
        super().__init__(f"You have {most:,} unfinished jobs, which is the limit.")


class JobStore:
    """Every method raises RedisError when Redis is down or full."""

    def __init__(self, redis: Redis, settings: JobSettings) -> None:
        self._redis: Any = redis  # redis-py types each reply as "a value or an awaitable"
        self._settings = settings
        names = ("create", "cancel", "delete", "amend", "pass_on", "ahead", "quotas")
        self._scripts = {name: load_script(redis, f"jobs/{name}") for name in names}

    def find_repeat(self, submission: Submission) -> Job | None:
        """The job that the same request made before. Spares a retry the validation."""
        if not (key := _idempotency_key(submission)) or not (found := self._redis.get(key)):
            return None
        digest = self._redis.hget(_key(found.decode()), "digest")
        if digest and digest.decode() != submission.body_digest:
            raise KeyConflict
        return self.get(found.decode(), submission.owner)

    def create(self, instance: Instance, options: Options, submission: Submission) -> Job:
        """The new job, or the one that the same request made before."""
        job_id = secrets.token_hex(16)
        retention_ms = max(round(1000 * self._settings.retention_seconds), 1)
        most_open = submission.quotas.max_unfinished or self._settings.max_unfinished_jobs
        try:
            chunks = self._upload(job_id, codec.encode_instance(instance))
            outcome, found, record, ahead = self._create_for_sure(
                *(job_id, submission.owner, _idempotency_key(submission), submission.body_digest),
                *(most_open, submission.quotas.max_running or "", chunks),
                " ".join(_labels(submission.metadata.items())),
                *flat({**codec.new_job_fields(instance, options, submission), "retention_ms": retention_ms}),
            )
        except ResponseError:
            # An upload that a job has come to own does not expire, and stays.
            with suppress(RedisError):
                if self._redis.ttl(upload := f"{_key(job_id)}:instance") > 0:
                    self._redis.unlink(upload)
            raise
        if outcome == b"conflict":
            raise KeyConflict
        if outcome == b"too_many":
            raise TooManyJobs(most_open)
        fields = dict(zip(map(bytes.decode, record[::2]), record[1::2], strict=True))
        job = self._decode(found.decode(), fields)
        return replace(job, jobs_ahead=ahead) if job.state == "queued" else job

    def _upload(self, job_id: str, stored: memoryview) -> int:
        """The number of chunks. They expire by themselves unless a job comes to own them."""
        key, starts = f"{_key(job_id)}:instance", range(0, len(stored), _CHUNK_BYTES)
        for start in starts:
            chunk = stored[start : start + _CHUNK_BYTES]
            self._redis.pipeline().rpush(key, chunk).expire(key, _UPLOAD_SECONDS).execute()
        return len(starts)

    def _create_for_sure(self, *words: Word) -> Any:
        """If a reply is lost the job may have been stored, and only asking again can tell."""
        deadline = time.monotonic() + _ASK_AGAIN_SECONDS
        while True:
            try:
                return self._scripts["create"](*words)
            except (redis.exceptions.ConnectionError, redis.exceptions.TimeoutError):
                if time.monotonic() > deadline:
                    raise
                time.sleep(_POLL_SECONDS)

    def get(self, job_id: str, owner: str, *, with_result: bool = True) -> Job | None:
        """None for another owner's job, too."""
        fields = self._read(job_id, codec.SUMMARY)
        if with_result and fields["finished_at"]:  # not before, since the saved plans may be many
            fields = self._read(job_id, (*codec.SUMMARY, *codec.RESULT))
        return (
            self._with_jobs_ahead([self._decode(job_id, fields)])[0]
            if fields["owner"] == owner.encode()
            else None
        )

    def _with_jobs_ahead(self, jobs: list[Job]) -> list[Job]:
        queued = [job.id for job in jobs if job.state == "queued"]
        ahead = dict(zip(queued, self._scripts["ahead"](*queued), strict=True)) if queued else {}
        return [replace(job, jobs_ahead=ahead.get(job.id)) for job in jobs]

    def saved(self, job_id: str) -> tuple[Result | None, float]:
        """The best plans of an open job, and the seconds that its attempts have used."""
        best, spent = self._redis.hmget(_key(job_id), "best", "spent")
        return best and codec.decode_part(Result, best), float(spent or 0)

    def _read(self, job_id: str, names: tuple[str, ...]) -> codec.Fields:
        return dict(zip(names, self._redis.hmget(_key(job_id), names), strict=True))

    def _decode(self, job_id: str, fields: codec.Fields) -> Job:
        job = codec.decode_job(job_id, fields)
        lacking = fields["format"] == b"1" and fields.get("result") and not fields.get(format_1.SUPPLEMENT)
        if job.result and lacking and (inputs := self.inputs(job_id)):
            most = self._settings.max_covering_pairs
            supplement = format_1.work_out_supplement(job.result, inputs[0], most)
            with suppress(RedisError):  # it is then worked out again
                self._scripts["amend"](job_id, format_1.SUPPLEMENT, supplement)
            return replace(job, result=format_1.joined(job.result, supplement))
        return job

    def wait(self, job_id: str, seconds: float, give_up: Callable[[], bool]) -> None:
        """Return as soon as the job has ended or is gone, or when the time is up."""
        deadline = time.monotonic() + seconds
        with self._listening(f"fmclp:ended:{job_id}") as pause:
            while self._redis.hget(_key(job_id), "state") in (b"queued", b"running"):
                if (left := deadline - time.monotonic()) <= 0 or give_up():
                    return
                pause(min(left, 1))

    @contextmanager
    def _listening(self, channel: str) -> Iterator[Callable[[float], object]]:
        """A pause that a message ends early. A Redis user that may not listen gets short pauses."""
        with self._redis.pubsub() as messages:
            try:
                messages.subscribe(channel)
                messages.get_message(timeout=1)  # the confirmation: from here on no message is missed
            except ResponseError:
                yield lambda seconds: time.sleep(min(seconds, _POLL_SECONDS))
            else:
                yield lambda seconds: messages.get_message(timeout=seconds)

    def stored_size(self, job_id: str) -> int:
        """At least this many bytes."""
        return max(int(self._redis.llen(f"{_key(job_id)}:instance")) - 1, 0) * _CHUNK_BYTES

    def inputs(self, job_id: str) -> tuple[Instance, Options] | None:
        key = f"{_key(job_id)}:instance"
        stored = b"".join(self._redis.lindex(key, index) or b"" for index in range(self._redis.llen(key)))
        options = self._redis.hget(_key(job_id), "options")
        if options is None:  # read last: if the job is still there, so was every chunk
            return None
        return codec.decode_instance(stored), codec.decode_part(Options, options)

    def page(
        self, owner: str, state: State | None, metadata: Pairs, limit: int, cursor: int | None
    ) -> tuple[list[Job], int | None]:
        """Jobs without results, newest first, and the cursor to go on from if there may be more."""
        listings = [f"fmclp:owner:{owner}:label:{label}" for label in _labels(metadata)]
        listing = min(listings, key=self._redis.zcard, default=f"fmclp:owner:{owner}:jobs")
        jobs: list[Job] = []
        batch = limit + 1 if state is None and len(listings) < 2 else 500
        for _ in range(_MOST_SCANNED // batch):
            start = f"({cursor}" if cursor else "+inf"
            entries = self._redis.zrevrangebyscore(listing, start, "-inf", 0, batch, withscores=True)
            reads = self._redis.pipeline(transaction=False)
            for job_id, _ in entries:
                reads.hmget(_key(job_id.decode()), codec.SUMMARY)
            for (job_id, position), values in zip(entries, reads.execute(), strict=True):
                fields = dict(zip(codec.SUMMARY, values, strict=True))
                is_wanted = fields["state"] and state in (None, fields["state"].decode())
                job = _unless_damaged(job_id.decode(), fields) if is_wanted else None
                if job and all(pair in job.metadata.items() for pair in metadata):
                    if len(jobs) == limit:
                        return self._with_jobs_ahead(jobs), cursor
                    jobs.append(job)
                cursor = int(position)
            if len(entries) < batch:
                return self._with_jobs_ahead(jobs), None
        return self._with_jobs_ahead(jobs), cursor

    def cancel(self, job_id: str, owner: str) -> None:
        """A queued job ends at once, and a running one when its worker has stored the best plans so far."""
        self._scripts["cancel"](job_id, owner)

    def delete(self, job_id: str, owner: str) -> bool:
        return bool(self._scripts["delete"](job_id, owner))

    def pass_on(self, owner: str, heir: str) -> None:
        """Give all that one owner has to another, in steps that hold up no other client."""
        while self._scripts["pass_on"](owner, heir):
            pass

    def set_quotas(self, quotas: Mapping[str, Quotas]) -> None:
        """For the workers, who have no key file. Those of other owners stay as they are."""
        self._scripts["quotas"](*flat({owner: it.max_running or "" for owner, it in quotas.items()}))


def _unless_damaged(job_id: str, fields: codec.Fields) -> Job | None:
    """One damaged job must not cost its owner the list of the others."""
    try:
        return codec.decode_job(job_id, fields)
    except codec.DamagedJob:
        _log.warning("a damaged job is left out of a list", extra={"job_id": job_id})
        return None


def _key(job_id: str) -> str:
    return f"fmclp:job:{job_id}"


def _labels(metadata: Pairs) -> list[str]:
    return [hashlib.sha256(encode(pair)).hexdigest()[:32] for pair in metadata]


def _idempotency_key(submission: Submission) -> str:
    if submission.idempotency_key is None:
        return ""
    digest = hashlib.sha256(submission.idempotency_key.encode()).hexdigest()
    return f"fmclp:owner:{submission.owner}:key:{digest}"
