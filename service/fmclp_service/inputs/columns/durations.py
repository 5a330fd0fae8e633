"""Travel times that are written as a clock shows them, as spreadsheets and pandas do."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, StoredNumber
from fmclp_service.inputs.wording import quoted

DURATION = re.compile(r"(?=\d)(?:(\d+) days?,? ?)?(?:(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)?")

_HOURS_FIRST = re.compile(r"h:m|hhmm", re.IGNORECASE)
_MINUTES_FIRST = re.compile(r"m(in)?:s|mmss", re.IGNORECASE)
_BARE_FIGURE = re.compile(r"(?!9{4,}$)[\d.,]*[1-9][\d.,]*")


def has_durations(cells: Iterable[str]) -> bool:
    """By the first that are filled."""
    return any(":" in cell and DURATION.fullmatch(cell) for cell in islice(filter(None, cells), HEAD_ROWS))


def as_minutes(cells: Sequence[str], header: str, place: Callable[[int], str]) -> list[str]:
    """Any other cell stays as it is, unless it is a figure, whose unit nothing tells."""
    minutes: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        if found := DURATION.fullmatch(cell):
            days, *clock = (float((part or "0").replace(",", ".")) for part in found.groups())
            value = 1440 * days + 60 * clock[0] + clock[1] + clock[2] / 60
            if found[2] and not found[4] and not _HOURS_FIRST.search(header):
                if not _MINUTES_FIRST.search(header):
                    raise InputError(
                        f"{place(cells.index(cell))}: {quoted(cell)} may be hours and minutes, or minutes "
                        "and seconds. Write h:mm:ss, or add (h:mm) or (mm:ss) to the header."
                    )
                value /= 60
            minutes[cell] = StoredNumber(cell, round(value, 9))
        elif _BARE_FIGURE.fullmatch(cell):
            raise InputError(
                f"{place(cells.index(cell))}: {quoted(cell)} has no unit, among times written as h:mm:ss. "
                "Write them all in one way."
            )
    return list(map(minutes.get, cells, cells))
