"""Small work that must feel instant: costs that nearly tie, and the command as a whole process."""

import json
import shutil
import subprocess
from itertools import product
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import numpy as np

import fmclp_worker
from benchmarks.cases.maps import random_stream
from benchmarks.measuring import check, heading, row, timed
from benchmarks.rivals.covering import Covering
from benchmarks.serving import Service
from fmclp_service.schemas import load_instance
from tests.support.instances import TOWNS_FILE
from tests.support.stack import FMCLP, environment

_TOWNS = "--radius 0.5,0.6,0.7 --distance-spread 0.1 --max-sites 4 --method complete --solver highs"


def near_equal(bench):
    documents = [_near_equal(name) for name in bench.pick(f"near-equal-s{seed}" for seed in range(200))]
    if (path := bench.data / "near_equal_costs.json").exists() and bench.pick([path.name]):
        documents.append(json.loads(path.read_text())["instance"] | {"name": path.name})
    if not documents:
        return
    times = {}
    with Service() as service:
        for document in documents:
            name = document["name"]
            times[name], result = service.solve(document, method="complete", time_limit=bench.seconds(30))
            front = {tuple(plan.covered_demand) for plan in result.solutions}
            check(result.status != "optimal" or front == _front(document), f"the front of {name}")
    heading(
        "Costs of 1e7 that nearly tie, in seconds", "cases", "median", "95% within", "most", "on", "target"
    )
    seconds, slowest = list(times.values()), max(times, key=times.get)
    slow = quantiles(seconds, n=20, method="inclusive")[-1] if len(seconds) > 1 else None
    row(len(seconds), median(seconds), slow, times[slowest], slowest, 0.1)


def _near_equal(name):
    """Whether some sites fit the budget is decided in its last digit."""
    rng = random_stream(name)
    points, sites, affordable = rng.randint(10, 40), rng.randint(5, 10), rng.randint(2, 5)

    def triangles(lowest, highest, *shape):
        return np.sort(rng.randint(lowest, highest, (*shape, 3)), axis=-1).tolist()

    near = np.argwhere(rng.rand(points, sites) < 0.4).tolist()
    return {
        "name": name,
        "demand_points": [{"id": i, "demand": it} for i, it in enumerate(triangles(10, 200, points))],
        "sites": [{"id": j, "cost": it} for j, it in enumerate(triangles(10**7, 10**7 + 6, sites))],
        "radius": [7, 8, 8],
        "distances": {"pairs": [[*pair, triangles(1, 9)] for pair in near]},
        "budget": triangles(affordable * (10**7 + 1), affordable * (10**7 + 5)),
    }


def _front(document):
    """By trying every plan."""
    model = Covering(load_instance(document))
    plans = np.array(list(product([False, True], repeat=model.sites)))
    values = np.array([model.covered_demand(plan) for plan in plans if model.allows(plan)])
    return {tuple(it) for it in values if not ((values >= it).all(axis=1) & (values > it).any(axis=1)).any()}


def command(bench):
    if not (names := bench.pick(["towns-compiled", "towns-first-run"])):
        return
    heading("`fmclp solve` on the towns, as a whole process", "case", "seconds", "says it compiles", "target")
    if "towns-compiled" in names:
        seconds, compiles = zip(*(_solve_towns(environment()) for _ in range(5)), strict=True)
        row("towns-compiled, median of 5", median(seconds), any(compiles), "2 s")
    if "towns-first-run" in names:
        # A cache elsewhere would be filled from the one in the package, so the package is copied without it.
        with TemporaryDirectory() as folder:
            package = Path(fmclp_worker.__file__).parent
            shutil.copytree(package, Path(folder, package.name), ignore=shutil.ignore_patterns("loops-*"))
            variables = environment() | {"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder}
            row("towns-first-run", *_solve_towns(variables), "10 s, yes")


def _solve_towns(variables):
    words = [FMCLP, "solve", TOWNS_FILE.with_suffix(".csv"), *_TOWNS.split()]
    seconds, ended = timed(subprocess.run, words, env=variables, capture_output=True, text=True)
    check(ended.returncode == 0 and "4,270" in ended.stdout, f"the towns: {ended.stdout}{ended.stderr}")
    return seconds, "Compiling" in ended.stderr
