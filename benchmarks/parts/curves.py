"""How many sites: curves and targets."""

from itertools import pairwise

from benchmarks import checking
from benchmarks.cases.records import CITY_SITES
from benchmarks.measuring import check, heading, percent, rival_seconds, row
from benchmarks.parts.records import against, below_record
from benchmarks.rivals import plain
from benchmarks.rivals.recount import likely_demand
from benchmarks.serving import Service

_MANHATTAN = "manhattan-crisp-p100-s0"


def curves(bench):
    cases = {"sjc500-card-p20-s0": _town, _MANHATTAN: _city}
    cases |= {f"us10-{kind}-p4000-s0": _country for kind in ("crisp", "card")}
    for name in bench.pick(cases):
        with Service() as service:
            cases[name](bench, service, name)


def _curve(service, document, steps, seconds):
    taken, result = service.solve(document, curve={"max_sites": list(steps)}, time_limit=seconds)
    for smaller, larger in pairwise(result.curve):
        figures = (step.ideal_point + step.ideal_bound for step in (smaller, larger))
        check(all(a <= b for a, b in zip(*figures, strict=True)), f"{document['name']}: the curve falls")
    return taken, result.curve


def _town(bench, service, name):
    document, seconds = bench.document(name, without="budget"), bench.seconds(600)
    together, curve = _curve(service, document, range(1, 21), seconds)
    apart = 0
    for step in curve:
        taken, alone = service.solve(document | {"max_sites": step.max_sites}, time_limit=seconds)
        apart += taken
        for one, other in ((step, alone), (alone, step)):
            ends = zip(one.ideal_point, other.ideal_bound, strict=True)
            check(all(found <= bound for found, bound in ends), f"{name} at {step.max_sites} sites")
    columns = "case", "steps proven", "the curve, s", "separate jobs, s", "times sooner", "target"
    heading("A curve of 1 to 20 sites", *columns)
    row(name, sum(step.status == "optimal" for step in curve), together, apart, apart / together, "20, 1.5")


def _city(bench, service, name):
    seconds = bench.seconds(60)
    taken, curve = _curve(service, bench.document(name, without="max_sites"), range(1, 101), seconds)
    columns = "sites", "status", "held against", "below it", "shortfall", "target"
    heading(f"Manhattan, a curve of 1 to 100 sites in {taken:.1f} s", *columns)
    for p in CITY_SITES:
        case, step = f"manhattan-crisp-p{p}-s0", curve[p - 1]
        gap = below_record(bench, case, bench.document(case), step, step.solution, 10)
        row(
            p, step.status, against(bench, case), percent(gap), percent(step.solution.shortfall), "0.2% below"
        )


def _country(bench, service, name):
    document = bench.document(name, without="max_sites")
    with service.peaks() as peaks:
        taken, curve = _curve(service, document, range(200, 4001, 200), bench.seconds(300))
    title = f"{name}, a curve of 20 steps in {taken:.0f} s and {max(peaks.values()):,.0f} MB"
    heading(title, "sites", "likely share covered", "shortfall", "target")
    for step in curve:
        checking.by_recount(name, document | {"max_sites": step.max_sites}, plan := step.solution)
        row(step.max_sites, percent(plan.covered_share[1]), percent(plan.shortfall), "2%")


def targets(bench):
    shares = {f"manhattan-share-{share}": share for share in (0.9, "all")}
    if not (names := bench.pick(shares)):
        return
    document, seconds = bench.document(_MANHATTAN, without="max_sites"), bench.seconds(60)
    total = likely_demand(document, [point["id"] for point in document["demand_points"]])
    columns = "case", "seconds", "status", "sites", "bound", "a plain model's sites", "its seconds", "target"
    heading(f"The fewest sites for a share, time_limit {seconds:g}", *columns)
    for name in names:
        share = shares[name]
        with Service() as service:
            taken, result = service.solve(document, target_share=share, time_limit=seconds)
        best, bound = result.best, result.target.cost_bound
        checking.by_recount(name, document, best)
        check(best.covered_demand[1] >= total * (1 if share == "all" else share), f"{name} is not met")
        sites = len(best.open_sites)
        if rival := bench.rival(plain.fewest_sites, document, seconds, same_time=True, share=share):
            check(bound <= (rival["value"] or sites), f"{name}: the plain model passes the bound")
            check((rival["bound"] or 0) <= sites + 1e-6, f"{name}: the plan passes the plain model's bound")
        row(
            name,
            taken,
            result.status,
            sites,
            bound,
            rival and rival["value"],
            rival_seconds(rival),
            "no more",
        )
