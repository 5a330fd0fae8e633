"""A workbook (xlsx, xlsb, xls or ods) to the grid of the sheet that is meant."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid, column_letter
from fmclp_service.inputs.formats.parts import Sought, fitting_part, named_part, part_label
from fmclp_service.inputs.formats.sheets import ods, xlsx
from fmclp_service.inputs.formats.sheets.details import Details
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.values import cell_of
from fmclp_service.inputs.wording import listed, quoted

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"

# calamine holds every cell up to the last one, the empty ones too.
_MOST_CELLS = 2**25


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {xlsx.WORKBOOK, "xl/workbook.bin", ods.CONTENT}.isdisjoint(archive.namelist())


def read_workbook(source: Source, archive: zipfile.ZipFile | None, sought: Sought) -> Grid:
    from python_calamine import PasswordError

    try:
        return _read(source, archive, sought)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(f"{source.name}: the workbook has a password. Save it without one.") from None
    except BaseException as error:  # damage comes out as almost anything, a panic of Rust included
        raise InputError(
            f"{source.name}: the workbook is damaged, cut off or encrypted. Open it in a spreadsheet program "
            "and save it again as xlsx or CSV."
        ) from error


def _read(source: Source, archive: zipfile.ZipFile | None, sought: Sought) -> Grid:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    details_of = _details(source, archive, sought)
    with CalamineWorkbook.from_filelike(io.BytesIO(source.data)) as book:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        titles = [sheet.name for sheet in sheets]
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        grid_of = cache(lambda title: _grid(source, book, title, details_of(title)))
        title = named_part(source, "sheet", titles) or fitting_part(
            source, "sheet", visible, lambda title: grid_of(title).head, sought
        )
        if title is None:
            hidden = [title for title in titles if title not in visible]
            advice = f"A hidden sheet is read only as FILE:NAME: {listed(hidden)}." * bool(hidden)
            raise InputError(
                f"{source.name}: every visible sheet of the workbook is empty. "
                f"{advice or 'It needs a table.'}"
            )
        grid = replace(grid_of(title), label=part_label(source, "sheet", title, titles, sought))
    if not grid.rows:
        raise InputError(f"{grid.label}: the sheet is empty. It needs a table.")
    return grid


def _details(source: Source, archive: zipfile.ZipFile | None, sought: Sought) -> Callable[[str], Details]:
    if archive and xlsx.WORKBOOK in archive.namelist():
        return partial(xlsx.xlsx_details, archive)
    if archive and ods.CONTENT in archive.namelist():
        sheets = ods.ods_details(archive)
        for title, details in sheets.items():  # calamine loads them all at once
            _check_extent(source, title, details)
        return sheets.__getitem__
    sought.notes.add(
        f"{source.name}: in this format, hidden rows are read like any other, an error counts as an empty "
        "cell, and a number loses the leading zeros of its format. Save it as xlsx if that matters."
    )
    return lambda _: Details()


def _check_extent(source: Source, title: str, details: Details) -> None:
    if details.height * details.width > _MOST_CELLS:
        raise InputError(
            f"{source.name}, sheet {quoted(title)}: the cells reach to row {details.height:,} and column "
            f"{column_letter(details.width - 1)}, past the limit of {_MOST_CELLS:,} cells. Delete any stray "
            "cell, or save the table as CSV."
        )


def _grid(source: Source, book: Any, title: str, details: Details) -> Grid:
    _check_extent(source, title, details)
    values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    rows = {at: list(map(cell_of, row)) for at, row in enumerate(values) if row.count("") < len(row)}
    del values
    details.apply(rows)
    kept = sorted(at for at, row in rows.items() if any(row))
    return Grid(
        source.name,
        [tuple(rows[at]) for at in kept],
        [at + 1 for at in kept],
        hidden={at + 1 for at in details.hidden},
    )
