"""JSON text to Python values, quickly, with the checks that the fast parser leaves out."""

import gc
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
import orjson

from fmclp_service.fields.faults import MOST_FAULTS, Fault, InvalidRequest, Path, quote
from fmclp_service.fields.limits import DEFAULT_LIMITS, Limits

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}:"'))
_ESCAPE = re.compile(rb'\\[\\"]')
_DEPTH_CHANGE = np.zeros(256, dtype=np.int8)
_DEPTH_CHANGE[list(b"[{")], _DEPTH_CHANGE[list(b"]}")] = 1, -1
_CHUNK = 1 << 20
_OBJECTS_BESIDE_ROWS = 1_000


class BrokenJson(Exception):
    """The text is not JSON; the message gives the line and the column."""


def parse_json(text: bytes, limits: Limits = DEFAULT_LIMITS) -> Any:
    """Raises BrokenJson, or InvalidRequest for a repeated key.

    NaN and Infinity are let through, so that validation can refuse them by their place.
    """
    text = text.removeprefix(b"\xef\xbb\xbf")
    objects, keys = _survey(text, limits.max_json_depth)
    if objects > limits.max_demand_points + limits.max_sites + limits.max_weights + _OBJECTS_BESIDE_ROWS:
        cause = (
            f"The request has {objects:,} rows; the limits are {limits.max_demand_points:,} demand points, "
            f"{limits.max_sites:,} sites and {limits.max_weights:,} weights."
        )
        raise InvalidRequest([Fault((), cause)])
    try:
        with collector_paused():
            document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        return _parse_slowly(text, error)
    # orjson keeps the last of two equal keys without a word, which leaves it with fewer keys than the text.
    return document if _count_keys(document, objects) == keys else _parse_slowly(text)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Millions of new lists hold no cycle, yet would set the collector off again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _survey(text: bytes, max_depth: int) -> tuple[int, int]:
    """Count the objects and the keys, and refuse deep nesting, before anything is built."""
    unescaped = _ESCAPE.sub(b"__", text) if b"\\" in text else text
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b""), dtype=np.uint8)
    objects = keys = depth = 0
    in_string = False
    for start in range(0, len(marks), _CHUNK):
        chunk = marks[start : start + _CHUNK]
        quoted = np.logical_xor.accumulate(chunk == ord('"')) ^ in_string
        in_string, chunk = bool(quoted[-1]), chunk[~quoted]
        depths = depth + np.cumsum(_DEPTH_CHANGE[chunk], dtype=np.int32)
        if depths.max(initial=0) > max_depth:
            raise BrokenJson(
                f"The JSON is nested more than {max_depth} deep {_too_deep(unescaped, max_depth)}."
            )
        depth = int(depths[-1]) if depths.size else depth
        objects += int(np.count_nonzero(chunk == ord("{")))
        keys += int(np.count_nonzero(chunk == ord(":")))
    return objects, keys


def _too_deep(unescaped: bytes, max_depth: int) -> str:
    depth = position = 0
    for mark in re.finditer(rb'"[^"]*"|[\[\]{}]', unescaped):
        position = mark.start()
        depth += int(_DEPTH_CHANGE[unescaped[position]])
        if depth > max_depth:
            break
    return _place(unescaped, position)


def _place(text: bytes, position: int) -> str:
    line = text.count(b"\n", 0, position) + 1
    column = len(text[text.rfind(b"\n", 0, position) + 1 : position].decode(errors="replace")) + 1
    return f"at line {line}, column {column}"


def _count_keys(document: Any, objects: int) -> int:
    """Level by level, and no deeper than it takes to meet all objects: that spares the long columns."""
    keys, level = 0, [document]
    while objects and level:
        found = [value for value in level if type(value) is dict]
        objects -= len(found)
        keys += sum(map(len, found))
        if objects:
            inner = (value.values() if type(value) is dict else value for value in level)
            level = [v for values in inner for v in values if type(v) is dict or type(v) is list]
    return keys


class _RepeatsKeys(dict[str, Any]):
    repeated: list[str]


def _parse_slowly(text: bytes, refusal: orjson.JSONDecodeError | None = None) -> Any:
    try:
        document = json.loads(text.decode(), object_pairs_hook=_note_repeats, parse_int=_whole_or_float)
        if refusal:
            json.dumps(document, ensure_ascii=False).encode()  # half a surrogate pair is no text
    except UnicodeDecodeError as error:
        raise BrokenJson(f"The JSON is not UTF-8 {_place(text, error.start)}.") from None
    except (json.JSONDecodeError, UnicodeEncodeError) as error:
        cause = error if isinstance(error, json.JSONDecodeError) else refusal
        assert cause is not None
        raise BrokenJson(_explain(cause)) from None
    if faults := list(islice(_repeated_keys(document, ()), MOST_FAULTS)):
        raise InvalidRequest(faults)
    return document


def _explain(error: json.JSONDecodeError) -> str:
    """Names what people write from habit, where the parser only says what it expected."""
    text, at = error.doc, error.pos
    message = error.msg.removesuffix(" at").removesuffix(" starting")
    between_values = message.startswith(("Expecting", "Extra data", "Illegal trailing comma"))
    before, after = text[:at].rstrip(), text[at : at + 5] if between_values else ""
    if after.startswith(("//", "/*", "#")):
        message = "JSON allows no comments. Delete this one"
    elif error.msg.startswith("Illegal") or (before.endswith(",") and after.startswith(("]", "}"))):
        at = at if after.startswith(",") else len(before) - 1
        message = "JSON allows no trailing comma before a closing bracket. Delete it"
    elif after.startswith(("'", "“", "”", "„", "‘")):
        message = 'JSON takes straight double quotes (") only'
    elif after.startswith(("True", "False", "None")):
        message = "JSON writes true, false and null in small letters"
    place = json.JSONDecodeError(message, text, at)
    return f"Broken JSON at line {place.lineno}, column {place.colno}: {message}."


def _whole_or_float(digits: str) -> int | float:
    return int(digits) if len(digits) < 19 else float(digits)


def _note_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = dict(pairs)
    if len(merged) == len(pairs):
        return merged
    marked, unseen = _RepeatsKeys(merged), dict.fromkeys(merged, True)
    marked.repeated = list(dict.fromkeys(key for key, _ in pairs if not unseen.pop(key, False)))
    return marked


def _repeated_keys(value: Any, path: Path) -> Iterator[Fault]:
    if isinstance(value, _RepeatsKeys):
        row = f" in the row with id {quote(value['id'])}" if "id" in value else ""
        for key in value.repeated:
            yield Fault((*path, key), f"The key {quote(key)} is repeated{row}; keep one.")
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(inner, dict | list):
                yield from _repeated_keys(inner, (*path, step))
