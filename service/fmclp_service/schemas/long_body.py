"""A body with very many demand points, read into columns slice by slice.

As Python objects, a million rows take half a gigabyte, and longer to make room for than to read.
Whatever is unusual in such a body leaves it to the plain way, which words every fault.
"""

import re
import secrets
from contextlib import suppress
from typing import Any

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.places import Columns
from fmclp_service.fields.faults import InvalidRequest
from fmclp_service.fields.limits import Limits
from fmclp_service.fields.rows import ROWS
from fmclp_service.schemas.json_text import BrokenJson, parse_json

SLICE_BYTES = 2**19
_POINTS = re.compile(rb'"demand_points"\s*:\s*\[')
_BETWEEN_ROWS = re.compile(rb"\}\s*,(?=\s*\{)")


class _Unusual(Exception):
    pass


def parse_body(text: bytes, limits: Limits) -> Any:
    """As `parse_json`, but the demand points of a request may be columns."""
    if len(text) > 4 * SLICE_BYTES:
        with suppress(_Unusual, BrokenJson, InvalidRequest):
            return _in_slices(text, limits)
    return parse_json(text, limits)


def _in_slices(text: bytes, limits: Limits) -> Any:
    if not (opening := _POINTS.search(text)):
        raise _Unusual
    start, parts = opening.end(), list[Columns]()
    # A slice that begins with a row is JSON only if it ends with one of the same list.
    with suppress(BrokenJson):
        while gap := _BETWEEN_ROWS.search(text, start + SLICE_BYTES, start + 2 * SLICE_BYTES):
            parts.append(_columns(parse_json(b"[%b]" % text[start : gap.start() + 1], limits)))
            start = gap.end()
            if sum(map(len, parts)) > limits.max_demand_points:
                raise _Unusual
    mark = secrets.token_hex(16)  # in the place of those rows, to see that they were the instance's
    document = parse_json(b'%b"%b",%b' % (text[: opening.end()], mark.encode(), text[start:]), limits)
    match document:
        case {"instance": {"demand_points": [first, *rest]} as instance} if first == mark and rest:
            instance["demand_points"] = Columns.end_to_end([*parts, _columns(rest)])
            return document
    raise _Unusual


def _columns(rows: list[Any]) -> Columns:
    columns = Columns.of_json(rows, ROWS["demand_points"])
    numbers = [it for it in columns.values.values() if isinstance(it, Numbers)]
    is_misshapen = columns.misshapen is not None and columns.misshapen.any()
    if (
        is_misshapen
        or not columns.has("id").all()
        or any(np.isnan(b).any() for it in numbers for _, b in it.blocks)
    ):
        raise _Unusual
    return Columns(len(rows), columns.values)
