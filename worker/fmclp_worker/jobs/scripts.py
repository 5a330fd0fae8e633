"""The Lua scripts that run in Redis. lua/keys.lua lists what they keep there."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from redis import Redis

_SHARED = ("keys", "indexes", "queue", "states")
_FOLDER = Path(__file__).with_name("lua")
# Those that are sent outside a script, and without which jobs would stall.
_OTHER_COMMANDS = ("BRPOP", "EXPIRE", "LINDEX", "RPUSH", "TTL", "ZREVRANGEBYSCORE")

Word = str | bytes | float


def load_script(redis: Redis, name: str) -> Callable[..., Any]:
    """Only a new job is refused when Redis is full: those it holds must still finish and expire."""
    flags = "" if name == "jobs/create" else " flags=allow-oom"
    sources = [(_FOLDER / f"{part}.lua").read_text() for part in (*_SHARED, name)]
    script = redis.register_script("\n".join([f"#!lua{flags}", *sources]))
    return lambda *words: script(args=words)


def flat(fields: Mapping[str, Word]) -> list[Word]:
    """Names and values in turn, as HSET takes them."""
    return [word for pair in fields.items() for word in pair]


def refused_commands(redis: Redis) -> list[str]:
    """Those that the store needs and the user's ACL does not allow."""
    sources = "".join(path.read_text() for path in _FOLDER.rglob("*.lua"))
    needed = {*re.findall(r"redis\.call\('(\w+)'", sources), *_OTHER_COMMANDS}
    refused = redis.register_script((_FOLDER / "rights.lua").read_text())(args=sorted(needed))
    return [command.decode().lower() for command in refused]
