"""The guard, with real processes for slots and with files in the place of the system's."""

import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from fmclp_worker.jobs.running.memory import Host, held_by
from fmclp_worker.jobs.running.memory_guard import MemoryGuard
from tests.support.stack import eventually, is_alive

MB = 10**6


class Container:
    """Of 1,000 MB, in a group whose limit stands on the one above it."""

    def __init__(self, root, version):
        self._root, self._version = root, version
        self._write("proc/self/cgroup", ["4:cpu:/\n3:memory:/pod/ours\n", "0::/pod/ours\n"][version - 1])
        self.leave_free(900 * MB)
        self.note_kills(7)

    def _write(self, name, text):
        (file := self._root / name).parent.mkdir(parents=True, exist_ok=True)
        (draft := file.with_name("draft")).write_text(str(text))
        draft.replace(file)

    def leave_free(self, free):
        caches, usage = f"active_file {6 * MB}\ninactive_file {4 * MB}\n", 1000 * MB - free + 7 * MB
        files = [
            {
                "memory/pod/ours/memory.limit_in_bytes": 2**63 - 4096,
                "memory/pod/memory.limit_in_bytes": 1000 * MB,
                "memory/pod/memory.usage_in_bytes": usage,
                "memory/pod/memory.stat": "".join(
                    f"total_{it}" for it in f"{caches}mapped_file {3 * MB}".splitlines(True)
                ),
            },
            {
                "pod/ours/memory.max": "max",
                "pod/memory.max": 1000 * MB,
                "pod/memory.current": usage,
                "pod/memory.stat": f"{caches}file_mapped {3 * MB}",
            },
        ]
        for name, text in files[self._version - 1].items():
            self._write(f"sys/fs/cgroup/{name}", text)

    def note_kills(self, count):
        self._write("proc/vmstat", f"pgfault 5\noom_kill {count}\n")


@pytest.fixture
def slot_with():
    def start(size):
        code = f"held = b'x' * {size}; print(flush=True); input()"
        slot = psutil.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        ending.enter_context(slot)
        ending.callback(lambda: is_alive(slot) and slot.kill())
        slot.stdout.readline()
        return slot

    with ExitStack() as ending:
        yield start


def guard_over(slots, root):
    ended = {}
    guard = MemoryGuard(lambda: [slot.pid for slot in slots], 0, ended.__setitem__, Host(root))
    guard.fresh = 0
    return guard, ended


@pytest.mark.parametrize("version", [1, 2])
def test_a_container_has_what_its_limit_and_its_caches_leave(tmp_path, version):
    Container(tmp_path, version).leave_free(123 * MB)
    assert Host(tmp_path).supply() == (1000 * MB, 123 * MB)


def test_without_a_container_it_is_the_machines(tmp_path):
    assert (Host(tmp_path).supply().total, Host(tmp_path).kills()) == (psutil.virtual_memory().total, 0)


def test_only_the_largest_job_gives_way_whichever_worker_has_it(tmp_path, slot_with):
    container, slots = Container(tmp_path, 2), [slot_with(size * MB) for size in (60, 200, 100)]
    guards = [guard_over(slots[:2], tmp_path), guard_over(slots[2:], tmp_path)]
    for free, alive in ((25, [True] * 3), (15, [True, False, True])):
        container.leave_free(free * MB)
        for guard, _ in guards:
            guard.look()
        eventually(lambda alive=alive: list(map(is_alive, slots)) == alive)
    assert [list(ended) for _, ended in guards] == [[slots[1].pid], []]
    assert "the 1,000 MB of its worker had run short" in guards[0][1][slots[1].pid]


def test_a_slot_that_dies_ran_out_of_memory_only_if_the_system_has_killed(tmp_path, slot_with):
    container, slots = Container(tmp_path, 2), [slot_with(60 * MB) for _ in range(2)]
    guard, ended = guard_over(slots, tmp_path)
    guard.look()
    for slot, kills in zip(slots, (7, 8), strict=True):
        slot.kill()
        eventually(lambda slot=slot: not held_by(slot))
        container.note_kills(kills)
        guard.look()
    assert list(ended) == [slots[1].pid]
