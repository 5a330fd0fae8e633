"""A job as it is read from the store."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from fmclp_worker.model.result import Progress, Result

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
FinalState = Literal["succeeded", "failed", "cancelled"]

# An RFC 9457 problem.
Problem = dict[str, Any]


def problem(status: int, title: str, detail: str) -> Problem:
    return {"type": "about:blank", "title": title, "status": status, "detail": detail}


@dataclass(frozen=True)
class Job:
    id: str
    name: str | None
    state: State
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    attempts: int
    progress: Progress
    result: Result | None
    error: Problem | None

    @property
    def finished(self) -> bool:
        return self.finished_at is not None


@dataclass(frozen=True)
class Lease:
    """The right to run a job. The token fences out the holder of any earlier lease."""

    job_id: str
    token: int
    request_id: str


@dataclass(frozen=True)
class Submission:
    """Where a job comes from."""

    owner: str
    request_id: str = ""
    idempotency_key: str | None = None
    body_digest: str = ""
