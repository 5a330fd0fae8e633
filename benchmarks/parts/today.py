"""Today's network: add, move and close; the nearest of equal plans; a plan's alternatives."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import checking
from benchmarks.cases.maps import random_stream
from benchmarks.measuring import check, heading, percent, row, timed, whole_process
from benchmarks.serving import Service

# The crimes that are then covered, by a plain model.
YORK = {"add 20": 540, "add 60": 659, "add 100": 693, "move 1": 374, "move 5": 437, "move 20": 540}
YORK |= {"close 40": 339, "close 50": 330}
NEAREST_METRES = 3544.68  # the least of eight plans that tie, by trying all plans
_COUNTRY, _EXISTING, _MOVES = "us10-crisp-p2000-s0", 2_000, 200


def run(bench):
    cases = {f"york {change}": _york for change in (*YORK, "add 0..100")} | {"sf nearest": _nearest}
    if names := bench.pick(cases):
        heading(
            "Today's network, as a whole process",
            "case",
            "seconds",
            "of that, solving",
            "status",
            "figure",
            "target",
        )
    for name in names:
        if (bench.data / ("sf_tracts.csv" if name.startswith("sf") else "york_sites.csv")).exists():
            cases[name](bench.data, name)
        else:
            print(f"{name} is left out: {bench.data} lacks its files.")
    if bench.pick([f"{_COUNTRY} move"]):
        _country(bench)


def _solve(*arguments):
    """The seconds, the result and the detail of its first plan."""
    with TemporaryDirectory() as folder:
        printed, detail = Path(folder, "result.json"), Path(folder, "detail.json")
        seconds, *_ = whole_process(
            ["solve", *arguments, "--solver", "highs", "--json", "--export", detail], printed
        )
        return seconds, json.loads(printed.read_text()), json.loads(detail.read_text())


def _york(data, name):
    _, change, count = name.split()
    files = data / "york_crimes.csv", "--sites", data / "york_sites.csv"
    seconds, result, _ = _solve(*files, "--radius", "100m", f"--{change}", count)
    steps = {step["add"]: step for step in result["curve"]} if "curve" in result else {int(count): result}
    for number, step in steps.items():
        check(step["status"] == "optimal", f"{name} is not proven at {number}")
        check(YORK.get(f"{change} {number}") in (None, step["ideal_point"][1]), f"{name} at {number}")
    row(
        name,
        seconds,
        result["seconds"],
        result["status"],
        result["ideal_point"][1],
        "10 s" if len(steps) > 1 else "2 s",
    )


def _nearest(data, name):
    files = (
        data / "sf_tracts.csv",
        "--sites",
        data / "sf_stores.csv",
        "--distances",
        data / "sf_distances.csv",
    )
    flags = "--column points.demand=POP2000 --radius 8000 --max-sites 3 --ties nearest"
    seconds, result, detail = _solve(*files, *flags.split())
    check(round(detail["mean_distance"], 2) == NEAREST_METRES, name)
    row(name, seconds, result["seconds"], result["status"], f"{detail['mean_distance']:,.2f} m", "1 s")


def _country(bench):
    """Today's sites are tracts drawn at random, so they stand about where people live."""
    document, limit = bench.document(_COUNTRY), bench.seconds(120)
    for at in random_stream("existing").choice(len(document["sites"]), _EXISTING, replace=False):
        document["sites"][at] = document["sites"][at] | {"existing": True}
    moving = {name: value for name, value in document.items() if name != "max_sites"} | {"move": _MOVES}
    with Service() as service, service.peaks() as peaks:
        sending, job = timed(service.client.submit, moving, solver="highs", time_limit=limit)
        waiting, result = timed(job.wait)
        for_detail, detail = timed(job.solution)
    best = result.best
    checking.by_recount(_COUNTRY, document, best)
    check(len(best.added) <= _MOVES and len(best.closed) <= _MOVES, "the number of moves")
    check(all(len(site.alternatives) == 3 for site in detail.sites), "the alternatives")
    columns = "seconds", "today", "then", "shortfall", "its detail, s", "largest process, MB", "target"
    heading(f"The country: {_EXISTING:,} existing sites, {_MOVES} moves, time_limit {limit:g}", *columns)
    covered = (float(it.covered_demand[1]) for it in (result.today, best))
    row(sending + waiting, *covered, percent(best.shortfall), for_detail, max(peaks.values()), "1%, 10 s")
