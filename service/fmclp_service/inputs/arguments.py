"""What the reading flags ask for, parsed."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fmclp_service.inputs import flags
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.flags import Figure, Measure, flag_of
from fmclp_service.inputs.formats.text.encoding import check_encoding
from fmclp_service.inputs.units import Unit


@dataclass(frozen=True)
class Arguments:
    columns: tuple[str, ...] = ()
    crs: str | None = None
    encoding: str | None = None
    skip_incomplete: bool = False
    radius: Measure | None = None
    min_spacing: Measure | None = None
    demand_spread: float | None = None
    distance_spread: float | None = None
    roads: Path | None = None
    mode: str | None = None
    speed: list[float] | None = None
    direction: str | None = None
    # These go into the instance as they are.
    budget: Figure | None = None
    max_sites: float | None = None
    coverage: str | None = None
    decay: list[Any] | None = None
    group_limits: dict[str, Any] | None = None
    region_floors: dict[str, Any] | None = None
    capacity: Figure | None = None

    @property
    def fields(self) -> dict[str, Any]:
        names = ("budget", "max_sites", "coverage", "decay", "group_limits", "region_floors", "capacity")
        return {name: getattr(self, name) for name in names}

    @property
    def radius_unit(self) -> Unit | None:
        return self.radius.unit if self.radius else None


def _system(_flag: str, given: Any) -> str:
    """A code, a definition, or pyproj's own object."""
    text = str(given.to_wkt() if hasattr(given, "to_wkt") else given).strip()
    return f"EPSG:{text}" if text.isdecimal() else text


def _path(flag: str, given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{flag}: give the path of a file, not a {type(given).__name__}.")
    return Path(os.fsdecode(given))


_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    "columns": lambda _, given: tuple(flags.parse_columns(given)),
    "crs": _system,
    "encoding": lambda _, given: check_encoding(str(given)),
    "skip_incomplete": lambda _, given: bool(given),
    "radius": flags.parse_measure,
    "min_spacing": flags.parse_length,
    "demand_spread": flags.parse_spread,
    "distance_spread": flags.parse_spread,
    "roads": _path,
    "mode": partial(flags.parse_choice, choices=("walk", "bike", "drive")),
    "speed": flags.parse_speeds,
    "direction": partial(flags.parse_choice, choices=("to-site", "from-site")),
    "budget": flags.parse_fuzzy,
    "max_sites": flags.parse_number,
    "coverage": partial(flags.parse_choice, choices=("componentwise", "scenario")),
    "decay": lambda _, given: flags.parse_decay(given) or None,
    "group_limits": lambda _, given: flags.parse_group_limits(given) or None,
    "region_floors": lambda _, given: flags.parse_region_floors(given) or None,
    "capacity": flags.parse_fuzzy,
}


def parse_flags(keywords: Mapping[str, Any]) -> Arguments:
    parsed, refusals = {}, Refusals()
    for name, parse in _PARSERS.items():
        if keywords[name] is not None:
            with refusals.collecting():
                parsed[name] = parse(flag_of(name), keywords[name])
    refusals.raise_any()
    return Arguments(**parsed)
