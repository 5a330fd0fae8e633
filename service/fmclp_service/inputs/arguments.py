"""The flags or keywords of a reading, parsed."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fmclp_service.fields.instance import INSTANCE
from fmclp_service.fields.kinds import Length
from fmclp_service.fields.reading import KEYWORDS
from fmclp_service.inputs import flags
from fmclp_service.inputs.errors import InputError, Refusals
from fmclp_service.inputs.flags import Measure
from fmclp_service.inputs.formats.text.encoding import check_encoding
from fmclp_service.inputs.units import Unit
from fmclp_service.inputs.wording import flag, printable


@dataclass(frozen=True)
class Arguments:
    fields: dict[str, Any] = field(default_factory=dict)  # those of the instance, as they are declared
    sites: Any = None
    existing: Any = None
    require: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    distances: Any = None
    grid: Measure | None = None
    cell: Measure | None = None
    within: Any = None
    avoid: Any = None
    regions: Any = None
    region_field: str | None = None
    columns: tuple[str, ...] = ()
    crs: str | None = None
    encoding: str | None = None
    skip_incomplete: bool = False
    demand_spread: float | None = None
    distance_spread: float | None = None
    demand_unit: str | None = None
    cost_unit: str | None = None
    roads: Path | None = None
    mode: str | None = None
    speed: list[float] | None = None
    direction: str | None = None

    @property
    def radius(self) -> Measure | None:
        return self.fields.get("radius")

    @property
    def radius_unit(self) -> Unit | None:
        return self.radius.unit if self.radius else None

    @property
    def lengths(self) -> dict[str, Measure]:
        """Those that are measured between coordinates."""
        return {name: it for name, it in self.fields.items() if isinstance(INSTANCE[name].kind, Length)}

    @property
    def length_with_unit(self) -> str | None:
        return next((name for name, length in (self.lengths | self.sizes).items() if length.unit), None)

    @property
    def sizes(self) -> dict[str, Measure]:
        return {name: size for name, size in (("grid", self.grid), ("cell", self.cell)) if size}

    @property
    def layers(self) -> dict[str, Any]:
        """Those of areas."""
        return {
            name: it for name in ("within", "avoid", "regions") if (it := getattr(self, name)) is not None
        }

    @property
    def open_data(self) -> list[str]:
        """The keywords that are given, of those that need to know where each place lies."""
        return [*self.sizes, *self.layers]


def _table(_name: str, given: Any) -> Any:
    return None if isinstance(given, str) and not given else given


def _system(_name: str, given: Any) -> str:
    """A code, a definition, or pyproj's own object."""
    text = str(given.to_wkt() if hasattr(given, "to_wkt") else given).strip()
    return f"EPSG:{text}" if text.isdecimal() else text


def _path(name: str, given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{flag(name)}: give the path of a file, not a {type(given).__name__}.")
    return Path(os.fsdecode(given))


# Any other is parsed by its kind.
_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    "sites": _table,
    "existing": _table,
    "require": lambda _, given: flags.parse_ids(given),
    "exclude": lambda _, given: flags.parse_ids(given),
    **dict.fromkeys(("distances", "within", "avoid", "regions"), _table),
    "columns": lambda _, given: tuple(flags.parse_columns(given)),
    "crs": _system,
    "encoding": lambda _, given: check_encoding(str(given)),
    "demand_spread": flags.parse_spread,
    "distance_spread": flags.parse_spread,
    "roads": _path,
    "speed": flags.parse_speeds,
}


def parse_arguments(given: Mapping[str, Any]) -> Arguments:
    """None is not given."""
    parsed, refusals = {}, Refusals()
    for name in sorted(given, key=list(KEYWORDS).index):
        with refusals.collecting():
            if (value := given[name]) is not None:
                parsed[name] = (
                    _PARSERS[name](name, value)
                    if name in _PARSERS
                    else flags.parse(KEYWORDS[name].kind, name, value)
                )
    refusals.raise_any()
    _take_region_field(parsed)
    fields = {name: parsed.pop(name) for name in INSTANCE if name in parsed}
    return Arguments({name: it for name, it in fields.items() if it not in ([], {})}, **parsed)


def _take_region_field(parsed: dict[str, Any]) -> None:
    """The layer of regions is no table, and has one field to choose."""
    for entry in parsed.get("columns", ()):
        name, _, header = entry.partition("=")
        if name.strip().lower().startswith("regions."):
            if name.strip().lower() != "regions.id" or parsed.get("regions") is None:
                raise InputError(
                    f"{flag('columns')} {printable(entry, 200)}: only regions.id can be named, and only with "
                    f"{flag('regions', 'FILE')}."
                )
            parsed["region_field"] = header.strip()
            parsed["columns"] = tuple(it for it in parsed["columns"] if it != entry)
