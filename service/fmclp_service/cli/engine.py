"""What the commands need from the place where the work is done: this process, or a service."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

# A plan's detail as json, csv or geojson.
Export = Callable[[str], Iterable[bytes]]
# Takes the stage, the count done, the total if it is known, and the plans found.
ShowProgress = Callable[[str, int, int | None, int], None]


@dataclass(frozen=True)
class Answer:
    result: dict[str, Any]
    report: Callable[[], str]
    export: Export  # of the first solution


class Engine(Protocol):
    def solve(self, body: dict[str, Any], show: ShowProgress) -> Answer:
        """Ctrl-C ends it with the best plans so far."""

    def evaluate(self, instance: dict[str, Any], open_sites: list[str]) -> Export: ...
