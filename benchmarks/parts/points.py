"""`fmclp solve` on a Parquet file of many points, as a whole process."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow.parquet

from benchmarks.measuring import check, heading, row, whole_process

SITES, SIDE = 100, 30
FLAGS = "--radius 3.5,4,4.5 --demand-spread 0.2 --coverage scenario --max-sites 10 --solver highs"
CASES = {
    "numbered ids": (1_900_000, "8 s, 800 MB"),
    "text ids": (1_900_000, "8 s, 800 MB"),
    "2 million": (2_000_000, None),
    "20 million": (20_000_000, "60 s, 3,000 MB, 12 times the last"),
}


def run(bench):
    if not (names := bench.pick(CASES)):
        return
    heading(f"{SITES} sites: {FLAGS}", "case", "points", "seconds", "CPU seconds", "peak MB", "target")
    for name in names:
        (points, target), random = CASES[name], np.random.default_rng(0)
        (x, y), sites = random.uniform(0, SIDE, (2, points)), random.uniform(0, SIDE, (SITES, 2))
        demand = random.integers(1, 100, points)
        ids = [f"p{n}" for n in range(points)] if name == "text ids" else np.arange(points)
        with TemporaryDirectory() as folder:
            files = [Path(folder, file) for file in ("points.parquet", "sites.csv", "printed.txt")]
            pyarrow.parquet.write_table(
                pyarrow.table({"id": ids, "x": x, "y": y, "demand": demand}), files[0]
            )
            np.savetxt(files[1], sites, fmt="%.17g", delimiter=",", header="x,y", comments="")
            figures = whole_process(["solve", files[0], "--sites", files[1], *FLAGS.split()], files[2])
            plan = re.search(r"^1 +\S+ / (\S+) .*(?:Pareto|best) +(\d.*)", files[2].read_text(), re.MULTILINE)
        opened = sites[[int(number) - 1 for number in plan[2].split(",")]]
        covered = np.any([np.hypot(x - east, y - north) <= 4 for east, north in opened], axis=0)
        check(plan[1] == f"{demand[covered].sum():,}", "the likely demand of the first plan")
        row(name, points, *figures, target)
