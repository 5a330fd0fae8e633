"""Ends a job that takes too much memory, before the system ends something else.

It watches from the worker's main process, since a slot cannot look at itself from inside native code.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import psutil

from fmclp_worker.jobs.running.memory import Host, held_by, is_at_address_limit, megabytes
from fmclp_worker.jobs.statistics import Memory

# A job gives way when less than this share of what it holds is free. As memory runs short, the largest
# comes to that first, so the workers of one machine need not agree on anything.
_RESERVE = 0.1
_SMALL = 50e6  # a job with no more than this is never the cause of a shortage
_FASTEST_GROWTH = 4e9  # bytes a second
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.01, 0.25
_DYING_SECONDS = 1  # from a kill until the process and its memory are gone

_log = logging.getLogger(__name__)


@dataclass
class _Slot:
    family: list[psutil.Process]  # itself first, and then any process of a solver
    held: int = 0  # beyond what a fresh slot does
    is_at_address_limit: bool = False
    is_ended: bool = False


class MemoryGuard(threading.Thread):
    """`on_end` gets the process id of a slot that ran out of memory, and the cause. It must not block."""

    def __init__(
        self,
        slots: Callable[[], Iterable[int]],
        job_limit: int,
        on_end: Callable[[int, str], None],
        host: Host,
    ) -> None:
        super().__init__(name="fmclp-memory", daemon=True)
        self._pids, self._job_limit, self._on_end, self._host = slots, job_limit or math.inf, on_end, host
        self.fresh = held_by(psutil.Process())  # a slot starts as a copy of this process
        self.memory = Memory(self.fresh, host.supply().total)
        self._slots: dict[int, _Slot] = {}
        self._kills = host.kills()
        self._killed_at = self._ended_at = self._listed_at = -math.inf

    def run(self) -> None:
        while True:
            pause = _LONGEST_PAUSE
            try:
                pause = min(max(self.look() / _FASTEST_GROWTH, _SHORTEST_PAUSE), pause)
            except Exception:
                _log.exception("cannot watch the memory")
            time.sleep(pause)

    def look(self) -> float:
        """Ends a job if need be. Returns the bytes that are left before one must go."""
        self._measure()
        supply = self._host.supply()
        self.memory = Memory(self.fresh + sum(slot.held for slot in self._slots.values()), supply.total)
        pid, largest = max(self._slots.items(), key=lambda it: it[1].held, default=(0, _Slot([])))
        had = f"The job had {megabytes(largest.held)} when it was stopped"
        if largest.held > self._job_limit:
            self._end(pid, f"{had}, and this service allows one job {megabytes(self._job_limit)}.")
        elif largest.held > _SMALL and supply.free < _RESERVE * largest.held and not self._is_freeing():
            self._end(pid, f"{had}, since the {megabytes(supply.total)} of its worker had run short.")
        return min(self._job_limit - largest.held, supply.free - _RESERVE * largest.held)

    def _measure(self) -> None:
        if time.monotonic() > self._listed_at + _LONGEST_PAUSE:  # which reads the table of all processes
            self._list_processes()
        gone = []
        for pid, slot in self._slots.items():
            if own := held_by(slot.family[0]):
                slot.held = max(own - self.fresh, 0) + sum(map(held_by, slot.family[1:]))
                slot.is_at_address_limit = is_at_address_limit(slot.family[0])
            else:
                gone.append(pid)
        if (kills := self._host.kills()) > self._kills:
            self._kills, self._killed_at = kills, time.monotonic()
        was_killed = time.monotonic() < self._killed_at + _DYING_SECONDS
        for pid in gone:
            slot = self._slots.pop(pid)
            if not slot.is_ended and (slot.is_at_address_limit or (was_killed and slot.held > _SMALL)):
                self._on_end(pid, f"The job had {megabytes(slot.held)} or more when the system ended it.")

    def _list_processes(self) -> None:
        for pid in self._pids():
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                family = [process, *process.children(recursive=True)]
                self._slots.setdefault(pid, _Slot(family)).family = family
        self._listed_at = time.monotonic()

    def _is_freeing(self) -> bool:
        """No other job must go while the memory of one is coming back."""
        return time.monotonic() < max(self._ended_at, self._killed_at) + _DYING_SECONDS

    def _end(self, pid: int, cause: str) -> None:
        if not (slot := self._slots[pid]).is_ended:
            slot.is_ended, self._ended_at = True, time.monotonic()
            for process in slot.family:
                with suppress(psutil.Error):
                    process.kill()
            self._on_end(pid, cause)
