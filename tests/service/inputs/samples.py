"""Small files for the tests of the readers. Each test has a folder of its own to save them in."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from fmclp_service.inputs import InputError, read_request

TOWNS = "id,lat,lon,demand\n007,50.9375,6.9603,1086\nDüren,50.8,6.48,912.5\n"
TOWN_POINTS = [
    {"id": "007", "lat": 50.9375, "lon": 6.9603, "demand": 1086},
    {"id": "Düren", "lat": 50.8, "lon": 6.48, "demand": 912.5},
]


def saved(content, name):
    """Text or bytes as a file; a path, a dict or a frame stays what it is."""
    if not isinstance(content, str | bytes):
        return content
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def table(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def read(points, sites=None, distances=None, **flags):
    return read_request(
        saved(points, "towns.csv"),
        sites=saved(sites, "sites.csv"),
        distances=saved(distances, "trips.csv"),
        **flags,
    )


def points_of(content, *tables, **flags):
    return read(content, *tables, **flags).instance["demand_points"]


def values_of(content, field, **flags):
    return [point.get(field) for point in points_of(content, **flags)]


def pairs_of(*tables, **flags):
    return sorted(read(*tables, **flags).instance["distances"]["pairs"])


def notes_of(*tables, **flags):
    return "\n".join(read(*tables, **flags).notes)


def warnings_of(*tables, **flags):
    return "\n".join(read(*tables, **flags).warnings)


def refusal(*tables, **flags):
    with pytest.raises(InputError) as caught:
        read(*tables, **flags)
    return str(caught.value)


def workbook(edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def rewritten(data, old, new):
    """The workbook with a piece of its XML replaced, as another program would have written it."""
    with zipfile.ZipFile(io.BytesIO(data)) as before:
        parts = {part: before.read(part) for part in before.namelist()}
    assert any(old in content for content in parts.values())
    return zipped({part: content.replace(old, new) for part, content in parts.items()})
