"""What the commands print. Answers go to standard output, notes and progress to standard error."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click
import orjson
from rich import box
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from fmclp_service.cli.engine import ShowProgress
from fmclp_service.cli.failures import printable
from fmclp_service.outputs.report.wording import count, percent, percent_at_most

_MOST_PLANS = 20
_MOST_SITES = 60
_MOST_UNCOVERED = 10
_STAGES = {
    "queued": "Waiting for a worker",
    "coverage": "Finding which site covers which point",
    "reduction": "Shrinking the problem",
    "heuristic": "Looking for good plans",
    "ideal_point": "Proving the best of each component",
    "weights": "Solving for each weight",
    "front": "Searching for more Pareto plans",
}
_STOPPED = {"time_limit": "The time limit was reached", "cancelled": "Stopped"}


def note(sentence: str) -> None:
    click.echo(printable(sentence), err=True)


def print_json(document: dict[str, Any]) -> None:
    """A field per line, and a line for each object of a list: readable, and not three lines a number."""

    def spread(value: Any) -> bytes:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return b"[\n    " + b",\n    ".join(map(orjson.dumps, value)) + b"\n  ]"
        return orjson.dumps(value)

    fields = (b"  " + orjson.dumps(name) + b": " + spread(value) for name, value in document.items())
    click.echo(b"{\n" + b",\n".join(fields) + b"\n}")


@contextmanager
def live_progress() -> Iterator[ShowProgress]:
    """Shown on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as line:
        task = line.add_task("Checking the instance", total=None)

        def show(stage: str, done: int, total: int | None, plans: int) -> None:
            steps = f" ({done} of {total})" if total else ""
            line.update(
                task, description=f"{_STAGES.get(stage, stage)}{steps}; {count(plans, 'plan')} so far"
            )

        yield show


def print_result(result: dict[str, Any]) -> None:
    solutions, console = result["solutions"], _console()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in ("plan", "covered demand", "share", "cost", "proven", "open sites"):
        table.add_column(header, overflow="fold")
    for number, plan in enumerate(solutions[:_MOST_PLANS], 1):
        proof = "Pareto" if plan["proven_pareto"] else f"within {percent_at_most(plan['shortfall'])}"
        figures = (_fuzzy(plan["covered_demand"]), _share(plan), _fuzzy(plan["cost"]))
        proven = "best" if result["ideal_attained"] else proof
        table.add_row(str(number), *figures, proven, _ids(plan["open_sites"], _MOST_SITES))
    console.print(_headline(result), end="\n\n", soft_wrap=True)
    console.print(table)
    if len(solutions) > _MOST_PLANS:
        console.print(f"and {len(solutions) - _MOST_PLANS:,} more: see --json or --report.")
    facts = {"Ideal point": _fuzzy(result["ideal_point"])}
    if result["status"] != "optimal":
        facts = {"Best found": facts["Ideal point"], "No plan passes": _fuzzy(result["ideal_bound"])}
    facts["Total demand"] = _fuzzy(result["total_demand"])
    solvers = f" on {' and '.join(result['solvers'])}" if result["solvers"] else ""
    facts["Method"] = f"{result['method']}{solvers}, {result['seconds']:.2f} s"
    console.print()
    _print_facts(console, facts)
    for warning in result["warnings"]:
        console.print(f"Warning: {printable(warning)}", soft_wrap=True)


def print_detail(detail: dict[str, Any]) -> None:
    uncovered = [row["point"] for row in detail["assignments"] if row["site"] is None]
    facts = {
        "Open sites": _ids(detail["open_sites"], _MOST_SITES),
        "Covered demand": f"{_fuzzy(detail['covered_demand'])}, or {_share(detail)}",
        "Covered points": f"{detail['covered_points']:,} of {len(detail['assignments']):,}",
        "Not covered": _ids(uncovered, _MOST_UNCOVERED),
        "Cost": _fuzzy(detail["cost"]),
        "Feasible": "yes" if detail["feasible"] else f"no. {printable(' '.join(detail['violations']))}",
    }
    _print_facts(_console(), facts)


def _headline(result: dict[str, Any]) -> str:
    plans = len(result["solutions"])
    if result["ideal_attained"]:
        return "One plan is proven best: no other covers more."
    if result["status"] != "optimal":
        return f"{_STOPPED[result['status']]}. The best {count(plans, 'plan')} so far; better ones may exist."
    found = count(plans, "Pareto-optimal plan")
    return (
        f"{found}: the whole front."
        if result["complete"]
        else f"{found}. --method complete finds any others."
    )


def _console() -> Console:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # In a pipe a row stays on one line.
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 20_000)


def _print_facts(console: Console, facts: dict[str, str]) -> None:
    width = max(map(len, facts))
    for name, fact in facts.items():
        console.print(f"{name:<{width}}  {fact}", soft_wrap=True)


def _fuzzy(values: Sequence[float]) -> str:
    parts = [f"{value:,.15g}" for value in values]
    return parts[0] if len(set(parts)) == 1 else " / ".join(parts)


def _share(plan: dict[str, Any]) -> str:
    shares = plan["covered_share"]
    return percent((shares[(len(shares) - 1) // 2] + shares[len(shares) // 2]) / 2)


def _ids(ids: Sequence[object], most: int) -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return printable(", ".join(map(str, ids[:most])) + more) or "none"
