"""From files and flags to a request."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fmclp_service.hosting.settings import BadSetting, from_environment
from fmclp_service.inputs import flags
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.encoding import decode
from fmclp_service.inputs.formats.files import Source
from fmclp_service.inputs.joining.reader import read_tables
from fmclp_service.inputs.request import Request
from fmclp_service.schemas import BrokenJson, InvalidRequest, Limits, parse_json

_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte-order marks, the zeros of UTF-16 and white space


def read_request(
    source: Any,
    *,
    sites: Any = None,
    distances: Any = None,
    columns: Any = None,
    radius: Any = None,
    budget: Any = None,
    max_sites: Any = None,
    demand_spread: Any = None,
    distance_spread: Any = None,
    coverage: Any = None,
    decay: Any = None,
    group_limits: Any = None,
    min_spacing: Any = None,
    region_floors: Any = None,
    capacity: Any = None,
    progress: Callable[[str, int, int | None], None] | None = None,
) -> Request:
    """Each keyword is a flag, as text or as a Python value. Raises InputError."""
    if [name for name in (source, sites, distances) if isinstance(name, str)].count("-") > 1:
        raise InputError("Only one file can come from standard input.")
    request = Request("standard input" if source == "-" else os.fspath(source))
    try:
        request.limits = from_environment(Limits)
        points = _read(source, request)
        base = _read_json(points, request) if _is_json(points) else None
    except BadSetting as error:
        raise InputError(str(error)) from None
    tables = read_tables(
        points if base is None else None,
        sites=_read(sites, request) if sites else None,
        distances=_read(distances, request) if distances else None,
        columns=flags.parse_columns(columns),
        demand_spread=_given(flags.parse_number, "--demand-spread", demand_spread),
        distance_spread=_given(flags.parse_number, "--distance-spread", distance_spread),
        base=base,
    )
    request.notes += tables.notes
    request.locate = tables.locate
    request.body["instance"] = tables.document
    if base is None and source != "-":
        name = Path(source).stem.encode(errors="replace").decode()
        request.instance["name"] = name[: request.limits.max_text_length]
    request.set_fields(
        radius=_given(flags.parse_fuzzy, "--radius", radius),
        budget=_given(flags.parse_fuzzy, "--budget", budget),
        max_sites=_given(flags.parse_number, "--max-sites", max_sites),
        coverage=coverage,
        decay=flags.parse_decay(decay) if decay else None,
        group_limits=flags.parse_group_limits(group_limits) if group_limits else None,
        min_spacing=_given(flags.parse_number, "--min-spacing", min_spacing),
        region_floors=flags.parse_region_floors(region_floors) if region_floors else None,
        capacity=_given(flags.parse_fuzzy, "--capacity", capacity),
    )
    rows = request.instance.get("sites")
    if radius and isinstance(rows, list) and all(isinstance(r, dict) and "radius" in r for r in rows):
        request.notes.append("--radius changes nothing, because every site has a radius of its own.")
    return request


def _given(parse: Callable[[str, Any], Any], flag: str, value: Any) -> Any:
    return None if value is None else parse(flag, value)


def _read(name: Any, request: Request) -> Source:
    name = os.fspath(name)
    try:
        if name == "-":
            return Source(name, sys.stdin.buffer.read())
        request.paths.append(Path(name))
        return Source(name, Path(name).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None


def _is_json(source: Source) -> bool:
    return source.name.lower().endswith(".json") or source.data[:4096].lstrip(_BEFORE_JSON).startswith(b"{")


def _read_json(source: Source, request: Request) -> dict[str, Any]:
    text, encoding = decode(source.data, request.file)
    if "1252" in encoding:
        request.notes.append(f"{request.file}: {encoding}. If names look wrong, save it as UTF-8.")
    try:
        document = parse_json(text.encode(), request.limits)
    except BrokenJson as error:
        raise InputError(f"{request.file}: {error}") from None
    except InvalidRequest as error:
        request.wrapped = True
        raise InputError(*request.explain((fault.pointer, fault.detail) for fault in error.faults)) from None
    if isinstance(document, dict) and "instance" in document and "demand_points" not in document:
        request.body, request.wrapped, document = document, True, document["instance"]
    if not isinstance(document, dict):
        raise InputError(f'{request.file}: an instance is a JSON object with "demand_points".')
    return document
