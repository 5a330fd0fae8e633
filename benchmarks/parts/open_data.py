"""From rasters, a map and very many points to a plan, each as a whole process."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
from scipy import ndimage

from benchmarks.measuring import check, heading, percent, row, whole_process

INHABITED_CELLS, SIDE = 10_000_000, 6_000  # of 100 m
COMOROS_TODAY = 568_414.90  # within 3 km of the facilities, by a plain count


def run(bench):
    cases = {"comoros": _comoros, "comoros on foot": _comoros_on_foot, "made-up country": _country}
    if names := bench.pick(cases):
        heading("Open data", "case", "seconds", "peak MB", "status", "shortfall", "report, MB", "target")
    for name in names:
        if name.startswith("comoros") and not (bench.data / "com_ppp_2020_UNadj.tif").exists():
            print(f"{name} is left out: {bench.data} lacks its files.")
            continue
        with TemporaryDirectory() as folder:
            arguments, status, target = cases[name](bench.data, Path(folder))
            printed, page = Path(folder, "result.json"), Path(folder, "plan.html")
            seconds, _, peak = whole_process(["solve", *arguments, "--solver", "highs", "--json"], printed)
            result, size = (
                json.loads(printed.read_text()),
                page.stat().st_size / 1e6 if page.exists() else None,
            )
        check(result["status"] in ("optimal", status), f"{name} ended as {result['status']}")
        check(name != "comoros" or round(result["today"]["covered_demand"][1], 2) == COMOROS_TODAY, name)
        row(name, seconds, peak, result["status"], percent(result["solutions"][0]["shortfall"]), size, target)


def _comoros(data, _):
    files = data / "com_ppp_2020_UNadj.tif", "--existing", data / "comoros_facilities.csv"
    return (
        [*files, *["--skip-incomplete", "--grid", "1km", "--radius", "3km", "--add", "10"]],
        "optimal",
        "8 s",
    )


def _comoros_on_foot(data, folder):
    osm = data / "comores-latest.osm.pbf"
    files = data / "com_ppp_2020_UNadj.tif", "--existing", f"{osm}:amenity=clinic,hospital", "--roads", osm
    flags = "--grid 1km --mode walk --radius 45min --coverage scenario --add 10 --gap 0.01"
    return [*files, *flags.split(), "--report", folder / "plan.html"], "within_gap", "90 s, 2,000 MB"


def _country(_, folder):
    """600 km square, with towns of all sizes and empty land between them."""
    random = np.random.default_rng(0)
    layers = (
        ndimage.zoom(random.normal(size=(n, n)).astype(np.float32), SIDE / n, order=1)
        for n in (12, 60, 300, 1_500)
    )
    pull = sum(layers)
    least = np.partition(pull.ravel(), -INHABITED_CELLS)[-INHABITED_CELLS]
    people = np.where(pull >= least, 0.5 * np.exp(1.5 * (pull - least)), -99999).astype(np.float32)
    grid = {
        "height": SIDE,
        "width": SIDE,
        "crs": "ESRI:54009",
        "transform": rasterio.Affine(100, 0, 2e6, 0, -100, 1e6),
    }
    layout = {
        "driver": "GTiff",
        "count": 1,
        "dtype": "float32",
        "nodata": -99999,
        "tiled": True,
        "compress": "lzw",
    }
    with rasterio.open(folder / "people.tif", "w", **grid, **layout) as file:
        file.write(people, 1)
    flags = "--cell 1km --grid 2km --radius 5km --add 200 --gap 0.01"
    return [folder / "people.tif", *flags.split()], "within_gap", "120 s, 3,000 MB"
