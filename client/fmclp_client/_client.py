"""The two ways in: `solve` for one answer, `Client` for everything else."""

import math
import os
import string
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal, Self, overload
from urllib.parse import quote

from fmclp_client._bodies import Instance, evaluation_body, job_body
from fmclp_client._errors import FmclpError
from fmclp_client._job import Job, job_path, read_detail
from fmclp_client._keywords import explaining_keywords, in_the_instance
from fmclp_client._results import Id, PlanDetail, Progress, Result
from fmclp_client._transport import Transport, json_of

Method = Literal["tchebycheff", "complete", "crisp"]
Solver = Literal["auto", "gurobi", "highs"]
Ties = Literal["any", "nearest"]
Weights = Iterable[Mapping[str, Any]]
Counts = Iterable[int]
Curve = Mapping[str, Iterable[Any]]

_DEFAULT_URL = "http://127.0.0.1:8000"
_PAGE = 1_000


class Client:
    """A connection to one service. `url` and `api_key` default to FMCLP_URL and FMCLP_API_KEY."""

    def __init__(self, url: str | None = None, api_key: str | None = None) -> None:
        url = url or os.environ.get("FMCLP_URL") or _DEFAULT_URL
        self._transport = Transport(
            url if "://" in url else f"http://{url}", api_key or os.environ.get("FMCLP_API_KEY")
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._transport.close()

    @explaining_keywords(in_the_instance)
    def submit(
        self,
        instance: Instance,
        *,
        method: Method | None = None,
        weights: Weights | None = None,
        solver: Solver | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        curve: Curve | None = None,
        target_share: float | Literal["all"] | None = None,
        ties: Ties | None = None,
        metadata: Mapping[str, str] | None = None,
        webhook: str | None = None,
        priority: int | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a job. Give `idempotency_key` to get the same job again after your own program restarts."""
        body = job_body(instance, locals())
        return self._submit(body, idempotency_key or uuid.uuid4().hex)

    def job(self, id: str) -> Job:
        return Job(self._transport, json_of(self._transport.request("GET", job_path(id))))

    def jobs(
        self, *, state: str | None = None, metadata: Mapping[str, str] | None = None, limit: int | None = None
    ) -> list[Job]:
        """Your jobs, newest first and without results. With `metadata`, those that have all its pairs."""
        wanted = {name: str(value) for name, value in (metadata or {}).items()}
        query: dict[str, Any] = {"state": state, "metadata": [":".join(pair) for pair in wanted.items()]}
        jobs: list[Job] = []
        while limit is None or len(jobs) < limit:
            query["limit"] = _PAGE if limit is None else min(limit - len(jobs), _PAGE)
            page = json_of(self._transport.request("GET", "/v1/jobs", query=query))
            listed = (Job(self._transport, document) for document in page["jobs"])
            # An older service knows no such filter, and would list every job.
            jobs += [job for job in listed if wanted.items() <= job.metadata.items()]
            if page["next"] is None:
                break
            query["cursor"] = page["next"]
        return jobs

    def webhook_secret(self, *, replace: bool = False) -> str:
        """The secret that signs your webhooks. With `replace`, a new one takes its place."""
        reply = self._transport.request("POST" if replace else "GET", "/v1/webhooks/secret")
        return str(json_of(reply)["secret"])

    @overload
    def evaluate(
        self,
        instance: Instance,
        open_sites: Iterable[Id],
        vehicles: Counts | None = None,
        *,
        format: Literal["json"] = "json",
    ) -> PlanDetail: ...
    @overload
    def evaluate(
        self,
        instance: Instance,
        open_sites: Iterable[Id],
        vehicles: Counts | None = None,
        *,
        format: Literal["csv", "report"],
    ) -> str: ...
    @overload
    def evaluate(
        self,
        instance: Instance,
        open_sites: Iterable[Id],
        vehicles: Counts | None = None,
        *,
        format: Literal["geojson"],
    ) -> dict[str, Any]: ...
    def evaluate(
        self,
        instance: Instance,
        open_sites: Iterable[Id],
        vehicles: Counts | None = None,
        *,
        format: str = "json",
    ) -> PlanDetail | str | dict[str, Any]:
        """The detail of a plan of your own, feasible or not. The format `report` gives its HTML page."""
        body = evaluation_body(instance, open_sites, vehicles)
        if format == "report":
            return self._transport.request("POST", "/v1/evaluations/report", body=body).content.decode()
        response = self._transport.request("POST", "/v1/evaluations", query={"format": format}, body=body)
        return read_detail(response, format)

    def _submit(self, body: bytes, key: str, deadline: float = math.inf) -> Job:
        headers = {"Idempotency-Key": quote(str(key), safe=string.punctuation)}
        response = self._transport.request("POST", "/v1/jobs", body=body, headers=headers, deadline=deadline)
        return Job(self._transport, json_of(response))


@explaining_keywords(in_the_instance)
def solve(
    instance: Instance,
    *,
    method: Method | None = None,
    weights: Weights | None = None,
    solver: Solver | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    curve: Curve | None = None,
    target_share: float | Literal["all"] | None = None,
    ties: Ties | None = None,
    metadata: Mapping[str, str] | None = None,
    webhook: str | None = None,
    priority: int | None = None,
    url: str | None = None,
    api_key: str | None = None,
    timeout: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve an instance (a dict, or the path of a JSON file) on the service, and return its Pareto plans.

    `time_limit` ends the solve with the best plans so far. `timeout` only ends the wait, with a
    WaitTimeout, and the job goes on. Ctrl-C cancels the job.
    """
    deadline = math.inf if timeout is None else time.monotonic() + timeout
    body = job_body(instance, locals())
    key, job = uuid.uuid4().hex, None
    with Client(url, api_key) as client:
        try:
            job = client._submit(body, key, deadline)
            return job.wait(deadline - time.monotonic(), progress=progress)
        except KeyboardInterrupt:
            with suppress(FmclpError):  # one try each, since the user wants out
                # An interrupted submission may have made a job. The same key leads to it.
                job = job or client._submit(body, key, deadline=0)
                job._request("POST", "/cancel", deadline=0)
            raise
