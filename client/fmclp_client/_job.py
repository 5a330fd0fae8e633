"""A job on the service."""

import math
import time
from collections.abc import Callable
from datetime import datetime
from typing import Any, Literal, cast, overload
from urllib.parse import quote

import requests

from fmclp_client._errors import ApiError, FmclpError, ServiceUnavailable
from fmclp_client._results import PlanDetail, Progress, Result
from fmclp_client._transport import Transport, json_of

_LONG_POLL_SECONDS = 30
_PROGRESS_POLL_SECONDS = 0.1
_EARLY_ANSWER_PAUSE_SECONDS = 0.5
_FINAL_STATES = ("succeeded", "failed", "cancelled")


class JobFailed(FmclpError):
    """The job failed, or was cancelled before it had a plan. `job.error` has the problem, if there is one."""

    def __init__(self, message: str, job: "Job | None" = None) -> None:
        super().__init__(message, job)
        self.job = cast("Job", job)  # None only from a solve in this process, which has no job


class WaitTimeout(FmclpError):
    """The time to wait is over. The job goes on: use `job.wait()` or `job.cancel()`."""

    def __init__(self, message: str, job: "Job") -> None:
        super().__init__(message, job)
        self.job = job


class Job:
    """The job as it was last read; `refresh`, `wait` and `cancel` read it again. Get one from a Client."""

    id: str
    name: str | None
    state: str
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    attempts: int
    progress: Progress
    result: Result | None
    error: dict[str, Any] | None
    options: dict[str, Any]
    metadata: dict[str, str]
    webhook: dict[str, Any] | None
    priority: int
    jobs_ahead: int | None

    def __init__(self, transport: Transport, document: dict[str, Any]) -> None:
        self._transport = transport
        self._take(document)

    def __repr__(self) -> str:
        return f"Job(id={self.id!r}, name={self.name!r}, state={self.state!r})"

    def refresh(self) -> "Job":
        return self._take(json_of(self._request("GET")))

    def cancel(self) -> "Job":
        """Stop the job. `wait` then gives its best plans so far, if it had any."""
        return self._take(json_of(self._request("POST", "/cancel")))

    def delete(self) -> None:
        """Stop the job and remove all its data."""
        self._request("DELETE")

    def wait(
        self, timeout: float | None = None, *, progress: Callable[[Progress], object] | None = None
    ) -> Result:
        """The result; `progress` is called with each change on the way. Raises JobFailed or WaitTimeout."""
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        told, polled = None, False
        while True:
            if progress and self.progress != told:
                progress(told := self.progress)
            if self.state in _FINAL_STATES and (self.result or polled):  # a listed job has no result with it
                return self._outcome()
            if polled and time.monotonic() >= deadline:
                raise WaitTimeout(f"Job {self.id} is still {self.state}; the time to wait is over.", self)
            self._poll(_PROGRESS_POLL_SECONDS if progress else _LONG_POLL_SECONDS, deadline)
            polled = True

    def best_so_far(self) -> Result | None:
        """The last saved result of an open job, or the final one. None while there is none."""
        try:
            return Result._read(json_of(self._request("GET", "/best")))
        except ApiError as error:
            if error.status == 409:
                return None
            raise

    @overload
    def solution(self, n: int = 0, *, format: Literal["json"] = "json") -> PlanDetail: ...
    @overload
    def solution(self, n: int = 0, *, format: Literal["csv"]) -> str: ...
    @overload
    def solution(self, n: int = 0, *, format: Literal["geojson"]) -> dict[str, Any]: ...
    def solution(self, n: int = 0, *, format: str = "json") -> PlanDetail | str | dict[str, Any]:
        """The detail of solution n: which site serves each demand point."""
        return read_detail(self._request("GET", f"/solutions/{n}", query={"format": format}), format)

    def report(self) -> str:
        """One self-contained HTML page. Save it as UTF-8."""
        return self._request("GET", "/report").content.decode()

    def _outcome(self) -> Result:
        if self.result and self.state != "failed":
            return self.result
        cause = self.error["detail"] if self.error else "It was cancelled before it had a result."
        if self.result:
            raise JobFailed(f"Job {self.id} failed. {cause} Its best plans so far are its `result`.", self)
        raise JobFailed(f"Job {self.id} has no result. {cause}", self)

    def _poll(self, seconds: float, deadline: float) -> None:
        until = min(time.monotonic() + seconds, deadline)
        wait = f"{max(until - time.monotonic(), 0):.3f}"
        try:
            self._take(json_of(self._request("GET", query={"wait": wait}, deadline=deadline)))
        except ServiceUnavailable as error:
            if time.monotonic() >= deadline:
                raise WaitTimeout(f"The time to wait for job {self.id} is over. {error}", self) from error
            raise ServiceUnavailable(f"{error} Job {self.id} may still end: get it by its id.") from error
        if self.finished_at is None:  # a busy service answers a long poll at once
            time.sleep(min(max(until - time.monotonic(), 0), _EARLY_ANSWER_PAUSE_SECONDS))

    def _request(self, method: str, part: str = "", **more: Any) -> requests.Response:
        return self._transport.request(method, job_path(self.id) + part, **more)

    def _take(self, document: dict[str, Any]) -> "Job":
        for name in ("id", "name", "state", "attempts", "error"):
            setattr(self, name, document[name])
        for name in ("created_at", "started_at", "finished_at", "expires_at"):
            setattr(self, name, document[name] and datetime.fromisoformat(document[name]))
        # An older service tells none of these.
        self.options, self.metadata = document.get("options", {}), document.get("metadata", {})
        self.webhook, self.jobs_ahead = document.get("webhook"), document.get("jobs_ahead")
        self.priority = document.get("priority", 0)
        self.progress = Progress._read(document["progress"])
        self.result = Result._read(document["result"]) if document.get("result") else None
        return self


def job_path(job_id: str) -> str:
    """Whatever the id, it leads to no other route."""
    return f"/v1/jobs/{quote(str(job_id), safe='').strip('.') or '-'}"


def read_detail(response: requests.Response, format_: str) -> PlanDetail | str | dict[str, Any]:
    if format_ == "csv":
        return response.content.decode()
    return json_of(response) if format_ == "geojson" else PlanDetail._read(json_of(response))
