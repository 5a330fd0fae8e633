"""The model's classes to JSON and back, by their own fields and types."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np
import orjson

T = TypeVar("T")

_FIRST_WITH_ALL_FIELDS = 2  # a format


def encode(part: object) -> bytes:
    return orjson.dumps(part, _plain, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_PASSTHROUGH_DATACLASS)


def decode(kind: type[T], stored: bytes) -> T:
    return rebuild(kind, orjson.loads(stored))


def rebuild(kind: type[T], value: Any) -> T:
    """A field that was not stored takes its default. Raises TypeError for a value of another type."""
    return cast(T, _builder(cast(Any, kind))(value))


def stored_fields(part: Any) -> dict[str, Any]:
    """Without what is derived, or newer and not in use: an older release knows neither."""
    return {
        field.name: getattr(part, field.name)
        for field in dataclasses.fields(part)
        if not field.metadata.get("derived") and not ("format" in field.metadata and _is_unused(part, field))
    }


def format_of(*parts: Any) -> int:
    """The oldest format that holds all that these use."""
    used = (
        field for part in parts for field in dataclasses.fields(part) if field.name in stored_fields(part)
    )
    return max(int(field.metadata.get("format", _FIRST_WITH_ALL_FIELDS)) for field in used)


def _is_unused(part: Any, field: dataclasses.Field[Any]) -> bool:
    value = getattr(part, field.name)
    if field.default is None:
        return value is None
    return not value.any() if isinstance(value, np.ndarray) else bool(value == field.default)


def _plain(part: Any) -> Any:
    return stored_fields(part) if dataclasses.is_dataclass(part) else list(part)


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    origin, inner = get_origin(kind), [it for it in get_args(kind) if it is not NoneType]
    if origin in (Union, UnionType) and len(inner) == 1:
        build = _builder(inner[0])
        return lambda value: None if value is None else build(value)
    if allowed := _simple_types(kind):
        return lambda value: _all_of(allowed, [value])[0]
    if origin is tuple:
        if allowed := _simple_types(inner[0]):
            return lambda values: _all_of(allowed, values)
        build = _builder(inner[0])
        return lambda values: tuple(map(build, values))
    if origin is Mapping:
        return lambda values: {key: _builder(inner[1])(value) for key, value in values.items()}
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        hints = get_type_hints(kind)
        return lambda values: kind(**{name: _builder(hints[name])(value) for name, value in values.items()})
    return (lambda values: kind(*values)) if hasattr(kind, "_fields") else lambda value: value


def _simple_types(kind: Any) -> set[type]:
    """Those that JSON gives for a number, a text or a truth value. None at all for any other kind."""
    if get_origin(kind) is Literal:
        return set(map(type, get_args(kind)))
    if get_origin(kind) in (Union, UnionType):
        each = [_simple_types(it) for it in get_args(kind)]
        return set().union(*each) if all(each) else set()
    return {int, float} if kind is float else {kind} if kind in (int, str, bool, NoneType) else set()


def _all_of(allowed: set[type], values: Any) -> tuple[Any, ...]:
    """null stands for NaN and infinity too."""
    if type(values) is not list or not set(map(type, values)) <= allowed | {NoneType}:
        raise TypeError("a stored value has the wrong type")
    return tuple(values)
