"""The JSON with which OSRM's `table` answers, as the matrices of Mapbox and openrouteservice do too."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.json_file import may_be_json, read_json
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.units import METRES, UNITS, Unit
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats

_TABLE = re.compile(rb'"(durations|distances)"\s*:\s*\[\s*\[')


@dataclass(frozen=True, eq=False)
class Waypoints:
    """Where the router met the streets, for each row or each column."""

    spots: Floats  # lon, lat
    offsets: Floats  # metres from the spot that it was asked for; 0 if it does not say


@dataclass(frozen=True, eq=False)
class RouterReply:
    label: str
    header: str  # "durations" or "distances"
    unit: Unit
    matrix: Floats  # NaN for no route
    sources: Waypoints | None
    destinations: Waypoints | None


def is_router_reply(source: Source) -> bool:
    return may_be_json(source) and _TABLE.search(source.data.replace(b"\x00", b"")) is not None


def read_router_reply(source: Source, radius_unit: Unit | None, notes: Notes) -> RouterReply:
    reply = read_json(source, notes)
    reply = reply if isinstance(reply, dict) else {}
    given = [name for name in ("durations", "distances") if reply.get(name)]
    header = (
        "distances"
        if "distances" in given and radius_unit and radius_unit.kind == "length"
        else (given or ["durations"])[0]
    )
    try:
        matrix = np.array(reply[header], dtype=float)
        height, width = matrix.shape
        length = UNITS[reply.get("metadata", {}).get("query", {}).get("units", METRES.symbol)]
        ends = _waypoints(reply.get("sources"), height), _waypoints(reply.get("destinations"), width)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(
            f'{source.name}: "{header}" must have a row of numbers for each of "sources", with a number for '
            'each of "destinations". Save the whole reply of the router again.'
        ) from None
    unit = length if header == "distances" else UNITS["s"]
    sentence = f'{source.name}: read "{header}" of a router\'s table, in {unit.name}.'
    if len(given) > 1 and not radius_unit:
        notes.warn(f'{sentence} For "distances", give {flag("radius")} a unit of length.')
    else:
        notes.add(sentence)
    return RouterReply(source.name, header, unit, matrix, *ends)


def _waypoints(given: Any, count: int) -> Waypoints | None:
    if not given or None in given:
        return None
    spots = np.array([it["location"][:2] for it in given], dtype=float).reshape(count, 2)
    offsets = np.array([it.get("distance", it.get("snapped_distance")) for it in given], dtype=float)
    return Waypoints(spots, np.nan_to_num(offsets)) if np.isfinite(spots).all() else None
