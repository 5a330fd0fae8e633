"""How much memory a process holds, and how much its container and its machine have left."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

# The last thread, library or array that did not fit may have been this large.
_CLOSE_TO_ADDRESS_LIMIT = 0.9


class Supply(NamedTuple):
    total: int
    free: int  # with the caches that the system would give up


class _Names(NamedTuple):
    """Of a control group's files, and of the lines in its memory.stat."""

    limit: str
    usage: str
    caches: tuple[str, str]
    mapped: str


_VERSION_2 = _Names("memory.max", "memory.current", ("active_file", "inactive_file"), "file_mapped")
_VERSION_1 = _Names(
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
    "total_mapped_file",
)


class Host:
    """The machine, and each control group that this process is in. `root` is that of the file system."""

    def __init__(self, root: Path = Path("/")) -> None:
        self._root = root
        self._groups = [(it, names) for it, names in self._own_groups() if (it / names.limit).exists()]

    def _own_groups(self) -> Iterator[tuple[Path, _Names]]:
        """With all above them: a container may see its own group as the topmost."""
        with suppress(OSError):
            for line in (self._root / "proc/self/cgroup").read_text().splitlines():
                _, controllers, path = line.split(":", 2)
                if not controllers or "memory" in controllers.split(","):
                    top, own = self._root / "sys/fs/cgroup" / controllers, Path(path.lstrip("/"))
                    names = _VERSION_1 if controllers else _VERSION_2
                    yield from ((top / group, names) for group in (own, *own.parents))

    def supply(self) -> Supply:
        machine = psutil.virtual_memory()
        total, free = machine.total, machine.available
        for folder, names in self._groups:
            with suppress(OSError, ValueError, KeyError):  # "max" is no limit
                if (limit := int((folder / names.limit).read_text())) < machine.total:
                    lines = _figures(folder / "memory.stat")
                    spare = max(sum(lines[name] for name in names.caches) - lines[names.mapped], 0)
                    left = limit - int((folder / names.usage).read_text()) + spare
                    total, free = min(total, limit), min(free, left)
        return Supply(total, free)

    def kills(self) -> int:
        """How many processes the system has ended for lack of memory. Only Linux tells."""
        with suppress(OSError):
            return _figures(self._root / "proc/vmstat").get("oom_kill", 0)
        return 0


def _figures(file: Path) -> dict[str, int]:
    return {name: int(value) for name, value in map(str.split, file.read_text().splitlines())}


def held_by(process: psutil.Process) -> int:
    """Without the libraries that it shares. 0 once it has ended."""
    try:
        memory = process.memory_info()
    except psutil.Error:
        return 0
    return int(memory.rss - getattr(memory, "shared", 0))


def address_limit(process: psutil.Process) -> float:
    """That of `ulimit -v`, which only Linux enforces."""
    limit = process.rlimit(psutil.RLIMIT_AS)[0] if psutil.LINUX else -1
    return math.inf if limit < 0 else limit


def is_at_address_limit(process: psutil.Process) -> bool:
    """There a failure has many faces: a thread that does not start, a library that does not load, a crash."""
    with suppress(psutil.Error):
        return bool(process.memory_info().vms > _CLOSE_TO_ADDRESS_LIMIT * address_limit(process))
    return False


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"
