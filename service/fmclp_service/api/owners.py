"""Whose key it is. Jobs are stored under an owner's name, from which no key can be worked out."""

import fcntl
import hashlib
import json
import logging
import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple
from functools import cache
from pathlib import Path
from urllib.parse import quote

from redis import RedisError

from fmclp_service.hosting.key_file import read_key_file
from fmclp_service.hosting.logs import keep_secret
from fmclp_service.hosting.settings import ApiSettings, BadSetting
from fmclp_worker.jobs.record import Quotas
from fmclp_worker.jobs.store import JobStore

_WATCH_SECONDS = 0.5
_RETELL_SECONDS = 10  # since a failover, or an API with an older file, may have undone it
_SETTLE_SECONDS = 0.05
_CLOCK_GRAIN_SECONDS = 2  # a file system may give two writes within this the same time

_log = logging.getLogger(__name__)


class Owners:
    """The keys of FMCLP_API_KEYS each own their jobs, until the file lists them under an owner."""

    def __init__(self, settings: ApiSettings, store: JobStore) -> None:
        self.needs_key, self._store = settings.needs_key, store
        self._alone = {_digest(key.encode()): _owner_of_key(key) for key in settings.keys}
        self._file = _KeyFile(Path(settings.api_keys_file)) if settings.api_keys_file else None

    def of(self, key: bytes) -> str | None:
        """Looks up a digest, so the time tells nothing of a key."""
        if self._file and (owner := self._file.owners().get(_digest(key))):
            self._inherit(owner)
            return owner
        return self._alone.get(_digest(key))

    def quotas(self, owner: str) -> Quotas:
        return self._file.quotas.get(owner, Quotas()) if self._file else Quotas()

    def watch(self) -> None:
        """Jobs pass on, and quotas reach the workers, even if no request comes. Runs for good."""
        told, told_at = None, 0.0
        while self._file:
            self._file.owners()
            with suppress(RedisError):
                if (quotas := self._file.quotas) != told or time.monotonic() > told_at + _RETELL_SECONDS:
                    self._store.set_quotas(quotas)
                    told, told_at = quotas, time.monotonic()
                for owner in list(self._file.to_inherit):
                    self._inherit(owner)
            time.sleep(_WATCH_SECONDS)

    def _inherit(self, owner: str) -> None:
        assert self._file
        keys = self._file.to_inherit.get(owner, set())
        for key in list(keys):
            self._store.pass_on(_owner_of_key(key), owner)
            keys.discard(key)

    def follow(self, key: bytes, earlier: str) -> str | None:
        """The owner of a key whose request is under way, and may have stored a job as the `earlier` one."""
        owner = self.of(key)
        if owner and owner != earlier and earlier == self._alone.get(_digest(key)):
            self._store.pass_on(earlier, owner)
        return owner


class _KeyFile:
    """Made before the API forks. Its processes share the last good keys, as digests in a nameless file."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._last_good = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - open for the process's life
        self._read_as: object = None
        self._complaint = ""
        self._listed: dict[str, str] = {}
        self._owners: dict[str, str] = {}
        self.quotas: dict[str, Quotas] = {}  # by owner
        self.to_inherit: dict[str, set[str]] = {}  # by owner, the keys that may still have jobs of their own
        self.owners()

    def owners(self) -> dict[str, str]:
        """By the digest of a key."""
        with self._lock:
            stamp, age = self._stamp()
            if stamp != self._read_as:
                if abs(age) < _SETTLE_SECONDS:  # a file that is written in place is empty for a moment
                    time.sleep(_SETTLE_SECONDS)
                with self._among_processes():
                    self._read()
                self._read_as = stamp if abs(age) > _CLOCK_GRAIN_SECONDS else None
            return self._owners

    def _stamp(self) -> tuple[object, float]:
        try:
            found = self._path.stat()
        except OSError:  # it may have come and gone since the last look, so this equals no other stamp
            return object(), time.time()
        return (
            found.st_ino,
            found.st_size,
            found.st_mtime_ns,
            found.st_ctime_ns,
        ), time.time() - found.st_ctime

    @contextmanager
    def _among_processes(self) -> Iterator[None]:
        fcntl.lockf(self._last_good, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.lockf(self._last_good, fcntl.LOCK_UN)

    def _read(self) -> None:
        shared = self._last_good.fileno()
        try:
            listed, quotas = read_key_file(self._path)
        except BadSetting as error:
            if str(error) != self._complaint:
                _log.error("the last good keys stay", extra={"cause": str(error)})
            self._complaint = str(error)
            with suppress(ValueError):  # there were none
                self._owners, kept = json.loads(os.pread(shared, os.fstat(shared).st_size, 0))
                self.quotas = {owner: Quotas(*values) for owner, values in kept.items()}
            return
        keep_secret(listed)
        if listed != self._listed or self._complaint:
            _log.info("keys read", extra={"keys": len(listed)})
        for key, name in listed.items() - self._listed.items():
            self.to_inherit.setdefault(_owner_of_name(name), set()).add(key)
        self._listed, self._complaint = listed, ""
        self.quotas = {_owner_of_name(name): it for name, it in quotas.items()}
        self._owners = {_digest(key.encode()): _owner_of_name(name) for key, name in listed.items()}
        last_good = json.dumps([self._owners, self.quotas], default=astuple)
        with suppress(OSError):  # a full disk must not keep a withdrawn key alive
            os.ftruncate(shared, os.pwrite(shared, last_good.encode(), 0))


def _digest(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()


def _owner_of_name(name: str) -> str:
    """Part of the stored format."""
    return f"owner-{quote(name, safe='')}"


@cache
def _owner_of_key(key: str) -> str:
    """Part of the stored format, and slow on purpose."""
    return hashlib.pbkdf2_hmac("sha256", key.encode(), b"fmclp owner", 100_000, 16).hex()
