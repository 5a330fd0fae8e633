import datetime
import io

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from fmclp_service.inputs import read_request
from tests.service.inputs.samples import (
    TOWN_POINTS,
    notes_of,
    pairs_of,
    points_of,
    read,
    refusal,
    rewritten,
    saved,
    values_of,
    workbook,
)

TOWNS = [["id", "lat", "lon", "demand"], ["007", 50.9375, 6.9603, 1086], ["Düren", 50.8, 6.48, 912.5]]


def with_demand(cell):
    return workbook(Towns=[["x", "y", "demand"], [1, 2, cell]])


def test_a_workbook_is_known_by_its_content():
    assert points_of(workbook(Towns=[["Our towns"], [], *([None, *row] for row in TOWNS)])) == TOWN_POINTS


def test_numbers_stored_as_text():
    assert points_of(workbook(Towns=[*TOWNS[:2], [" Düren", "50,8", " 6.48", "912,5"]])) == TOWN_POINTS
    assert "may mean 1234" in refusal(with_demand("1.234"))


def test_stored_numbers_are_never_ambiguous_and_lose_their_noise():
    assert values_of(with_demand(1.234), "demand") == [1.234]
    assert values_of(with_demand(80.00000000000001), "demand") == [80]


@pytest.mark.parametrize(
    ("value", "number_format", "expected"),
    [
        (7.0, "General", "7"),
        (7, "0.00", "7"),
        (7, "00000", "00007"),
        (123456, "00000", "123456"),
        (60750479.1, "000000000.00", "060750479.10"),
        (1310100, r"00000\-000", "01310-100"),
    ],
)
def test_ids_keep_the_zeros_that_they_show(value, number_format, expected):
    def edit(book):
        book["Towns"]["A2"].number_format = number_format

    assert values_of(workbook(edit, Towns=[["id", "x", "y"], [value, 1, 2]]), "id") == [expected]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("=1+1", "the formula has no stored result"),
        ("#DIV/0!", "the cell shows the error #DIV/0!"),
        (datetime.date(2020, 5, 1), "the cell holds a date or time (2020-05-01)"),
        (True, '"TRUE" is not a number'),
    ],
)
def test_cells_without_a_figure_matter_only_where_they_are_used(cell, expected):
    assert f'sheet "Towns", row 2, column "demand": {expected}' in refusal(with_demand(cell))
    assert points_of(with_demand(cell), columns=["points.demand="]) == [{"id": "1", "x": 1, "y": 2}]


def test_a_formula_gives_its_stored_result_but_not_a_placeholder():
    def stored(result):
        return rewritten(with_demand("=1+1"), b"<v />", b"<v>%d</v>" % result)

    assert values_of(stored(2), "demand") == [2]
    assert "no stored result" in refusal(stored(0))
    assert values_of(rewritten(stored(0), b'fullCalcOnLoad="1"', b""), "demand") == [0]


def test_a_wrong_declared_size_loses_no_rows():
    assert points_of(rewritten(workbook(Towns=TOWNS), b"A1:D3", b"A1:B2")) == TOWN_POINTS


def test_the_sheet_with_the_table_is_found():
    book = workbook(Notes=[["Read me"]], Towns=TOWNS, Empty=[])
    assert points_of(book) == TOWN_POINTS
    assert 'sheet "Towns": read as the points; other sheets: "Notes", "Empty"' in notes_of(book)


def test_rival_sheets_are_refused_unless_named_or_hidden():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    assert 'Name it, as in "towns.csv:Old"' in refusal(workbook(Old=TOWNS[:2], New=TOWNS))
    assert points_of(workbook(Old=TOWNS[:2], Points=TOWNS)) == TOWN_POINTS
    assert points_of(workbook(hide, Old=TOWNS[:2], New=TOWNS)) == TOWN_POINTS


def test_one_workbook_may_hold_all_three_tables():
    book = workbook(Towns=TOWNS, Depots=[["id", "cost"], ["A", 5]], Roads=[[None, "A"], ["007", 1.234]])
    assert read(book, book, book).instance == {
        "name": "towns",
        "demand_points": TOWN_POINTS,
        "sites": [{"id": "A", "cost": 5}],
        "distances": {"pairs": [["007", "A", 1.234]]},
    }


def test_broken_workbooks():
    book = workbook(Towns=TOWNS)
    assert "damaged" in refusal(book[: len(book) // 2])
    assert "damaged" in refusal(rewritten(book, b"</sheetData>", b"<"))
    assert "is empty" in refusal(workbook(Towns=[]))
    assert "no workbook" in refusal(b"PK\x05\x06" + bytes(18))


def as_ods(rows, **row_attributes):
    document, table = OpenDocumentSpreadsheet(), Table(name="Towns")
    for row in rows:
        table.addElement(line := TableRow(**row_attributes))
        for value in row:
            stored, shown = value if isinstance(value, tuple) else (value, value)
            kind = (
                {"valuetype": "string"}
                if isinstance(stored, str)
                else {"valuetype": "float", "value": stored}
            )
            line.addElement(cell := TableCell(**kind))
            cell.addElement(P(text=str(shown)))
    document.spreadsheet.addElement(table)
    document.write(stream := io.BytesIO())
    return stream.getvalue()


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Towns")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def as_strict(rows):
    book = rewritten(
        workbook(Towns=rows),
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        b"http://purl.oclc.org/ooxml/spreadsheetml/main",
    )
    return rewritten(
        book,
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
        b"http://purl.oclc.org/ooxml/officeDocument/relationships",
    )


@pytest.mark.parametrize("save", [as_ods, as_xls, as_strict])
def test_other_workbooks(save):
    assert points_of(save([["Our towns"], *TOWNS])) == TOWN_POINTS
    assert "damaged" in refusal(save(TOWNS)[:600])


def test_ods_keeps_the_zeros_that_an_id_shows():
    assert points_of(as_ods([TOWNS[0], [(7, "007"), *TOWNS[1][1:]], TOWNS[2]])) == TOWN_POINTS


def test_hidden_rows_are_read_with_a_warning():
    def hide(book):
        book["Towns"].row_dimensions[3].hidden = True

    request = read(workbook(hide, Towns=TOWNS))
    assert request.instance["demand_points"] == TOWN_POINTS
    assert "row 3: hidden or filtered out" in request.warnings[0]
    assert "rows 2, 3: hidden" in read(as_ods(TOWNS, visibility="filter")).warnings[0]


def test_an_escaped_line_break_is_not_part_of_an_id():
    assert points_of(rewritten(workbook(Towns=TOWNS), b"007<", b"007_x000D_<")) == TOWN_POINTS


def test_stored_decimals_settle_thousands_in_text_as_in_a_csv():
    request = read(workbook(Towns=[*TOWNS[:2], ["b", 50.8, 6.48, "1,590"]]))
    assert request.instance["demand_points"][1]["demand"] == 1590
    assert "as 1590" in request.warnings[0]
    assert "may mean 1590" in refusal(workbook(Towns=[*TOWNS[:2], ["b", 50.8, 6.48, "1.590"]]))


def test_only_the_error_for_not_available_is_no_route():
    assert pairs_of("id\na", None, workbook(Trips=[[None, "N", "S"], ["a", "#N/A", 2]])) == [["a", "S", 2]]
    assert "#REF!" in refusal("id\na", None, workbook(Trips=[[None, "N", "S"], ["a", "#REF!", 2]]))


def test_a_sheet_is_named_after_a_colon_unless_a_file_has_that_name():
    saved(workbook(Old=TOWNS[:2], New=TOWNS), "a.xlsx")
    assert read_request("a.xlsx:New").instance["demand_points"] == TOWN_POINTS
    saved("id,x,y\nwhole,1,2", "a.xlsx:New")
    assert read_request("a.xlsx:New").instance["demand_points"][0]["id"] == "whole"


def test_a_stray_cell_in_the_far_corner_is_named_and_takes_no_memory():
    def stray(book):
        book["Towns"]["XFD1048576"] = 1

    assert "row 1,048,576 and column XFD" in refusal(workbook(stray, Towns=TOWNS))
