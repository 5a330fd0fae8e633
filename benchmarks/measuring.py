"""What the benchmarks share: a stopwatch, checks that end the run, and Markdown tables."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from fmclp_worker.model.options import Options
from fmclp_worker.solver import solve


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


def whole_process(arguments, output):
    """The seconds, CPU seconds and peak megabytes of a command, on one thread."""
    command = [sys.executable, "-m", "fmclp_service", *map(str, arguments)]
    env = os.environ | {"FMCLP_SOLVER_THREADS": "1"}
    started, cpu, peak = time.perf_counter(), 0, 0
    with (
        output.open("wb") as stream,
        psutil.Popen(command, env=env, stdout=stream, stderr=subprocess.PIPE) as process,
    ):
        while process.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):  # it has just ended
                cpu = sum(process.cpu_times()[:2])
                peak = peak_megabytes(process)
            time.sleep(0.02)
        seconds = time.perf_counter() - started
        check(process.returncode == 0, process.stderr.read().decode())
    return seconds, cpu, peak


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    print("|", " | ".join(map(shown, cells)), "|", flush=True)


def shown(cell):
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.3g}" if cell < 100 else f"{cell:,.0f}"
    return "–" if cell is None else str(cell)


def percent(share):
    return None if share is None else f"{100 * share:.3f}%"


def rival_seconds(answer):
    return answer and ("" if answer["finished"] else "> ") + shown(answer["seconds"])
