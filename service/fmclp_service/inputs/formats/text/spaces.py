"""Columns that are set apart by spaces."""

import io
import re
from collections import Counter
from collections.abc import Iterator

from fmclp_service.inputs.formats.grid import Row

_QUOTED = r'"((?:[^"\\]|\\.|"")*)"(?!\S)'
# Between aligned columns one space may stand inside a name; otherwise every space parts two cells.
_ANY_GAP = re.compile(rf"{_QUOTED}|(\S+)")
_WIDE_GAP = re.compile(rf"{_QUOTED}|(\S+(?: \S+)*)")


def gaps_in(text: str) -> list[re.Pattern[str]]:
    """The patterns of a cell that are worth a try."""
    return [_ANY_GAP, _WIDE_GAP] if re.search(r"\S  +\S", text) else [_ANY_GAP]


def split_at_spaces(text: str, cell: re.Pattern[str]) -> Iterator[Row]:
    for line in io.StringIO(text, newline=None):
        yield tuple(bare or re.sub(r'["\\]"', '"', inside).strip() for inside, bare in cell.findall(line))


def even_rows(rows: list[Row]) -> list[Row]:
    """The rows of the usual width, with a header that may lack its corner; none unless most have it."""
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    if width < 2 or 2 * widths[width] < len(rows):
        return []
    return [row for row in rows if len(row) in (width, width - 1)]
