"""`fmclp convert` on the block groups of the United States, as gzipped CSV, xlsx and GeoPackage."""

import gzip
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import orjson
import pyogrio.raw
import shapely

from benchmarks.measuring import check, heading, row, whole_process

NAME = "us_block_groups.csv.gz"
ROWS = 242_335


def run(bench):
    if not bench.pick([NAME]):
        return
    with TemporaryDirectory() as folder:
        text = bench.data / NAME
        origin = "US block groups" if text.exists() else "Made-up points"
        if not text.exists():
            text = _make_up(Path(folder, NAME))
        header, *lines = (line.split(",") for line in gzip.decompress(text.read_bytes()).decode().split())
        rows = [(id_, float(lat), float(lon), int(people)) for id_, lat, lon, people in lines]
        expected = [dict(zip(("id", "lat", "lon", "demand"), values, strict=True)) for values in rows]
        heading(f"{origin}, {len(rows):,} rows, converted", "file", "seconds", "CPU seconds", "peak MB")
        files = {
            "gzipped CSV": text,
            "xlsx": _write_workbook(Path(folder, "a.xlsx"), header, rows),
            "GeoPackage": _write_layer(Path(folder, "a.gpkg"), rows),
        }
        for kind, path in files.items():
            output = Path(folder, "instance.json")
            figures = whole_process(["convert", path, "--radius", "5km"], output)
            check(orjson.loads(output.read_bytes())["demand_points"] == expected, f"the points of the {kind}")
            row(kind, *figures)


def _make_up(path):
    rng = np.random.default_rng(0)
    spots = rng.uniform((25, -124), (49, -67), (ROWS, 2))
    lines = (f"{41 * at:012},{lat:.6f},{lon:.6f},{at * 7919 % 3000}\n" for at, (lat, lon) in enumerate(spots))
    path.write_bytes(gzip.compress(("id,lat,lon,population\n" + "".join(lines)).encode()))
    return path


def _write_workbook(path, header, rows):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for values in (header, *rows):
        sheet.append(values)
    book.save(path)
    return path


def _write_layer(path, rows):
    ids, lat, lon, people = zip(*rows, strict=True)
    fields = [np.array(ids, dtype=object), np.array(people)]
    shapes = shapely.to_wkb(shapely.points(lon, lat))
    pyogrio.raw.write(path, shapes, fields, ["id", "population"], geometry_type="Point", crs="EPSG:4326")
    return path
