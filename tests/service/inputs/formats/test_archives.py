import bz2
import gzip
import lzma
import struct

import pytest

from fmclp_service.inputs import read_request
from tests.service.inputs.samples import TOWN_POINTS, TOWNS, points_of, refusal, saved, workbook, zipped


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_text(pack):
    instance = read_request(saved(pack(TOWNS.encode()), "towns.csv.gz")).instance
    assert instance == {"demand_points": TOWN_POINTS, "name": "towns"}


def test_the_one_table_of_a_zip_archive():
    members = {"data/a.csv": TOWNS, "README.txt": "Hello", "__MACOSX/data/._a.csv": "\0", "notes.txt": "Hi"}
    assert points_of(zipped(members)) == TOWN_POINTS


def test_one_of_several_is_named():
    saved(zipped({"old.csv": "x,y\n1,2", "new.csv": TOWNS}), "all.zip")
    assert 'Name it, as in "towns.csv:old"' in refusal(zipped({"old.csv": "x,y\n1,2", "new.csv": TOWNS}))
    for name in ("all.zip:new", "all.zip:new.csv"):
        assert read_request(name).instance["demand_points"] == TOWN_POINTS


@pytest.mark.parametrize(
    "bomb",
    [
        gzip.compress(b"1,2\n" * 100_000),
        zipped({"a.csv": "1,2\n" * 100_000}),
        zipped({"a.csv": "x,y\n" + "1,2\n" * 5_000}),
        workbook(Towns=[["x", "y"], *[[1, 2]] * 1_000]),
        zipped({"xl/workbook.xml": " " * 30_000}),
    ],
    ids=["gzip", "zip", "text in a zip", "xlsx", "padding"],
)
def test_what_unpacks_past_the_limit_is_refused(bomb, monkeypatch):
    monkeypatch.setenv("FMCLP_MAX_BODY_BYTES", "10000")
    assert "raise FMCLP_MAX_BODY_BYTES" in refusal(bomb)


def test_a_member_that_understates_its_size_is_refused():
    text = "x,y\n" + "1,2\n" * 50_000
    archive = zipped({"a.csv": text}).replace(struct.pack("<I", len(text)), struct.pack("<I", 8))
    assert "damaged" in refusal(archive)


def test_an_archive_in_an_archive_is_refused():
    assert "inside an archive" in refusal(zipped({"a.csv": zipped({"a.csv": TOWNS})}))
