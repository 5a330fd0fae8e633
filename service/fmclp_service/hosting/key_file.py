"""FMCLP_API_KEYS_FILE: a TOML file of owners, with their keys and quotas."""

import math
import re
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from fmclp_service.hosting.settings import BadSetting
from fmclp_worker.jobs.record import Quotas

_QUOTAS = [field.name for field in fields(Quotas)]


class KeyFile(NamedTuple):
    owners: dict[str, str]  # by key
    quotas: dict[str, Quotas]  # by owner


def read_key_file(path: Path) -> KeyFile:
    """Raises BadSetting, which quotes nothing from the file: any word may be a key."""

    def broken(cause: str) -> BadSetting:
        return BadSetting(f"FMCLP_API_KEYS_FILE: {path} {cause}.")

    try:
        listed = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise broken(f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at [\w ,]+\)$", str(error))
        raise broken(f"is not TOML in UTF-8{place[0] if place else ''}") from None
    read = KeyFile({}, {})
    for number, (owner, entry) in enumerate(listed.items(), 1):
        table = entry if isinstance(entry, dict) else {"keys": entry}
        keys = table.pop("keys", None)
        if not isinstance(keys, list) or not all(isinstance(key, str) and key.strip() for key in keys):
            form = 'keys = ["KEY"]' if table is entry else 'acme = ["KEY"]'
            raise broken(f"has no list of keys for owner number {number}: write it as {form}")
        for key in keys:
            if read.owners.setdefault(key.strip(), owner) != owner:
                raise broken(f"gives owner number {number} a key that an earlier one has")
        if fault := _fault_in(table):
            raise broken(f"gives owner number {number} {fault}")
        read.quotas[owner] = Quotas(**table)
    return read


def _fault_in(quotas: dict[str, Any]) -> str | None:
    for name, value in quotas.items():
        if name not in _QUOTAS:
            return (
                f"a field that is none of keys, {', '.join(_QUOTAS)}. "
                "An owner with a plain list must stand above the first table"
            )
        is_whole = name != "max_time_limit"
        if type(value) not in ((int,) if is_whole else (int, float)) or not 0 < value < math.inf:
            return f"a {name} that is not a positive {'whole ' * is_whole}number"
    return None
