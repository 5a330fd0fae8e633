"""Vehicles that may be busy: Utrecht's ambulances, and a large fleet on Manhattan."""

import math
import warnings

import numpy as np

import fmclp
from benchmarks import checking
from benchmarks.measuring import check, heading, percent, row
from benchmarks.rivals import plain
from benchmarks.serving import Service
from fmclp_service.schemas import load_instance

# The expected share of the people, by a plain model.
UTRECHT = {10: 0.701707626, 20: 0.856949134, 24: 0.891346792}
_CITY = "manhattan-crisp-p100-s0"


def utrecht(data, **more):
    with warnings.catch_warnings(action="ignore"):
        return fmclp.read(
            data / "utrecht_postcodes.csv",
            sites=data / "utrecht_bases.csv",
            distances=data / "utrecht_times.csv",
            columns={"points.demand": "share"},
            radius=720,
            **more,
        )


def run(bench):
    cases = {f"utrecht {fleet}": _one_fleet for fleet in UTRECHT} | {"utrecht curve": _curve, _CITY: _city}
    if not (names := bench.pick(cases)):
        return
    heading("Vehicles", "case", "seconds", "status", "likely expected cover", "a plain model's", "target")
    with Service() as service:
        for name in names:
            if name == _CITY or (bench.data / "utrecht_times.csv").exists():
                row(name, *cases[name](bench, service, name))
            else:
                print(f"{name} is left out: {bench.data} lacks its files.")


def _one_fleet(bench, service, name):
    fleet = int(name.split()[1])
    seconds, result = service.solve(utrecht(bench.data, busy=0.6, max_vehicles=fleet))
    covered = result.best.covered_demand[1]
    check(round(covered, 9) == UTRECHT[fleet], name)
    return seconds, result.status, f"{covered:.9f}", f"{UTRECHT[fleet]:.9f}", "proven in 1 s"


def _curve(bench, service, name):
    instance = utrecht(bench.data, busy=[0.5, 0.6, 0.7], distance_spread=0.1, coverage="scenario")
    seconds, result = service.solve(
        instance, curve={"max_vehicles": range(10, 31)}, time_limit=bench.seconds(600)
    )
    proven = [step for step in result.curve if step.status == "optimal"]
    for step in proven:
        check(UTRECHT.get(step.max_vehicles) in (None, round(step.ideal_point[1], 9)), name)
    status = f"{len(proven)} of {len(result.curve)} steps proven"
    return seconds, status, f"{result.ideal_point[1]:.9f}", None, "all in 30 s"


def _city(bench, service, name):
    document, limit = bench.document(name, without="max_sites", busy=0.4, max_vehicles=100), bench.seconds(30)
    seconds, result = service.solve(document, time_limit=limit)
    instance, best = load_instance(document), result.best
    vehicles = np.bincount(
        instance.sites.rows_of(best.open_sites, best.vehicles), minlength=len(instance.sites.ids)
    )
    is_right = math.isclose(plain.expected_cover(instance, vehicles), best.covered_demand[1], rel_tol=1e-9)
    check(is_right and vehicles.sum() <= 100, name)
    if rival := bench.rival(plain.most_expected, document, limit, same_time=True):
        checking.against_plain(name, result, rival)
    status = f"{result.status}, shortfall {percent(best.shortfall)}"
    return (
        seconds,
        status,
        float(best.covered_demand[1]),
        rival and rival["value"],
        "0.5%, and as good a plan",
    )
