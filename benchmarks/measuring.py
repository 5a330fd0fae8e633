"""What the benchmarks share: a stopwatch, checks that end the run, and Markdown tables."""

import sys
import time
from pathlib import Path

from fmclp_service.schemas import load_instance
from fmclp_worker.model.options import Options
from fmclp_worker.solver import solve
from tests.support.shared import SHARED, named_instance


def require_data():
    if not SHARED.is_dir():
        sys.exit("This benchmark needs the public test data in ../shared.")


def loaded(name):
    return load_instance(named_instance(name))


def timed(work, *arguments, **more):
    started = time.perf_counter()
    outcome = work(*arguments, **more)
    return time.perf_counter() - started, outcome


def timed_solve(instance, solver="highs", threads=1, **options):
    return timed(solve, instance, Options(solver=solver, **options), threads=threads)


def check(holds, what):
    if not holds:
        sys.exit(f"WRONG: {what}")


def peak_megabytes(process):
    """The most memory that the process has ever had resident. Linux only."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1000


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    shown = (
        f"{c:.3g}" if isinstance(c, float) and c < 100 else f"{c:,.0f}" if isinstance(c, float) else c
        for c in cells
    )
    print("|", " | ".join(map(str, shown)), "|", flush=True)
