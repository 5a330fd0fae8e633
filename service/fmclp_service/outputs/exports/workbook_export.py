"""A plan, and the result that it is from, as an xlsx workbook."""

import io
import re
from itertools import islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from fmclp_service.outputs.exports import tables
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.evaluation import PlanDetail
from fmclp_worker.model.result import Result

_MOST_ROWS = 1_048_575  # of a sheet, below its header
_LARGEST_EXACT = 10**15 - 1
_WIDEST_COLUMN = 60
# What XML cannot hold is written as _x001B_, so the start of such a mark must be written likewise.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def plan_workbook(instance: Instance, detail: PlanDetail, result: Result | None) -> bytes:
    axes = ("lon", "lat") if instance.geographic else ("x", "y")
    sheets = {
        "plans": tables.plans_table(instance, detail, result),
        "open sites": tables.sites_table(instance, detail).with_coordinates(*axes),
        "points": tables.points_table(instance, detail).with_coordinates(*axes),
        **tables.further_tables(instance, detail, result),
    }
    if closed := tables.closed_table(instance, detail):
        sheets["closed sites"] = closed.with_coordinates(*axes)
    book, file = Workbook(write_only=True), io.BytesIO()
    for name, table in sheets.items():
        rows = tables.rows_of(table)
        for number in range(1, max(tables.length(table) - 1, 0) // _MOST_ROWS + 2):
            sheet = _start_sheet(book, name if number == 1 else f"{name} {number}", table)
            for row in islice(rows, _MOST_ROWS):
                sheet.append([_cell(sheet, value) for value in row])
    book.save(file)
    return file.getvalue()


def _start_sheet(book: Workbook, title: str, table: tables.Table) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for number, (name, column) in enumerate(table.items(), 1):
        longest = max(len(str(value)) for value in [name, *column[:100]])
        sheet.column_dimensions[get_column_letter(number)].width = min(longest + 2, _WIDEST_COLUMN)
    header = [WriteOnlyCell(sheet, name) for name in table]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    """Text stays text, and a long id keeps its digits."""
    if type(value) is int and abs(value) > _LARGEST_EXACT:
        return str(value)
    if not isinstance(value, str):
        return value
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    if not text.startswith(("=", "+", "-", "@", "#")):
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True  # no formula or error, even once it is edited
    return cell
