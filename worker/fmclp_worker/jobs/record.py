"""A job as it is read from the store."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from fmclp_worker.model.options import Options
from fmclp_worker.model.result import Progress, Result

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
FinalState = Literal["succeeded", "failed", "cancelled"]
WebhookState = Literal["pending", "delivered", "failed"]

MOST_PRIORITY = 10  # and the least is its negative

# An RFC 9457 problem.
Problem = dict[str, Any]


def problem(kind: str, status: int, title: str, detail: str) -> Problem:
    return {"type": f"urn:fmclp:problem:{kind}", "title": title, "status": status, "detail": detail}


@dataclass(frozen=True)
class Webhook:
    url: str
    state: WebhookState
    attempts: int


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
    options: Options
    metadata: Mapping[str, str]
    webhook: Webhook | None
    priority: int = 0
    jobs_ahead: int | None = None  # while it is queued

    @property
    def finished(self) -> bool:
        return self.finished_at is not None


@dataclass(frozen=True)
class Lease:
    """The right to run a job. The token and the slot fence out the holder of any earlier lease."""

    job_id: str
    token: int
    slot: str
    request_id: str
    format: int


@dataclass(frozen=True)
class Quotas:
    """Of one owner. Where one is None, the service's own limit holds, if it has any."""

    max_running: int | None = None
    max_unfinished: int | None = None
    max_time_limit: float | None = None


@dataclass(frozen=True)
class Submission:
    """Where a job comes from, and what its caller has attached to it."""

    owner: str
    request_id: str = ""
    idempotency_key: str | None = None
    body_digest: str = ""
    metadata: Mapping[str, str] = field(default_factory=dict)
    webhook: str | None = None
    priority: int = 0
    quotas: Quotas = Quotas()
