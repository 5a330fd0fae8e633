"""The line that tells how far the work is."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from fmclp_service.cli.display.words import fuzzy
from fmclp_service.cli.failures import printable
from fmclp_service.outputs.account.wording import count, percent_at_most
from fmclp_worker.model import figures
from fmclp_worker.model.result import Progress

if TYPE_CHECKING:
    import fmclp_client

_STAGES = {
    "queued": "Waiting for a worker",
    "coverage": "Finding which site covers which point",
    "reduction": "Shrinking the problem",
    "heuristic": "Looking for good plans",
    "ideal_point": "Proving the best",
    "weights": "Solving for each weight",
    "front": "Searching for more plans",
    "curve": "Solving each step",
    "target": "Finding the least cost",
    "ties": "Finding the nearest of equal plans",
    "done": "Done",
}


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Shown on a terminal only, from the first text on."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    text = progress.TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold"))
    columns = (progress.SpinnerColumn(), progress.TimeElapsedColumn(), text)
    line = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    with ExitStack() as shown:

        def show(description: str) -> None:
            if not line.tasks:
                shown.enter_context(line).add_task("", total=None)
            line.update(line.task_ids[0], description=printable(description))

        yield show


def of_reading(stage: str, done: int, total: int | None) -> str:
    return f"{stage} ({done:,} of {total:,})" if total else stage


def of_solving(now: "Progress | fmclp_client.Progress") -> str:
    stage = of_reading(_STAGES.get(now.stage, now.stage), now.done, now.total)
    found = [count(now.solutions, "plan")] if now.solutions > 1 or (now.solutions and not now.best) else []
    if now.best:
        found.append(f"best {fuzzy(now.best)}")
    if now.best and now.bound:
        found.append(f"gap {percent_at_most(figures.largest_gap(now.best, now.bound))}")
    return f"{stage}: {', '.join(found)}" if found else stage
