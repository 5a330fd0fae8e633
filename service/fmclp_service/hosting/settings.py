"""Settings come from the environment: the field `lease_seconds` is FMCLP_LEASE_SECONDS."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Settings = TypeVar("Settings", bound="DataclassInstance")


class BadSetting(Exception):
    pass


@dataclass(frozen=True)
class ApiSettings:
    api_keys: str = ""
    api_keys_file: str = ""
    webhook_origins: str = ""
    allow_unauthenticated: bool = False
    api_processes: int = 2
    max_long_polls: int = 64

    @property
    def keys(self) -> list[str]:
        keys = [key.strip() for key in self.api_keys.split(",") if key.strip()]
        if self.api_keys.strip() and not keys:
            raise BadSetting("FMCLP_API_KEYS is set but holds no key.")
        return keys

    @property
    def needs_key(self) -> bool:
        return bool(self.keys or self.api_keys_file)


@dataclass(frozen=True)
class WorkerSettings:
    solver_threads: int = 0  # unset: the slots share the cores
    worker_health_file: str = ""

    def threads(self, slots: int) -> int:
        return self.solver_threads or max(usable_cores() // slots, 1)

    def default_slots(self) -> int:
        return max(usable_cores() // (self.solver_threads or 1), 1)


def from_environment(kind: type[Settings], **defaults: object) -> Settings:
    given = defaults
    for field in fields(kind):
        name = f"FMCLP_{field.name.upper()}"
        if text := os.environ.get(name, "").strip():
            given[field.name] = _parse(name, text, field.type)
    return kind(**given)


def _parse(name: str, text: str, kind: Any) -> str | bool | float:
    if kind is str:
        return text
    if kind is bool:
        if text.lower() not in ("1", "true", "yes", "0", "false", "no"):
            raise BadSetting(f"{name} must be true or false, not {text!r}.")
        return text.lower() in ("1", "true", "yes")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf or (kind is int and not number.is_integer()):
        raise BadSetting(f"{name} must be a positive {'whole ' if kind is int else ''}number, not {text!r}.")
    return int(number) if kind is int else number


def usable_cores() -> int:
    """The cores that this process may use, within a container's CPU limit."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):  # of version 2, and of 1
        with suppress(OSError, ValueError):  # no control group, or its quota is "max"
            quota, period = (
                int(word) for it in files for word in Path("/sys/fs/cgroup", it).read_text().split()
            )
            return max(min(cores, quota // period), 1) if quota > 0 else cores
    return cores
