"""Which columns hold the coordinates where the known headers do not tell, by other words and by the cells."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.angles import HEMISPHERES, as_decimal_degrees, axis_of, has_angles
from fmclp_service.inputs.columns.headers import Found
from fmclp_service.inputs.columns.numbers import holds_figures, is_blank
from fmclp_service.inputs.columns.vocabulary import any_of, is_known
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Row, cell_at, filled
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import words_of
from fmclp_worker.model.arrays import Floats

LIMITS = {"lat": 90, "lon": 360}


def _longest_first(words: str) -> re.Pattern[str]:
    return re.compile("|".join(sorted(words.split("|"), key=len, reverse=True)))


_NAMES = {
    "lat": _longest_first(f"lat|latitude|{any_of(languages.LATITUDE)}"),
    "lon": _longest_first(f"lon|lng|long|longitude|{any_of(languages.LONGITUDE)}"),
    "x": _longest_first("easting|eastings|rechtswert|xcoord|coordx"),
    "y": _longest_first("northing|northings|hochwert|ycoord|coordy"),
}
# What stands beside `lat` where an angle is spread over several columns.
_DEGREES = re.compile("|d|deg|degrees?|degres?|g|gra?d|grados?|graus?|gradi")
_PARTS = {
    "minutes": re.compile("m|mins?|minut(es?|os?|en|i)"),
    "seconds": re.compile("s|se[ckg]s?|se[ckg][ou]nd(es?|os?|en|s|i)?"),
    "hemisphere": re.compile("h|hem|hemi|hemisphere|hemisferio|dir|direction|ref|ns|ew"),
}
_SIDES = {"lat": "ns", "lon": "ew"}
# These are no place, or leave its sign open.
_NO_PLACE = re.compile("err|delta|diff|offset|span|range|std|accura|precis|west|oest|ouest|south")


def qualifier(axis: str, header: str) -> str | None:
    """What a header says beside the name of the axis, as `centre` in `latitude_centre`."""
    name, words = simplify(header), words_of(header)
    if found := _NAMES[axis].search(name):
        return name[: found.start()] + name[found.end() :]
    # At the end, x and y are what pandas adds to the columns of a merge.
    return "".join(word for word in words if word != axis) if axis in words[:-1] else None


@dataclass(frozen=True)
class AxisColumns:
    header: Row
    body: Sequence[Row]  # the first rows

    def cells(self, column: int) -> list[str]:
        return [cell_at(row, column) for row in self.body]

    def with_one_notation(self, found: Found) -> Found:
        """Of the columns under known headers, those that hold degrees; and one, if they say the same."""
        chosen = {}
        for axis in LIMITS:
            known = [at for at, name in enumerate(self.header) if is_known("points", axis, name)]
            if len(known) < 2 or len({self.header[at] for at in known}) < len(known):
                continue
            sound = [at for at in known if self.holds_degrees(axis, at)]
            if rivals := [at for at in found.get(axis, ()) if at in sound] or sound:
                chosen[axis] = self._plainest(axis, rivals)
        return found | {axis: columns for axis, columns in chosen.items() if axis in found}

    def qualified(self, pair: tuple[str, str]) -> Found:
        """The columns whose headers have the names of both axes, and the same other words."""
        one, other = (self._qualifiers[axis] for axis in pair)
        shared = [
            word
            for word in one
            if word in other
            and not _NO_PLACE.search(word)
            and not any(part.fullmatch(word) for part in _PARTS.values())
            and all(self._holds(axis, self._qualifiers[axis][word]) for axis in pair)
        ]
        found = {axis: [self._qualifiers[axis][word] for word in shared] for axis in pair if shared}
        return {axis: self._plainest(axis, at) if axis in LIMITS else at for axis, at in found.items()}

    def by_hemispheres(self) -> Found:
        """The columns whose cells say that they are latitudes and longitudes, if there are both."""
        found: Found = {}
        for column in range(len(self.header)):
            stated = self._stated(column)[:10]
            if (
                len(axes := set(map(axis_of, stated))) == 1
                and (axis := axes.pop())
                and min(map(len, stated)) > 4
            ):
                found.setdefault(axis, []).append(column)
        return found if len(found) == 2 else {}

    def parts_of(self, axis: str, column: int) -> dict[str, int]:
        """The columns with the minutes, the seconds and the hemisphere of these degrees."""
        if not _DEGREES.fullmatch(qualifier(axis, self.header[column]) or "") or has_angles(
            self.cells(column)
        ):
            return {}
        words = dict(self._qualifiers[axis])
        if _SIDES[axis] in (names := list(map(simplify, self.header))):
            words[_SIDES[axis]] = names.index(_SIDES[axis])
        found = {part: at for part, it in _PARTS.items() for word, at in words.items() if it.fullmatch(word)}
        is_whole = all(cell.lstrip("-+−").isdecimal() for cell in self._stated(column))
        has_minutes = is_whole and "minutes" in found and "max" not in words
        return {
            f"{axis} {part}": at
            for part, at in found.items()
            if (
                self._holds_sides(at)
                if part == "hemisphere"
                else has_minutes and holds_figures(self.cells(at))
            )
        }

    def like_degrees(self) -> list[str]:
        """The headers of the columns that have fine decimals within the range of degrees."""
        return [
            name
            for at, name in enumerate(self.header)
            if name
            and any(self.holds_degrees(axis, at) for axis in LIMITS)
            and (has_angles(self.cells(at)) or self._step("lon", at) < 0.002)
        ]

    def holds_degrees(self, axis: str, column: int) -> bool:
        sound = np.abs(self._degrees(axis, column)) <= LIMITS[axis]
        return 2 * int(sound.sum()) > len(self._stated(column))

    @cached_property
    def _qualifiers(self) -> dict[str, dict[str, int]]:
        return {
            axis: {
                word: at for at, name in enumerate(self.header) if (word := qualifier(axis, name)) is not None
            }
            for axis in _NAMES
        }

    def _stated(self, column: int) -> list[str]:
        return [cell for cell in self.cells(column) if not is_blank(cell)]

    def _holds(self, axis: str, column: int) -> bool:
        return self.holds_degrees(axis, column) if axis in LIMITS else holds_figures(self.cells(column))

    def _holds_sides(self, column: int) -> bool:
        sides = {cell.casefold() for cell in filled(self.cells(column))}
        return bool(sides) and sides <= {*HEMISPHERES, "o"}

    def _degrees(self, axis: str, column: int) -> Floats:
        try:
            cells = as_decimal_degrees(self.cells(column), axis, self.header, str)
        except InputError:
            return np.full(len(self.body), np.nan)
        return np.array(list(map(_figure, cells)))

    def _step(self, axis: str, column: int) -> float:
        """What its degrees were rounded to."""
        if has_angles(self.cells(column)):
            minutes = 60 * np.nan_to_num(self._degrees(axis, column))
            return 1 / 60 if np.allclose(minutes, minutes.round(), rtol=0, atol=1e-4) else 1 / 3600
        decimals = (len(cell.replace(",", ".").partition(".")[2]) for cell in self._stated(column))
        return 0.1 ** min(max(decimals, default=0), 5)

    def _plainest(self, axis: str, rivals: list[int]) -> list[int]:
        """All of them, unless they differ only by their rounding."""
        best = min(rivals, key=lambda at: (-len(self._stated(at)), self._step(axis, at)))
        for rival in rivals:
            gaps = np.abs(self._degrees(axis, rival) - self._degrees(axis, best))
            step = min(max(self._step(axis, rival), self._step(axis, best)), 1 / 60)
            if np.isnan(gaps).all() or np.nanmax(gaps) > 0.999 * step:
                return rivals
        return [best]


def _figure(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-").rstrip("°"))
    except ValueError:
        return math.nan
