"""CSV and TSV text to a grid."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Fit, Grid, Row, filled
from fmclp_service.inputs.formats.parts import Sought
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.code_pages import settle_code_page
from fmclp_service.inputs.formats.text.encoding import decode
from fmclp_service.inputs.formats.text.spaces import even_rows, gaps_in, split_at_spaces
from fmclp_service.inputs.wording import quoted

# Where two fit equally the earlier wins: commas also stand inside numbers and names, tabs hardly ever.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"\r\n ])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Padding of fixed-width exports, the marks of files that were joined, and the DOS end of file.
_INVISIBLE = ("\x00", "\ufeff", "\u200b", "\x1a")
# R writes the points of a layer without the quotes that their comma needs.
_R_POINT = re.compile(r",(c\([-\d.e+]+, [-\d.e+]+\))(?=[,\r\n]|\Z)")
_GROUPED = re.compile(r"\D?\d{1,3}(,\d{2,3})*,\d{3}(\.\d+)?")
_WAY_OUT = "Save the table as CSV, xlsx, GeoJSON or GeoPackage."
_SAMPLE_LENGTH = 1 << 20

# A separator, or the pattern of a cell between spaces.
_Layout = str | re.Pattern[str]


def read_delimited(source: Source, sought: Sought) -> Grid:
    name, fit = source.name, sought.fit
    decoded = decode(source.data, name, source.encoding)
    _refuse_other_formats(name, _cleaned(decoded.text[:8192])[:4096])
    with _fields_up_to(len(source.data)):
        decoded, garbled = settle_code_page(
            name, source.data, decoded, sought.notes, lambda text: _best_layout(text, fit)[0]
        )
        text = _cleaned(decoded.text)
        if declared := _SEPARATOR_LINE.match(text):
            layout, text = declared[1], text[declared.end() :]
        else:
            layout = _best_layout(text, fit)[1]
        grid = replace(_split(name, text, layout), garbled=garbled)
    if not grid.rows:
        raise InputError(f"{name}: the file is empty. It needs a header row and rows below it.")
    separator = grid.separator or ""
    named = "spaces" if separator == " " else _SEPARATORS.get(separator, quoted(separator))
    sought.notes.add(
        f"{name}: {'an unknown code page' if garbled else decoded.encoding}, separated by {named}."
    )
    if (at := _header_without_corner(text, grid)) is not None:
        sought.notes.add(f"{name}: the header is one cell short, so the first column names the rows.")
        grid = replace(grid, rows=[*grid.rows[:at], ("", *grid.rows[at]), *grid.rows[at + 1 :]])
    return grid


def _cleaned(text: str) -> str:
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if ",c(" in text:
        text = _R_POINT.sub(r',"\1"', text)
    # macOS stores an accent apart from its letter; ids must match between files all the same.
    return unicodedata.normalize("NFC", text)


def _header_without_corner(text: str, grid: Grid) -> int | None:
    """R's write.table leaves out the corner and quotes the names; between spaces, pandas leaves it blank."""
    width = len(grid.rows[-1])
    at = next((at for at, row in enumerate(grid.head) if len(row) == width and all(row[:2])), 0) - 1
    if at < 0 or len(grid.rows[at]) != width - 1 or not grid.rows[at][0]:
        return None
    header, rows = filled(grid.rows[at]), grid.rows[at + 1 :]
    is_sound = all(len(row) == width for row in rows) and len({row[0] for row in rows}) == len(rows)
    if not is_sound or not any(row[len(header)] for row in rows):
        return None
    lines = list(islice(io.StringIO(text[:_SAMPLE_LENGTH], newline=None), grid.row_numbers[at + 1]))
    if len(lines) < grid.row_numbers[at + 1]:
        return None
    above, below = lines[grid.row_numbers[at] - 1], lines[-1]
    blank = grid.separator == " " and above.startswith(" ") and not below.startswith(" ")
    return at if blank or (below.startswith('"') and above.count('"') == 2 * len(header) > 2) else None


def _refuse_other_formats(name: str, head: str) -> None:
    if len(_CONTROL_CHARACTER.findall(head)) > max(len(head) / 50, 1) or head.startswith("%PDF"):
        raise InputError(f"{name}: this is neither text, a workbook nor a layer. {_WAY_OUT}")
    if re.match(r'\s*(<\?xml|<!doctype|<html|<table|\{\s*"|\[\s*[\[{])', head, re.IGNORECASE):
        raise InputError(f"{name}: this is JSON, XML or HTML, not a table with labels. {_WAY_OUT}")


@contextmanager
def _fields_up_to(length: int) -> Iterator[None]:
    """Lift the csv module's limit: a map export may hold a whole outline in a column that is ignored."""
    before = csv.field_size_limit(max(csv.field_size_limit(), min(length, 2**31 - 1)))
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _records(text: str, layout: _Layout, *, strict: bool) -> Iterator[Row]:
    if not isinstance(layout, str):
        return split_at_spaces(text, layout)
    lines = io.StringIO(text, newline=None)
    records = csv.reader(lines, delimiter=layout, skipinitialspace=True, strict=strict)
    return (tuple(map(str.strip, record)) for record in records)


def _head(text: str, layout: _Layout) -> list[Row]:
    return list(islice(filter(any, _records(text[:_SAMPLE_LENGTH], layout, strict=False)), HEAD_ROWS))


def _best_layout(text: str, fit: Fit) -> tuple[int, _Layout]:
    merits = {separator: _merit(text, separator, fit) for separator in _SEPARATORS}
    separator = max(merits, key=merits.__getitem__)
    fitting, split_rows = merits[separator]
    if fitting and split_rows > 1:  # spaces stand inside names too, so any separator that fits comes first
        return fitting, separator
    heads = {gap: even_rows(_head(text, gap)) for gap in gaps_in(text[:_SAMPLE_LENGTH])}
    spaced = {
        gap: (fit(head), sum(len(row) == len(head[-1]) for row in head))
        for gap, head in heads.items()
        if head and not _is_parted_by(separator, head)
    }
    if spaced:
        gap = max(spaced, key=spaced.__getitem__)
        if spaced[gap][0] > fitting or not (fitting or split_rows):
            return spaced[gap][0], gap
    return fitting, separator


def _is_parted_by(separator: str, spaced: list[Row]) -> bool:
    """Whether rows that were split at spaces still hold runs of cells. No header has a decimal comma."""
    runs = (cell for cell in spaced[-1] if cell.count(separator) > 1 and " " not in cell)
    return all(separator in "".join(row) for row in spaced) or not all(map(_GROUPED.fullmatch, runs))


def _merit(text: str, separator: str, fit: Fit) -> tuple[int, int]:
    head = _head(text, separator)
    split_rows = sum(len(row) > 1 for row in head)
    return (fit(head), split_rows) if split_rows or separator == "," else (-1, 0)


def _split(name: str, text: str, layout: _Layout) -> Grid:
    """Strictly, because a lenient reader lets one stray quote swallow the rows after it."""
    separator = layout if isinstance(layout, str) else " "
    rows, row_numbers, number = [], [], 0
    try:
        for number, row in enumerate(_records(text, layout, strict=True), start=1):
            if any(row):
                rows.append(row)
                row_numbers.append(number)
    except csv.Error:
        # To a strict reader, padding after a closing quote is an error too.
        unpadded = re.sub(rf'"[ \xa0]+(?={re.escape(separator)}|[\r\n]|\Z)', '"', text)
        if unpadded != text:
            return _split(name, unpadded, separator)
        raise InputError(
            f"{name}, row {number + 1}: a cell opens with a quote (\") that is not closed at the cell's end. "
            'Close or remove it; a quote inside a quoted cell is written twice ("").'
        ) from None
    return Grid(name, rows, row_numbers, separator)
