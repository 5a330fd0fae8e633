"""A job on the service."""

import math
import time
from collections.abc import Callable
from datetime import datetime
from typing import Any, Literal, overload
from urllib.parse import quote

import requests

from fmclp_client._errors import JobFailed, ServiceUnavailable, WaitTimeout
from fmclp_client._results import PlanDetail, Progress, Result
from fmclp_client._transport import Transport, json_of

_LONG_POLL_SECONDS = 30
_PROGRESS_POLL_SECONDS = 0.1
_EARLY_ANSWER_PAUSE_SECONDS = 0.5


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

    def __init__(self, transport: Transport, document: dict[str, Any]) -> None:
        self._transport = transport
        self._take(document)

    def __repr__(self) -> str:
        return f"Job(id={self.id!r}, name={self.name!r}, state={self.state!r})"

    def refresh(self) -> "Job":
        return self._take(json_of(self._request("GET")))

    def cancel(self) -> "Job":
        """Stop the job. If it was running, `wait` then gives its best plans so far."""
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
            if self.result is not None:
                return self.result
            if self.state in ("failed", "cancelled") and polled:  # a listed job comes without its result
                cause = self.error["detail"] if self.error else "It was cancelled before it had a result."
                raise JobFailed(f"Job {self.id} has no result. {cause}", self)
            if polled and time.monotonic() >= deadline:
                raise WaitTimeout(f"Job {self.id} is still {self.state}; the time to wait is over.", self)
            self._poll(_PROGRESS_POLL_SECONDS if progress else _LONG_POLL_SECONDS, deadline)
            polled = True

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
