"""The Lua scripts that run in Redis. lua/keys.lua lists what they keep there."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

from redis import Redis

_SHARED = ("keys", "indexes", "queue", "states")

Word = str | bytes | float


def load_script(redis: Redis, name: str) -> Callable[..., Any]:
    """Only a new job is refused when Redis is full: those it holds must still finish and expire."""
    flags = "" if name == "jobs/create" else " flags=allow-oom"
    sources = [(files(__package__) / f"lua/{part}.lua").read_text() for part in (*_SHARED, name)]
    script = redis.register_script("\n".join([f"#!lua{flags}", *sources]))
    return lambda *words: script(args=words)


def flat(fields: Mapping[str, Word]) -> list[Word]:
    """Names and values in turn, as HSET takes them."""
    return [word for pair in fields.items() for word in pair]
