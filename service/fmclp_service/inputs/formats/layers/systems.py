"""Coordinates in any reference system to longitude and latitude."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fmclp_service.inputs.errors import InputError, needing_geo
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.units import UNITS, Unit
from fmclp_service.inputs.wording import figure, printable, quoted
from fmclp_worker.model.arrays import Floats, Mask

DEGREES = "EPSG:4326"

Axis = Floats | Sequence[float]  # NaN where a row has none

_PLAIN_DEGREES = re.compile(
    r"(urn:ogc:def:crs:)?(epsg:[\d.:]*4326|(ogc:[\d.:]*)?crs84)|4326|wgs ?84", re.IGNORECASE
)
_LOCAL = re.compile(r'^\s*(LOCAL_CS|ENGCRS|ENGINEERINGCRS)\[|"type": "EngineeringCRS"', re.IGNORECASE)
_UNIT_SIZE = re.compile(r'(?:UNIT\["[^"]*",|"conversion_factor":)\s*(\d+\.?\d*)', re.IGNORECASE)
_MARGIN = 3  # degrees: a country's one zone is often stretched over its neighbours


@dataclass(frozen=True)
class Converted:
    lon: Floats
    lat: Floats
    other_unit: str | None = None  # the system's unit of length, unless it is the metre


def are_degrees(xs: Axis, ys: Axis) -> bool:
    return not ((np.abs(xs) > 180).any() or (np.abs(ys) > 90).any())


def is_local(system: str) -> bool:
    """Whether it is a plane that is tied to no place on the earth, as that of a building site is."""
    return _LOCAL.search(system) is not None


def local_unit(system: str) -> Unit | None:
    stated = _UNIT_SIZE.search(system)
    size = float(stated[1]) if stated else 1 if '"metre"' in system else 0
    lengths = (unit for unit in UNITS.values() if unit.kind == "length")
    # The US survey foot is a foot to within 2 mm in a kilometre.
    return next((unit for unit in lengths if math.isclose(unit.size, size, rel_tol=1e-5)), None)


def to_degrees(x: Floats, y: Floats, system: str, subject: str, notes: Notes) -> Converted:
    """x runs east and y north, whatever the system's definition says, unless only the other way fits."""
    if _PLAIN_DEGREES.fullmatch(system.strip()):
        return Converted(x, y)
    crs, transform = _resolved(system, subject)
    lon, lat = np.array(transform(x.tolist(), y.tolist()))
    name, given = _name(crs), ~np.isnan(x + y)
    if _outside(crs.area_of_use, lon[given], lat[given]):
        turned = np.array(transform(y.tolist(), x.tolist()))
        if not _outside(crs.area_of_use, *turned[:, given]):
            lon, lat = turned
            notes.warn(
                f"{subject}: x was read as north and y as east, since the places lie outside the area of "
                f"{name} otherwise. If that is not so, check the system."
            )
    if (lost := given & ~(np.isfinite(lon) & (np.abs(lat) <= 90))).any():
        raise InputError(
            f"{subject}: x = {figure(x[lost][0])}, y = {figure(y[lost][0])} is no place in {name}. "
            "Check the system, and that x runs east and y north."
        )
    if crs.is_projected and are_degrees(x, y):
        notes.warn(f"{subject}: the coordinates are said to be in {name}, but they look like degrees.")
    elif _outside(crs.area_of_use, lon[given], lat[given]):
        notes.warn(
            f"{subject}: the places come out near latitude {np.median(lat[given]):.1f}, longitude "
            f"{np.median(lon[given]):.1f}, outside the area of {name}. Check the system, and that x runs "
            "east and y north."
        )
    notes.add(f"{subject}: converted from {name} to lat, lon.")
    stated = notes.facts.get("Reference system", "").split("; ")
    notes.facts["Reference system"] = "; ".join(dict.fromkeys(filter(None, [*stated, name])))
    unit = crs.axis_info[0].unit_name if crs.is_projected else "metre"
    return Converted(
        _axis(lon, given), _axis(lat, given), None if unit.lower() in ("metre", "meter") else unit
    )


def transformer(system: str, subject: str) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """From rows of x and y to those of lon and lat, and back. What cannot be converted is infinite."""
    _, transform = _resolved(system, subject)

    def convert(direction: str, spots: Floats) -> Floats:
        return np.column_stack(
            transform(*(spots.T if len(spots) > 1 else spots.T.tolist()), direction=direction)
        )

    return partial(convert, "FORWARD"), partial(convert, "INVERSE")


def name_of(system: str) -> str:
    return _name(_resolved(system, "")[0])


def _resolved(system: str, subject: str) -> tuple[Any, Callable[..., Any]]:
    with needing_geo(f"{subject}: converting coordinates"):
        import pyproj

    try:
        crs = pyproj.CRS.from_user_input(system)
        if not (crs.is_projected or crs.is_geographic):
            raise pyproj.exceptions.CRSError("no place on the earth")
        return crs, pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{subject}: {quoted(system)} is not a known reference system of the earth. Give a code such as "
            "EPSG:25832."
        ) from None


def _name(crs: Any) -> str:
    code = crs.to_authority(min_confidence=100)
    return printable(crs.name) + (f" ({':'.join(code)})" if code else "")


def _outside(area: Any, lon: Any, lat: Any) -> bool:
    if area is None or not len(lon):
        return False
    width = (area.east - area.west) % 360 or 360
    with np.errstate(invalid="ignore"):  # what cannot be converted is infinite
        across = (lon - area.west + _MARGIN) % 360 <= width + 2 * _MARGIN
    return bool((across & (lat >= area.south - _MARGIN) & (lat <= area.north + _MARGIN)).mean() < 0.5)


def _axis(values: Floats, given: Mask) -> Floats:
    """To a tenth of a millimetre, without the noise of the conversion."""
    return np.where(given, values.round(9), np.nan)
