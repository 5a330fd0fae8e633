"""The data rows of a grid, without the titles, units and footnotes that people put around them."""

import re
from collections import Counter

from fmclp_service.inputs.columns.angles import axis_of
from fmclp_service.inputs.columns.numbers import is_blank, is_figure
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.grid import Grid, cell_at, column_letter, filled
from fmclp_service.inputs.formats.records import rows_below
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import quoted, some_rows

_UNIT = re.compile(
    r"[(\[]\D*[)\]]|[-–—°%$€£#]|k?m|mi|min|deg(rees?)?|met(er|re)s?|miles|minutes|eur|usd|gbp"
    r"|people|persons?|inhabitants|count|units?|text|number",
    re.IGNORECASE,
)
_RULE = re.compile(r"[:+|]?[-=]{3,}[-=+:| ]*")
_TAG = re.compile(r"#[a-z]\w*( ?\+ ?\w+)*", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"(data )?(sources?|notes?|remarks?|quelle|fuente|fonte|bron)\s*:|[*†©]|# |```|\(\d+ rows", re.IGNORECASE
)


def table_below(grid: Grid, header_at: int, columns: dict[str, int], notes: Notes) -> Table:
    header = grid.rows[header_at]
    table = Table(
        label=grid.label,
        header=header,
        header_number=grid.row_numbers[header_at],
        row_numbers=grid.row_numbers[header_at + 1 :],
        columns=columns,
        rows=rows_below(grid.rows, header_at),
        grid=grid,
        notes=notes,
    )
    if header_at:
        table.note(f"skipped {some_rows(grid.row_numbers[:header_at])} (above the header).")
    table = table.without(_repeated_headers(table), "the header again")
    if not grid.has_field_names:
        table = table.without(_rules(table), "a ruled line")
        table = table.without(_second_header(table), "a second header")
        table = table.without(_units(table), "units")
        table = table.without(_footnotes(table), "text below the table")
    if not table.rows:
        raise InputError(f"{table.header_place}: there are no rows of data below this header. Add them.")
    if grid.separator is not None:
        _check_widths(table)
    if grid.hidden and (hidden := [number for number in table.row_numbers if number in grid.hidden]):
        table.warn(
            f"{some_rows(hidden)}: hidden or filtered out, and read all the same. To leave them out, "
            "delete them."
        )
    return table


def _repeated_headers(table: Table) -> list[int]:
    rows = table.rows if table.header in table.rows else ()
    return [index for index, row in enumerate(rows) if row == table.header]


def _rules(table: Table) -> list[int]:
    """The lines that Markdown and database consoles draw under the header and the last row."""
    ends = sorted({0, len(table.rows) - 1}) if table.rows else []
    return [index for index in ends if all(map(_RULE.fullmatch, filled(table.rows[index])))]


def _second_header(table: Table) -> list[int]:
    """HXL's tags, or the labels that a census or a survey puts under its codes."""
    if len(table.rows) < 2:
        return []
    first, cells = table.rows[0], filled(table.rows[0])
    if (
        len(cells) > 1
        and all(map(_TAG.fullmatch, cells))
        and not all(map(_TAG.fullmatch, filled(table.rows[1])))
    ):
        return [0]
    labels = [cell_at(first, column) for column in table.number_columns]
    worded = all(
        re.match(r"[^\W\d]|!!", cell) and not is_blank(cell, "distance") and not axis_of(cell)
        for cell in labels
    )
    # One word in place of one figure may be a slip in a row of data.
    sure = len(set(labels)) > 1 or any("!!" in cell for cell in cells) or cells[0] == "Geography"
    return [0] if labels and worded and sure and not any(map(is_figure, cells)) else []


def _units(table: Table) -> list[int]:
    if not table.rows:
        return []
    first = table.rows[0]
    if table.number_columns:
        cells = filled([cell_at(first, column) for column in table.columns.values()])
    else:  # as in a matrix, where a row of data has a label
        cells = [] if any(cell_at(first, column) for column in table.columns.values()) else filled(first)
    return [0] if cells and all(map(_UNIT.fullmatch, cells)) else []


def _footnotes(table: Table) -> list[int]:
    """The last rows, if too empty to be data and either marked as notes or sentences set apart by a gap."""
    needed = len(set(table.columns.values()))
    start = len(table.rows)
    for index in reversed(range(1, len(table.rows))):
        cells = filled(table.rows[index])
        marked = _FOOTNOTE.match(cells[0]) is not None
        if len(cells) >= max(needed, 2) or (len(cells) > 1 and not marked):
            break
        after_gap = table.row_numbers[index] > table.row_numbers[index - 1] + 1
        if marked or (after_gap and needed > 1 and len(cells[0].split()) > 2):
            start = index
    return list(range(start, len(table.rows)))


def _check_widths(table: Table) -> None:
    """A separator too many, as in an unquoted 1,234, moves every cell after it to the wrong column."""
    widths = Counter(map(len, table.rows))
    width = len(table.header)
    if set(widths) == {width}:
        return
    if table.grid.separator == " ":
        _check_spaced(table)
    named = max(column for column, cell in enumerate(table.header) if cell) + 1
    usual = max(width, min(widths, key=lambda length: (-widths[length], length)))
    # An unread last column may be empty, so that what was pushed past it is empty too.
    may_hide_a_shift = named - 1 not in table.number_columns
    for index, row in enumerate(table.rows):
        if len(row) > width and (any(row[named:]) or (may_hide_a_shift and len(row) > usual)):
            raise InputError(
                f"{table.place(index)}, column {column_letter(width)}: the row has {len(row)} cells and the "
                f"header {width}. If a number or name contains {quoted(table.grid.separator or '')}, put it "
                "in quotes; otherwise delete the extra cell or give its column a header."
            )
    if short := [
        number for number, row in zip(table.row_numbers, table.rows, strict=True) if len(row) < named
    ]:
        table.note(f"{some_rows(short)}: fewer cells than the header; the last ones were taken as empty.")


def _check_spaced(table: Table) -> None:
    """Between spaces an empty cell leaves no trace, so nothing tells which one a short row lacks."""
    if uneven := [index for index, row in enumerate(table.rows) if len(row) != len(table.header)]:
        raise InputError(
            f"{table.label}, {table.name_rows(uneven)}: the columns are set apart by spaces, and here there "
            f"are not {len(table.header)} as in the header. Put names that hold spaces in quotes and write "
            "NA for an empty cell, or save the table as CSV."
        )
