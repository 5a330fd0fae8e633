"""An xlsx workbook to the grid of the sheet that is meant."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from fmclp_service.inputs.columns.vocabulary import SHEET_NAMES, simplify
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import HEAD_ROWS, Fit, Grid, Row
from fmclp_service.inputs.formats.sheet_cells import UNCALCULATED, convert_cell
from fmclp_service.inputs.wording import listed, quoted

_MAX_UNPACKED_BYTES = 2**30
_MAX_ROWS = 2**21  # twice what a spreadsheet program can hold


def read_workbook(name: str, data: bytes, table: str, fit: Fit, notes: list[str]) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return _read(name, data, table, fit, notes)
    except InputError:
        raise
    except Exception as error:  # damage comes out of zipfile, zlib, expat and openpyxl as almost anything
        raise InputError(
            f"{name}: the workbook is damaged or cut off. Open it in a spreadsheet program and save it "
            "again as xlsx or CSV."
        ) from error


def _read(name: str, data: bytes, table: str, fit: Fit, notes: list[str]) -> Grid:
    zeros_are_placeholders = _inspect_archive(name, data)
    with closing(_open(data, results=True)) as book:
        sheet = _choose_sheet(name, book.worksheets, table, fit)
        label = f"{name}, sheet {quoted(sheet.title)}"
        if others := [title for title in book.sheetnames if title != sheet.title]:
            notes.append(f"{label}: read as the {table}; other sheets: {listed(others)}.")
        rows: dict[int, Row] = {}
        doubtful: dict[int, list[int]] = {}
        for number, cells in enumerate(_cell_rows(sheet), start=1):
            rows[number] = tuple(map(convert_cell, cells))
            if columns := _without_result(cells, zeros_are_placeholders):
                doubtful[number] = columns
    if doubtful:
        _mark_formulas(data, sheet.title, rows, doubtful)
    numbers = [number for number, row in rows.items() if any(row)]
    return Grid(label, [rows[number] for number in numbers], numbers, None)


def _inspect_archive(name: str, data: bytes) -> bool:
    """Refuse what is no workbook. True if its writer left the formulas for the next program to work out."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        if not any(re.fullmatch(r"xl/workbook\w*\.xml", part) for part in parts):
            raise InputError(
                f"{name}: this is a zip archive, or a format such as ods, xlsb or Numbers, but not an xlsx "
                "workbook. Save the table as xlsx or CSV."
            )
        if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(f"{name}: the workbook unpacks to more than 1 GB. Save the table as CSV.")
        settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in parts else b""
    return re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None


def _open(data: bytes, *, results: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _cell_rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too small a size, which would cut the table short
    for number, cells in enumerate(sheet.iter_rows()):
        if number > _MAX_ROWS:
            raise ValueError("a row number that no sheet has")
        yield cells


def _choose_sheet(name: str, sheets: list[Any], table: str, fit: Fit) -> Any:
    fits = {}
    for sheet in sheets:
        if sheet.sheet_state == "visible":
            rows = (tuple(map(convert_cell, cells)) for cells in _cell_rows(sheet))
            if head := list(islice(filter(any, rows), HEAD_ROWS)):
                fits[sheet] = fit(head)
    if not fits:
        hidden = [sheet.title for sheet in sheets if sheet.sheet_state != "visible"]
        advice = f"Hidden sheets are not read: unhide {listed(hidden)}." if hidden else "It needs a table."
        raise InputError(f"{name}: every visible sheet of the workbook is empty. {advice}")
    best = [sheet for sheet in fits if fits[sheet] == max(fits.values())]
    chosen = (
        [sheet for sheet in fits if simplify(sheet.title) == table]
        or [sheet for sheet in best if simplify(sheet.title) in SHEET_NAMES[table]]
        or best
    )
    if len(chosen) > 1:
        raise InputError(
            f"{name}: it is not clear which of the sheets {listed([sheet.title for sheet in chosen])} holds "
            f'the {table}. Rename that sheet "{table}", or save it as a file of its own.'
        )
    return chosen[0]


def _without_result(cells: tuple[Any, ...], zeros_too: bool) -> list[int]:
    """The columns in which a formula may stand that was never worked out."""
    return [
        column
        for column, cell in enumerate(cells)
        if cell is not EMPTY_CELL
        and cell.data_type == "n"
        and (cell.value is None or (zeros_too and cell.value == 0))
    ]


def _mark_formulas(data: bytes, title: str, rows: dict[int, Row], doubtful: dict[int, list[int]]) -> None:
    """openpyxl gives results or formulas, never both, so telling these from blanks takes a second pass."""
    with closing(_open(data, results=False)) as book:
        for number, cells in enumerate(islice(_cell_rows(book[title]), max(doubtful)), start=1):
            if formulas := {column for column in doubtful.get(number, ()) if cells[column].data_type == "f"}:
                rows[number] = tuple(
                    UNCALCULATED if column in formulas else cell for column, cell in enumerate(rows[number])
                )
