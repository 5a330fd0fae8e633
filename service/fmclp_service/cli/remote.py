"""The work, on a service."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import orjson

from fmclp_client import Client, PlanDetail
from fmclp_service.cli.engine import Answer, Export, ShowProgress


class Remote:
    def __init__(self, url: str) -> None:
        self._client = Client(url)

    def solve(self, body: dict[str, Any], show: ShowProgress) -> Answer:
        job = self._client.submit(body)
        try:
            result = job.wait(progress=lambda now: show(now.stage, now.done, now.total, now.solutions))
        except KeyboardInterrupt:
            result = job.cancel().wait()
        return Answer(result.to_dict(), job.report, partial(_as_bytes, job.solution))

    def evaluate(self, instance: dict[str, Any], open_sites: list[str]) -> Export:
        return partial(_as_bytes, partial(self._client.evaluate, instance, open_sites))


def _as_bytes(fetch: Callable[..., Any], format_: str) -> Iterable[bytes]:
    detail = fetch(format=format_)
    if isinstance(detail, str):
        return [detail.encode()]
    return [orjson.dumps(detail.to_dict() if isinstance(detail, PlanDetail) else detail)]
