"""Small files for the tests of the table readers."""

import io
import zipfile

import openpyxl
import pytest

from fmclp_service.inputs import InputError, Source, read_tables

TOWNS = "id,lat,lon,demand\n007,50.9375,6.9603,1086\nDüren,50.8,6.48,912.5\n"
TOWN_POINTS = [
    {"id": "007", "lat": 50.9375, "lon": 6.9603, "demand": 1086},
    {"id": "Düren", "lat": 50.8, "lon": 6.48, "demand": 912.5},
]


def source(content, name):
    if content is None:
        return None
    return Source(name, content.encode() if isinstance(content, str) else content)


def read(points, sites=None, distances=None, **options):
    return read_tables(
        source(points, "towns.csv"),
        sites=source(sites, "sites.csv"),
        distances=source(distances, "trips.csv"),
        **options,
    )


def points_of(content, **options):
    return read(content, **options).document["demand_points"]


def values_of(content, field, **options):
    return [point.get(field) for point in points_of(content, **options)]


def notes_of(*tables, **options):
    return "\n".join(read(*tables, **options).notes)


def refusal(*tables, **options):
    with pytest.raises(InputError) as caught:
        read(*tables, **options)
    return str(caught.value)


def workbook(edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    edit(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def rewritten(data, old, new):
    """The workbook with a piece of its XML replaced, as another program would have written it."""
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(saved, "w") as after:
        assert any(old in before.read(part) for part in before.namelist())
        for part in before.namelist():
            after.writestr(part, before.read(part).replace(old, new))
    return saved.getvalue()
