"""The details of an xlsx sheet, from its XML. Names are compared without namespaces, which Strict changes."""

import posixpath
import zipfile
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat

from fmclp_service.inputs.formats.sheets.details import Details, zero_mask

WORKBOOK = "xl/workbook.xml"


def xlsx_details(archive: zipfile.ZipFile, title: str) -> Details:
    book = ElementTree.fromstring(archive.read(WORKBOOK))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    sheet = next(sheet for sheet in _elements(book, "sheet") if sheet.get("name") == title)
    target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
    scanner = _Scanner(_masks(archive))
    with archive.open(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")) as stream:
        scanner.parser.ParseFile(stream)
    scanner.details.zeros_are_placeholders = any(
        settings.get("fullCalcOnLoad") in ("1", "true") for settings in _elements(book, "calcPr")
    )
    return scanner.details


def _elements(root: ElementTree.Element, name: str) -> Iterator[ElementTree.Element]:
    return root.iterfind(f".//{{*}}{name}")


def _masks(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of the cell style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/*")
    }
    masks = (zero_mask(formats.get(style.get("numFmtId"), "")) for style in styles.iterfind("{*}cellXfs/*"))
    return {str(number): mask for number, mask in enumerate(masks) if mask}


@cache
def _column(letters: str) -> int:
    return (_column(letters[:-1]) + 1) * 26 + ord(letters[-1].upper()) - ord("A") if letters else -1


class _Scanner:
    def __init__(self, masks: dict[str, str]) -> None:
        self.details, self._masks = Details(), masks
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "c":
            self._cell = attributes
            letters = attributes.get("r", "").rstrip("0123456789")[:4]
            self._column = _column(letters) if letters else self._column + 1
        elif name in ("v", "is"):
            self._value()
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.details.hidden.add(self._row)
        elif name == "f" and self._cell.get("t", "n") == "n":
            self.details.formulas.add((self._row, self._column))
        elif name == "extLst":
            self.parser.StartElementHandler = None  # its formulas belong to no cell

    def _value(self) -> None:
        details = self.details
        if self._row >= details.height:
            details.height = self._row + 1
        if self._column >= details.width:
            details.width = self._column + 1
        if self._cell.get("t") == "e":
            self.parser.CharacterDataHandler = self._error
        elif self._masks and (mask := self._masks.get(self._cell.get("s", "0"))):
            details.masks[self._row, self._column] = mask

    def _error(self, text: str) -> None:
        self.parser.CharacterDataHandler = None
        if self._cell.get("t") == "e":
            self.details.errors[self._row, self._column] = text
