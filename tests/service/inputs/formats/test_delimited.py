import gzip
import io
import random
import unicodedata
from contextlib import suppress

import pytest

from fmclp_service.inputs import InputError, read_request
from fmclp_service.inputs.formats.text.encoding import decode
from tests.service.inputs.samples import TOWN_POINTS, TOWNS, notes_of, points_of, read, refusal, values_of


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert decode('{"name": "Düren €"}'.encode(encoding), "a.json").text == '{"name": "Düren €"}'
    assert points_of(TOWNS.encode(encoding)) == TOWN_POINTS


def test_a_stray_byte_does_not_garble_the_rest():
    assert decode("Köln Düren ".encode() + b"Gu\xeb", "a").text == "Köln Düren Guë"


def test_a_guessed_code_page_is_named():
    assert "Windows-1252" in notes_of(TOWNS.encode("cp1252"))


def test_cut_utf16_is_refused():
    with pytest.raises(InputError, match=r"a\.json.*cut off"):
        decode("{}".encode("utf-16")[:-1], "a.json")


AS_R_WRITES = '"id","lat","lon","demand"\n"1","007",50.9375,6.9603,1086\n"2","Düren",50.8,6.48,912.5\n'
SAVED_OTHERWISE = {
    "semicolons": TOWNS.replace(",", ";"),
    "decimal commas": TOWNS.replace(",", ";").replace(".", ","),
    "tabs": TOWNS.replace(",", "\t"),
    "sep line": "sep=:\r\n" + TOWNS.replace(",", ":"),
    "CR": TOWNS.replace("\n", "\r"),
    "CRLF": TOWNS.replace("\n", "\r\n"),
    "padding": TOWNS.replace(",", "\u00a0 , "),
    "padded quotes": TOWNS.replace("007,", ' "007" ,'),
    "empty rows and columns": "\n" + "".join(f",{line},,\n,,,\n" for line in TOWNS.splitlines()),
    "title": "Towns, by size\nExported: today\n\n" + TOWNS,
    "title with another separator": "Towns, by size, 2020\n" + TOWNS.replace(",", ";"),
    "units": TOWNS.replace("demand\n", "demand\n,(deg),(deg),people\n"),
    "header again": TOWNS.replace("Düren", "id,lat,lon,demand\nDüren"),
    "totals": TOWNS + "Total,,,1998.5\n",
    "totals of every column": TOWNS + "TOTAL:,101.7375,13.4403,1998.5\n",
    "subtotals": TOWNS.replace("Düren", "North total,,,1086\nDüren") + "Grand total,,,1998.5\n",
    "footnote": TOWNS + "Source: census, 2020\n",
    "sentence after a gap": TOWNS + "\nFigures are rounded down\n",
    "spaces": TOWNS.replace(",", " "),
    "aligned": "Our towns\n\n" + TOWNS.replace(",", "     "),
    "spaces and decimal commas": TOWNS.replace(",", " ").replace(".", ","),
    "R's write.table": AS_R_WRITES.replace(",", " "),
    "R's write.csv": '"",' + AS_R_WRITES,
    "Markdown": "".join(
        f"| {line} |\n"
        for line in TOWNS.replace(",", " | ").replace("demand\n", "demand\n---|---|---|---:\n").splitlines()
    ),
    "HXL tags": TOWNS.replace("demand\n", "demand\n#loc +code,#geo+lat,,#population+total\n"),
    "labels under codes": TOWNS.replace("demand\n", "demand\nGemeinde,Nord,Ost,Fälle\n"),
    "totals in another language": TOWNS + "Итого,,,1998.5\n",
    "totals with no label": TOWNS + ",,,1998.5\n",
    "separate accents": unicodedata.normalize("NFD", TOWNS),
}


@pytest.mark.parametrize("text", SAVED_OTHERWISE.values(), ids=SAVED_OTHERWISE)
def test_a_file_as_people_save_it_reads_like_a_clean_one(text):
    assert points_of(text) == TOWN_POINTS


def test_skipped_rows_are_named():
    notes = notes_of("Towns\n" + TOWNS + "Total,,,1998.5\n")
    assert "skipped row 1 (above the header)" in notes
    assert "skipped row 5 (totals)" in notes


def test_names_with_spaces_between_aligned_columns():
    assert values_of("name      x  y\nNew York  1  2\nSan Jose  3  4\n", "id") == ["New York", "San Jose"]
    assert "set apart by spaces" in refusal("name x y demand\na 1 2 3\nb 3 4\nc 1 1 1\n")


def test_a_place_may_be_called_total():
    text = "id,x,y,demand\na,1,1,5\nTotal,2,2,5\nTotal Station,3,3,10\nb,4,4,1\n"
    assert values_of(text, "id") == ["a", "Total", "Total Station", "b"]


def test_a_huge_cell_in_an_ignored_column_is_harmless():
    assert points_of("x,y,outline\n1,2," + "9" * 200_000) == [{"id": "1", "x": 1, "y": 2}]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "the file is empty"),
        ("id,x,y\n", "row 1: there are no rows of data"),
        ("a,1,2\nb,3,4\n", "no header"),
        (bytes(range(256)), "neither text, a workbook nor a layer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged, cut off or encrypted"),
        (gzip.compress(TOWNS.encode(), mtime=0)[:-9], "damaged or cut off"),
        ("<html><table>", "HTML"),
        ('id,x,y\na,1,2\n"b,3,4\nc,5,6\n', "row 3: a cell opens with a quote"),
        ('id,x,y\n"a,1,2\nb,3,4\n"c",5,6\n', "row 2: a cell opens with a quote"),
        ("id,x,y,demand\na,1,2,1,234\n", "row 2, column E: the row has 5 cells"),
        ("demand,x,y,remark\n5,1,2,ok\n1,234,1,2,\n", "row 3, column E: the row has 5 cells"),
        (TOWNS + "Bonn,50.7,7.1\n", 'no demand in column "demand" for row 4 "Bonn"'),
        (TOWNS + "\nBonn\n", 'no coordinates in column "lat" or "lon" for row 5 "Bonn"'),
        (TOWNS + ",50.7,7.1,5\n", 'row 4, column "id": the id is empty'),
        (TOWNS + "Average,50.9,6.7,999\n", 'row 4: "Average" looks like a totals row'),
        ("id,x,y\na,1,2\n\n" + TOWNS, "rows 1 and 4 both look like a header"),
    ],
)
def test_refusals(content, expected):
    message = refusal(content)
    assert message.startswith("towns.csv")
    assert expected in message


def test_a_pipe_has_a_readable_name(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))
    with pytest.raises(InputError, match=r"^standard input: "):
        read_request("-")


def test_messages_carry_no_terminal_codes():
    assert '"\\x1b[31m5"' in refusal("x,y\n1,\x1b[31m5\n")


def test_damaged_text_raises_nothing_but_table_errors():
    chance = random.Random(1)
    pieces = [*',;\t\n\r"\0.- ', "", "Total", "1,234", "1e999", "id", "distance", "\n\n", "é"]
    tables = [TOWNS, "id,cost\nA,1\n", "point,site,distance\n007,A,1\n", ",A,B\n007,1,2\nDüren,,3\n"]
    for _ in range(500):
        damaged = list(tables)
        which = chance.randrange(4)
        for _ in range(chance.randint(1, 4)):
            text, at = damaged[which], chance.randrange(len(damaged[which]) + 1)
            damaged[which] = text[:at] + chance.choice(pieces) + text[at + chance.choice([0, 1, 9]) :]
        with suppress(InputError):
            read(damaged[0], chance.choice([None, damaged[1]]), damaged[max(which, 2)])
