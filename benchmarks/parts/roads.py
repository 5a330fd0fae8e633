"""From an extract to the pairs: Porto Alegre, and a made-up grid of two million street segments."""

import csv
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import osmium

from benchmarks.measuring import check, heading, peak_megabytes, row, timed
from fmclp_service.inputs.roads import road_pairs
from fmclp_worker.model.distances import EARTH_RADIUS_METRES
from fmclp_worker.model.instance import MAX_COVERING_PAIRS

SIDE = 1001  # nodes, so 2,002,000 segments
BLOCK_DEGREES = 0.0009  # about 100 m
BLOCKS_PER_WAY = 5


def run(bench):
    names = bench.pick(["porto_alegre", "grid"])
    city = "porto_alegre" in names and porto_alegre(bench)
    if city or "grid" in names:
        heading("Pairs on streets", "case", "pairs", "seconds", "CPU seconds", "peak MB")
    if city:
        extract, cells = city
        for mode in ("walk", "bike", "drive"):
            row(f"Porto Alegre, {mode}, 15 min", *_apart(_measure, extract, cells, cells, mode, 15))
    if "grid" in names:
        _grid()


def porto_alegre(bench):
    """The extract and the cells' lon and lat; or None, with a line that says why."""
    table, extract = bench.data / "porto_alegre.csv", bench.data / "porto_alegre.osm.pbf"
    if not (table.exists() and extract.exists()):
        print(f"\nPorto Alegre is left out: it needs {table.name} and {extract.name} in {bench.data}.")
        return None
    with table.open() as file:
        return extract, np.array([[float(cell["lon"]), float(cell["lat"])] for cell in csv.DictReader(file)])


def _grid():
    rng = np.random.default_rng(0)
    points, sites = (rng.uniform(0, (SIDE - 1) * BLOCK_DEGREES, (count, 2)) for count in (100_000, 5_000))
    with TemporaryDirectory() as folder:
        grid = Path(folder, "grid.osm.pbf")
        _apart(_write_grid, grid)
        row("Grid, walk, 15 min", *_apart(_measure, grid, points, sites, "walk", 15, _check_grid))
        row("Grid, drive, 10 min", *_apart(_measure, grid, points, sites, "drive", 10))


def _apart(work, *arguments):
    """In a new process, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def _measure(extract, points, sites, mode, minutes, verify=None):
    reach, started = np.full(len(sites), minutes), time.process_time()
    seconds, pairs = timed(
        road_pairs, extract, points, sites, reach, timed=True, mode=mode, max_pairs=MAX_COVERING_PAIRS
    )
    figures = seconds, time.process_time() - started, peak_megabytes(multiprocessing.current_process())
    if verify:
        verify(pairs, points, sites)
    return f"{len(pairs.points):,}", *figures


def _check_grid(pairs, points, sites):
    """A walk on a grid is as long as its two sides, and at most three blocks more."""
    metres_per_degree = np.radians(EARTH_RADIUS_METRES)
    slack, walked = 3 * BLOCK_DEGREES * metres_per_degree, pairs.values[:, 0] * 5500 / 60
    sides = np.abs(points[pairs.points] - sites[pairs.sites]).sum(axis=1) * metres_per_degree
    check(((walked > sides - 1) & (walked < sides + slack)).all(), "the lengths of the walks on the grid")
    for site in range(0, len(sites), 50):
        near = np.abs(points - sites[site]).sum(axis=1) * metres_per_degree < 15 * 5500 / 60 - slack
        check(np.isin(np.flatnonzero(near), pairs.points[pairs.sites == site]).all(), "the pairs on the grid")


def _write_grid(path):
    """Every tenth street is a main road, and every third of the others is one-way."""
    ids = np.arange(1, SIDE**2 + 1).reshape(SIDE, SIDE)
    text = path.with_name("grid.opl")
    with text.open("w") as file:
        for node in range(SIDE**2):
            north, east = divmod(node, SIDE)
            file.write(f"n{node + 1} x{east * BLOCK_DEGREES:.7f} y{north * BLOCK_DEGREES:.7f}\n")
        way = 0
        for number, street in enumerate([*ids.tolist(), *ids.T.tolist()]):
            oneway = ("yes", "no", "no", "-1", "no", "no")[number % 6]
            tags = f"highway=residential,oneway={oneway}" if number % 10 else "highway=primary,maxspeed=50"
            for start in range(0, SIDE - 1, BLOCKS_PER_WAY):
                way += 1
                nodes = ",".join(f"n{node}" for node in street[start : start + BLOCKS_PER_WAY + 1])
                file.write(f"w{way} T{tags},name=Street{number} N{nodes}\n")
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(text, writer)
