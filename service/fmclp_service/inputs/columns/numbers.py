"""Text to figures. Whether a point or a comma is the decimal mark is decided from evidence alone.

A column is checked as one text with a line per cell, which keeps a million rows out of Python loops.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.durations import DURATION
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import StoredNumber, Unusable
from fmclp_service.inputs.wording import quoted
from fmclp_worker.model.arrays import Floats

MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－−\u00a0\u202f\u2009’", "0123456789.,--   '")
_CURRENCIES = "$€£¥₹"

# How R, pandas, databases, spreadsheets and statistical offices write that there is no figure.
_ABSENT = r"#?n/?a|n\.[ad]\.?|n/d|#nv|-?nan|<na>|null|<null>|\\n|none|nil|missing|[-–—]{1,3}|\.{1,3}|…|:"
_ENDLESS = r"\+?inf(inity)?|∞"
# A statistical office withholds a small count by a sign, a letter or two, a bound or a word.
_WITHHELD = (
    r"[^\w\s=]{1,5}|(?:[:.]+ ?)?[(\[]?[^\W\d_](?:[./ ]{0,2}[^\W\d_])?\.?[)\]]?|x{3,}|(?:<=?|≤) ?\d+|"
    + languages.WITHHELD.replace(", ", "|")
)
_MARKS = {
    "": _ABSENT,
    "demand": f"{_ABSENT}|{_WITHHELD}",
    "capacity": f"{_ABSENT}|{_ENDLESS}|unlimited",
    "room": f"{_ABSENT}|{_ENDLESS}|unlimited",
    "distance": f"{_ABSENT}|{_ENDLESS}|x|no[ _]?(route|path)( found)?|unreachable|not[ _](reachable|found)"
    "|zero_results",
}
_FIGURE = re.compile(r"[-+−$€£¥₹]?(\d[\d.,' \xa0]*|[.,]\d+)([eE][-+]?\d+)?")


@cache
def _marks_of(field: str) -> re.Pattern[str]:
    marks = _MARKS.get(field.partition("_")[0], _ABSENT)
    return re.compile(rf"^(?=\D)(?:{marks})$", re.IGNORECASE | re.MULTILINE)


def is_figure(cell: str) -> bool:
    return _FIGURE.fullmatch(cell) is not None


def is_blank(cell: str, field: str = "") -> bool:
    """Empty, or a mark such as NA that stands for no figure."""
    return not cell or _marks_of(field).fullmatch(cell) is not None


def holds_figures(cells: Sequence[str], field: str = "") -> bool:
    stated = [cell for cell in cells if not is_blank(cell, field)]
    return bool(stated) and all(
        is_figure(cell) or (field == "distance" and DURATION.fullmatch(cell)) for cell in stated
    )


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
        self.cells, self.place, self.field = cells, place, field
        self._degrees = field in ("lat", "lon")
        self._stored = set(map(type, cells)) != {str}
        typed = ["" if isinstance(cell, StoredNumber) else cell for cell in cells] if self._stored else cells
        text = "\n".join(typed)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", "?") for cell in typed)
        marks = _marks_of(field)
        self.blanks = Counter(mark[0] for mark in marks.finditer(text))  # the marks that count as empty
        text = marks.sub("", text) if self.blanks else text
        self._text = _without_symbol(text if text.isascii() else text.translate(_LOOKALIKES), self._degrees)
        self._marks = {mark for mark in MARK_NAMES if mark in self._text}

    def evidence(self) -> set[str]:
        """The decimal marks that these cells prove; none if they are not all numbers."""
        if self._degrees:
            return set() if _MISFIT_DEGREES.search(self._text) else self._marks
        fitting = {mark for mark in MARK_NAMES if self._marks and not _MISFIT[mark].search(self._text)}
        return fitting if len(fitting) == 1 else set()

    def values(self, mark_for: Callable[[int, set[str]], str]) -> Floats:
        """NaN for an empty cell. `mark_for(index, marks used)` settles a decimal mark that is open."""
        mark = self._decimal_mark(mark_for)
        text = self._text.replace(_OTHER_MARK[mark], "." if self._degrees else "").replace(mark, ".")
        values = [
            float(line) if line else math.nan for line in text.replace(" ", "").replace("'", "").split("\n")
        ]
        if self._stored:
            values = [
                cell.value if isinstance(cell, StoredNumber) else value
                for cell, value in zip(self.cells, values, strict=True)
            ]
        numbers = np.array(values)
        if np.isinf(numbers).any():
            index = int(np.isinf(numbers).argmax())
            raise InputError(f"{self.place(index)}: {quoted(self.cells[index])} is too large. Correct it.")
        return numbers

    def _decimal_mark(self, mark_for: Callable[[int, set[str]], str]) -> str:
        if self._degrees:
            if _MISFIT_DEGREES.search(self._text):
                raise self._not_numbers(self._misfits(_MISFIT_DEGREES))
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
        if misfits := self._misfits(*_MISFIT.values()):
            return self._not_numbers(misfits)
        first, second = sorted((not_point, not_comma))
        return InputError(
            f"{self.place(second)}: {quoted(self.cells[second])} and {quoted(self.cells[first])} "
            f"({self.place(first)}) do not have the same decimal mark. Write them all in one way."
        )

    def _misfits(self, *patterns: re.Pattern[str]) -> list[int]:
        lines = enumerate(self._text.split("\n"))
        return [index for index, line in lines if all(pattern.match(line) for pattern in patterns)]

    def _not_numbers(self, indices: list[int]) -> InputError:
        index, *others = indices
        cell = self.cells[index]
        examples = "; ".join(f"{quoted(self.cells[at])} in {_short(self.place(at))}" for at in others[:4])
        more = f" Likewise {len(others):,} more: {examples}{'; …' if others[4:] else '.'}" if others else ""
        if isinstance(cell, Unusable):
            return InputError(f"{self.place(index)}: {cell.problem}{more}")
        form = "decimal degrees, such as -73.9857" if self._degrees else "a plain figure, such as 1234.5"
        otherwise = (
            "leave the cell empty if the pair is out of reach"
            if self.field.startswith("distance")
            else "delete the row if it holds no data"
        )
        return InputError(
            f"{self.place(index)}: {quoted(cell)} is not a number. Write {form}, or {otherwise}.{more}"
        )


def _short(place: str) -> str:
    """Without the name of the file."""
    return place[place.find(", row ") + 2 :]


def _without_symbol(text: str, degrees: bool) -> str:
    """Drop a degree sign, or a currency sign if the column has just one kind."""
    symbols = [symbol for symbol in ("°" if degrees else _CURRENCIES) if symbol in text]
    if len(symbols) != 1:
        return text
    return re.sub(rf"^[{symbols[0]}] ?(?=\d)|(?<=\d) ?[{symbols[0]}]$", "", text, flags=re.MULTILINE)
