"""Latitudes and longitudes that are written with minutes, seconds or a hemisphere."""

import re
from collections.abc import Callable, Sequence

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import StoredNumber
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.wording import quoted

_WORDS = {
    ("lat", 1): "n north nord norte noord с сш 北 北纬 北緯 북위",
    ("lat", -1): "s z south sud süd sur sul zuid ю юш 南 南纬 南緯 남위",
    ("lon", 1): "e l east est este leste ost oost в вд 东 东经 東経 東經 동경",
    ("lon", -1): "w west ouest oeste ovest з зд 西 西经 西経 西經 서경",
}
HEMISPHERES = {word: side for side, words in _WORDS.items() for word in words.split()}
# O is Ost and oost, but also oeste, ouest and ovest. These headers tell the language.
_O_UNDER = {
    1: re.compile(".*(lange|laenge|lengte|einwohner|inwoners).*|ort|gemeinde|naam"),
    -1: re.compile(
        ".*(longitud(?!e)|poblacion|populacao|habitantes).*|nom|nome|nombre|commune|ville|habitants"
    ),
}

_FIGURE = r"\d{1,3}(?:[.,]\d+)?"
_SIDE = r"[^\W\d_º度分秒도분초](?:[^\W\d]|\. ?)*"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+−])?(?P<degrees>{_FIGURE})"
    rf"(?:(?: ?(?:[°º˚:度도]|deg|d) ?|[ -])(?P<minutes>{_FIGURE})"
    rf"(?: ?m ?(?P<lettered>{_FIGURE})s|(?: ?['′’´:分분] ?|[ -])(?P<seconds>{_FIGURE})"
    r"""(?: ?(?:["″”秒초]|['′’´]{2}))?| ?['′’´分분])?| ?[°º˚度도])?"""
    rf" ?(?P<after>{_SIDE})?"
)
# With a hemisphere, as in 481530N, the last pairs of digits can only be minutes and seconds.
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)? ?([NSEW])")
_PLAIN = re.compile(r"[-+−]?[\d.,]*°?")


def has_angles(cells: Sequence[str]) -> bool:
    """Whether any is more than a plain figure."""
    return any(not _PLAIN.fullmatch(cell) and _parts(cell) for cell in cells)


def axis_of(cell: str) -> str | None:
    """`lat` or `lon`, if it is an angle that names its hemisphere."""
    side = parts[1] if (parts := _parts(cell)) else ""
    return "lon" if side == "o" else HEMISPHERES[side][0] if side else None


def as_decimal_degrees(
    cells: Sequence[str], axis: str, headers: Sequence[str], place: Callable[[int], str]
) -> list[str]:
    """Any cell that is no such angle stays as it is."""
    angles = [None if _PLAIN.fullmatch(cell) else _parts(cell) for cell in cells]
    sides = HEMISPHERES | _meaning_of_o({angle[1] for angle in angles if angle}, headers)
    converted = list(cells)
    for row, angle in enumerate(angles):
        if angle is None:
            continue
        degrees, side = angle
        if side and side not in sides:
            raise InputError(
                f"{place(row)}: in {quoted(cells[row])}, O may mean east or west, by the language. "
                "Write E or W."
            )
        own_axis, sign = sides.get(side, (axis, 1))
        if own_axis != axis:
            raise InputError(
                f"{place(row)}: {quoted(cells[row])} is a {own_axis} by its hemisphere, and this column was "
                f"read as the {axis}. Move the cell, or correct the headers."
            )
        value = round(sign * degrees, 9)
        converted[row] = StoredNumber(repr(value), value)
    return converted


def _meaning_of_o(used: set[str], headers: Sequence[str]) -> dict[str, tuple[str, int]]:
    signs = {sign for sign, words in _O_UNDER.items() if any(map(words.fullmatch, map(simplify, headers)))}
    signs = signs or {-HEMISPHERES[side][1] for side in used & HEMISPHERES.keys()}
    return {"o": ("lon", signs.pop())} if len(signs) == 1 else {}


def _parts(cell: str) -> tuple[float, str] | None:
    """The degrees, and the word for the hemisphere or nothing."""
    if packed := _PACKED.fullmatch(cell):
        cell = f"{packed[1]}:{packed[2]}:{packed[3] or 0}{packed[4]}"
    found = _ANGLE.fullmatch(cell)
    if not found:
        return None
    side = f"{found['before'] or ''}{found['after'] or ''}".casefold().replace(".", "").replace(" ", "")
    stated = [part for part in found.group("degrees", "minutes", "seconds", "lettered") if part]
    figures = [float(part.replace(",", ".")) for part in stated]
    is_sound = all(map(str.isdecimal, stated[:-1])) and max(figures[1:], default=0) <= 60
    if not is_sound or (side and (found["sign"] or (side != "o" and side not in HEMISPHERES))):
        return None
    degrees = sum(figure / 60**at for at, figure in enumerate(figures))
    return -degrees if found["sign"] in ("-", "−") else degrees, side
