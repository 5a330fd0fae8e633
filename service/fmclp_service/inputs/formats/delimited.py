"""CSV and TSV text to a grid."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.encoding import decode
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Fit, Grid, Row
from fmclp_service.inputs.wording import quoted

# Where two fit equally the earlier wins: commas also stand inside numbers and names, tabs hardly ever.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"\r\n ])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Padding of fixed-width exports, the marks of files that were joined, and the DOS end of file.
_INVISIBLE = ("\x00", "\ufeff", "\u200b", "\x1a")
_SAMPLE_LENGTH = 1 << 20


def read_delimited(name: str, data: bytes, fit: Fit, notes: list[str]) -> Grid:
    text, encoding = decode(data, name)
    for character in _INVISIBLE:
        text = text.replace(character, "")
    _refuse_other_formats(name, text[:4096])
    # macOS stores an accent apart from its letter; ids must match between files all the same.
    text = unicodedata.normalize("NFC", text)
    with _fields_up_to(len(text)):
        if declared := _SEPARATOR_LINE.match(text):
            separator, text = declared[1], text[declared.end() :]
        else:
            separator = max(_SEPARATORS, key=lambda candidate: _merit(text, candidate, fit))
        grid = _split(name, text, separator)
    if not grid.rows:
        raise InputError(f"{name}: the file is empty. It needs a header row and rows below it.")
    advice = " If names look wrong, save it as UTF-8." if "1252" in encoding else ""
    notes.append(f"{name}: {encoding}, separated by {_SEPARATORS.get(separator, quoted(separator))}.{advice}")
    return grid


def _refuse_other_formats(name: str, head: str) -> None:
    if len(_CONTROL_CHARACTER.findall(head)) > max(len(head) / 50, 1) or head.startswith("%PDF"):
        raise InputError(f"{name}: this is neither text nor an xlsx workbook. Save the table as CSV or xlsx.")
    if re.match(r'\s*(<\?xml|<!doctype|<html|<table|\{\s*"|\[\s*[\[{])', head, re.IGNORECASE):
        raise InputError(f"{name}: this is JSON, XML or HTML, not a table. Save the table as CSV or xlsx.")


@contextmanager
def _fields_up_to(length: int) -> Iterator[None]:
    """Lift the csv module's limit: a map export may hold a whole outline in a column that is ignored."""
    before = csv.field_size_limit(max(csv.field_size_limit(), min(length, 2**31 - 1)))
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _records(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    for record in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict):
        yield tuple(map(str.strip, record))


def _merit(text: str, separator: str, fit: Fit) -> tuple[int, int]:
    head = list(islice(filter(any, _records(text[:_SAMPLE_LENGTH], separator, strict=False)), HEAD_ROWS))
    split_rows = sum(len(row) > 1 for row in head)
    return (fit(head), split_rows) if split_rows or separator == "," else (-1, 0)


def _split(name: str, text: str, separator: str) -> Grid:
    """Strictly, because a lenient reader lets one stray quote swallow the rows after it."""
    grid = Grid(name, [], [], separator)
    number = 0
    try:
        for number, row in enumerate(_records(text, separator, strict=True), start=1):
            if any(row):
                grid.rows.append(row)
                grid.row_numbers.append(number)
    except csv.Error:
        # To a strict reader, padding after a closing quote is an error too.
        unpadded = re.sub(rf'"[ \xa0]+(?={re.escape(separator)}|[\r\n]|\Z)', '"', text)
        if unpadded != text:
            return _split(name, unpadded, separator)
        raise InputError(
            f"{name}, row {number + 1}: a cell opens with a quote (\") that is not closed at the cell's end. "
            'Close or remove it; a quote inside a quoted cell is written twice ("").'
        ) from None
    return grid
