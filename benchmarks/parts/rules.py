"""Groups, spacing, floors and capacities."""

import numpy as np

from benchmarks import checking
from benchmarks.cases.rules import with_rules
from benchmarks.measuring import check, heading, percent, rival_seconds, row
from benchmarks.parts.fronts import KINDS, race, summarise
from benchmarks.rivals import plain
from benchmarks.rivals.covering import Covering
from benchmarks.rivals.recount import most_served
from benchmarks.serving import Service
from fmclp_service.schemas import load_instance


def rules(bench):
    if not (names := bench.pick_seeded([kind for kind in KINDS if "card" in kind])):
        return
    heading("Groups, spacing and floors, in seconds", "case", "a floor binds", "baseline", "fmclp", "proven")
    races = []
    for name in names:
        document, binds = with_rules(bench, name)
        races.append(run := race(bench, document, {"tchebycheff": 300}))
        row(name, binds, rival_seconds(run.baseline), *run.cells("tchebycheff"))
    summarise(races, ["tchebycheff"], "proven, 5 in geometric mean")


def spacing(bench):
    for name in bench.pick(["manhattan-crisp-p70-s0"]):
        document, seconds = bench.document(name, min_spacing=600), bench.seconds(30)
        heading(
            f"A spacing of 600 m, time_limit {seconds:g}", "case", "seconds", "status", "shortfall", "target"
        )
        with Service() as service:
            taken, result = service.solve(document, time_limit=seconds)
        checking.by_model(name, Covering(load_instance(document)), result)
        row(name, taken, result.status, percent(result.best.shortfall), "1%")


def capacities(bench):
    town, city = "sjc818-card-p10-s0", "manhattan-crisp-p50-s0"
    if not (names := bench.pick([town, city])):
        return
    columns = "case", "capacity", "seconds", "status", "likely demand served", "shortfall"
    heading("Capacities", *columns, "a plain model serves", "its seconds", "target")
    if town in names:
        document = bench.document(town)
        each = (0.8 / 10 * np.sum([point["demand"] for point in document["demand_points"]], axis=0)).round(2)
        for label, capacity in {"80% of each demand": each, "80% of the likely demand": each[1]}.items():
            _, cells = _solve(document | {"capacity": capacity.tolist()}, bench.seconds(180), gap=0.01)
            row(town, label, *cells, None, None, "a gap of 0.01 in 30 s")
    if city in names:
        document, seconds = bench.document(city, capacity=22_000), bench.seconds(60)
        result, cells = _solve(document, seconds)
        if rival := bench.rival(plain.most_served_within_capacity, document, seconds, same_time=True):
            checking.against_plain(city, result, rival)
        row(city, "22,000", *cells, rival and rival["value"], rival_seconds(rival), "2%, and as good a plan")


def _solve(document, seconds, **options):
    with Service() as service:
        taken, result = service.solve(document, time_limit=seconds, **options)
    model, name = Covering(load_instance(document)), document["name"]
    for plan in result.solutions:
        opened = model.mask_of(plan.open_sites)
        served = [most_served(model, opened, k) for k in range(len(plan.covered_demand))]
        check(model.allows(opened), f"{name}: the plan passes its limit")
        check(np.allclose(served, plan.covered_demand, rtol=1e-8), f"{name}: the plan serves {served}")
    return result, (
        taken,
        result.status,
        float(result.best.covered_demand[1]),
        percent(result.best.shortfall),
    )
