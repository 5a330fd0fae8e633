"""The details of the sheets of an OpenDocument workbook, from its XML."""

import re
import zipfile
from itertools import product
from xml.parsers import expat

from fmclp_service.inputs.formats.sheets.details import Details, zero_mask

CONTENT = "content.xml"

_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_REPEATS = 1 << 20


def ods_details(archive: zipfile.ZipFile) -> dict[str, Details]:
    """By the title of the sheet."""
    scanner, parser = _Scanner(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = scanner.start, scanner.end
    parser.CharacterDataHandler = scanner.shown.append
    with archive.open(CONTENT) as stream:
        parser.ParseFile(stream)
    return scanner.sheets


class _Scanner:
    def __init__(self) -> None:
        self.sheets: dict[str, Details] = {}
        self.shown: list[str] = []
        self._sheet = Details()
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        self._has_text = False  # even empty text, which a formula may give

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name in _CELLS:
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell = attributes
            self.shown.clear()
            self._has_text = False
        elif name == "text:p":
            self._has_text = True
        elif name == "table:table-row":
            self._rows = _next(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._sheet.hidden.update(self._rows[:_MOST_REPEATS])
        elif name == "table:table":
            self._sheet = self.sheets[attributes.get("table:name", "")] = Details()
            self._rows = range(0)

    def end(self, name: str) -> None:
        cell, sheet = self._cell, self._sheet
        if name not in _CELLS or not ("office:value-type" in cell or "table:formula" in cell):
            return
        sheet.height, sheet.width = self._rows.stop, max(sheet.width, self._columns.stop)
        if len(self._rows) * len(self._columns) > _MOST_REPEATS:
            return
        positions, shown = product(self._rows, self._columns), "".join(self.shown).strip()
        if cell.get("calcext:value-type") == "error":
            sheet.errors |= dict.fromkeys(positions, shown)
        elif "office:value-type" not in cell and not self._has_text:
            sheet.formulas.update(positions)
        elif shown.startswith("0") and (mask := zero_mask(re.sub(r"\d", "0", shown))):
            sheet.masks |= dict.fromkeys(positions, mask)


def _next(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))
