"""FMCLP_API_KEYS_FILE: a TOML file of owners and their keys."""

import re
import tomllib
from pathlib import Path

from fmclp_service.hosting.settings import BadSetting


def read_key_file(path: Path) -> dict[str, str]:
    """Each key's owner. Raises BadSetting, which quotes nothing from the file: any word may be a key."""

    def broken(cause: str) -> BadSetting:
        return BadSetting(f"FMCLP_API_KEYS_FILE: {path} {cause}.")

    try:
        listed = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise broken(f"cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at [\w ,]+\)$", str(error))
        raise broken(f"is not TOML in UTF-8{place[0] if place else ''}") from None
    owners: dict[str, str] = {}
    for number, (owner, keys) in enumerate(listed.items(), 1):
        if not isinstance(keys, list) or not all(isinstance(key, str) and key.strip() for key in keys):
            raise broken(f'has no list of keys for owner number {number}: write it as acme = ["KEY"]')
        for key in keys:
            if owners.setdefault(key.strip(), owner) != owner:
                raise broken(f"gives owner number {number} a key that an earlier one has")
    return owners
