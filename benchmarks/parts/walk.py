"""Long fronts on real streets: Porto Alegre on foot, under `scenario`."""

import gzip
import json

from benchmarks import checking
from benchmarks.measuring import check, heading, row, timed_solve
from benchmarks.rivals.covering import Covering
from fmclp_service.schemas import load_instance

SECONDS = 120
# The method, the number of sites, the gap and the target in seconds.
RUNS = [
    ("complete", 5, 0, 1.5),
    ("complete", 10, 0, 6),
    ("complete", 15, 0, 60),
    ("tchebycheff", 20, 0, 8),
    ("complete", 30, 0.01, 15),
]


def run(bench):
    runs = {f"walk {method} {sites}": (method, sites, *rest) for method, sites, *rest in RUNS}
    path, fronts = (
        bench.data / "porto_alegre_walk.json.gz",
        bench.data.parent / "expected/porto_alegre_fronts.json",
    )
    if not (names := bench.pick(runs)):
        return
    if not path.exists():
        print(f"Porto Alegre's fronts are left out: {bench.data} lacks {path.name}.")
        return
    document = json.loads(gzip.decompress(path.read_bytes()))
    right = json.loads(fronts.read_text()) if fronts.exists() else {}
    heading("Porto Alegre on foot", "method", "sites", "gap", "seconds", "status", "plans", "target, s")
    for name in names:
        method, sites, gap, target = runs[name]
        instance = load_instance(document | {"max_sites": sites})
        seconds, result = timed_solve(instance, method=method, gap=gap, time_limit=bench.seconds(SECONDS))
        checking.by_model(name, Covering(instance), result)
        if result.complete and (front := right.get(str(sites))):
            check({plan.covered_demand for plan in result.solutions} == set(map(tuple, front)), name)
        row(method, sites, gap, seconds, result.status, len(result.solutions), target)
