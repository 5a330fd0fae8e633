"""Text to figures. Whether a point or a comma is the decimal mark is decided from evidence alone.

A column is checked as one text with a line per cell, which keeps a million rows out of Python loops.
"""

import math
import re
from collections.abc import Callable, Sequence

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import StoredNumber, Unusable
from fmclp_service.inputs.wording import quoted

# None is an empty cell.
Values = list[float | None]

MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－−\u00a0\u202f\u2009’", "0123456789.,--   '")
_CURRENCIES = "$€£¥₹"


def _first_misfit(whole: str, mark: str) -> re.Pattern[str]:
    number = rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"^(?!{number}$).", re.MULTILINE | re.ASCII)


def _grouped(thousands: str) -> str:
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    return rf"\d++|[1-9]\d{{0,2}}(?:(?:[{thousands}]\d{{3}})+|(?:[ ']\d{{3}})+){indian}"


_MISFIT = {mark: _first_misfit(_grouped(other), mark) for mark, other in _OTHER_MARK.items()}
_MISFIT_DEGREES = _first_misfit(r"\d++", ".,")


class NumberColumn:
    """Cells that should hold numbers written in one way. `place` names a cell by its index."""

    def __init__(self, cells: Sequence[str], place: Callable[[int], str], field: str = "") -> None:
        self._cells, self.place, self._field = cells, place, field
        self._degrees = field in ("lat", "lon")
        self._stored = set(map(type, cells)) != {str}
        typed = ["" if isinstance(cell, StoredNumber) else cell for cell in cells] if self._stored else cells
        text = "\n".join(typed)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", "?") for cell in typed)
        self._text = _without_symbol(text if text.isascii() else text.translate(_LOOKALIKES), self._degrees)
        self._marks = {mark for mark in MARK_NAMES if mark in self._text}

    def evidence(self) -> set[str]:
        """The decimal marks that these cells prove; none if they are not all numbers."""
        if self._degrees:
            return set() if _MISFIT_DEGREES.search(self._text) else self._marks
        fitting = {mark for mark in MARK_NAMES if self._marks and not _MISFIT[mark].search(self._text)}
        return fitting if len(fitting) == 1 else set()

    def values(self, mark_for: Callable[[int, set[str]], str]) -> Values:
        """`mark_for(index, marks used)` gives the decimal mark where cells such as 1,234 leave it open."""
        mark = self._decimal_mark(mark_for)
        text = self._text.replace(_OTHER_MARK[mark], "." if self._degrees else "").replace(mark, ".")
        values = [
            float(line) if line else None for line in text.replace(" ", "").replace("'", "").split("\n")
        ]
        if self._stored:
            values = [
                cell.value if isinstance(cell, StoredNumber) else value
                for cell, value in zip(self._cells, values, strict=True)
            ]
        for endless in (math.inf, -math.inf):
            if endless in values:
                index = values.index(endless)
                raise InputError(
                    f"{self.place(index)}: {quoted(self._cells[index])} is too large. Correct it."
                )
        return values

    def _decimal_mark(self, mark_for: Callable[[int, set[str]], str]) -> str:
        if self._degrees:
            if misfit := _MISFIT_DEGREES.search(self._text):
                raise self._not_a_number(self._index(misfit.start()))
            return "."
        not_point = _MISFIT["."].search(self._text)
        if not not_point and not self._marks:
            return "."
        not_comma = _MISFIT[","].search(self._text)
        if not_point and not_comma:
            raise self._unreadable(self._index(not_point.start()), self._index(not_comma.start()))
        if not_point or not_comma:
            return "," if not_point else "."
        return mark_for(self._index(min(map(self._text.index, self._marks))), self._marks)

    def _index(self, offset: int) -> int:
        return self._text.count("\n", 0, offset)

    def _unreadable(self, not_point: int, not_comma: int) -> InputError:
        for index, line in enumerate(self._text.split("\n")):
            if all(misfit.match(line) for misfit in _MISFIT.values()):
                return self._not_a_number(index)
        first, second = sorted((not_point, not_comma))
        return InputError(
            f"{self.place(second)}: {quoted(self._cells[second])} and {quoted(self._cells[first])} "
            f"({self.place(first)}) do not have the same decimal mark. Write them all in one way."
        )

    def _not_a_number(self, index: int) -> InputError:
        cell = self._cells[index]
        if isinstance(cell, Unusable):
            return InputError(f"{self.place(index)}: {cell.problem}")
        form = "decimal degrees, such as -73.9857" if self._degrees else "a plain figure, such as 1234.5"
        otherwise = (
            "leave the cell empty if the pair is out of reach"
            if self._field.startswith("distance")
            else "delete the row if it holds no data"
        )
        return InputError(
            f"{self.place(index)}: {quoted(cell)} is not a number. Write {form}, or {otherwise}."
        )


def _without_symbol(text: str, degrees: bool) -> str:
    """Drop a degree sign, or a currency sign if the column has just one kind."""
    symbols = [symbol for symbol in ("°" if degrees else _CURRENCIES) if symbol in text]
    if len(symbols) != 1:
        return text
    return re.sub(rf"^[{symbols[0]}] ?(?=\d)|(?<=\d) ?[{symbols[0]}]$", "", text, flags=re.MULTILINE)
