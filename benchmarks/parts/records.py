"""Large cases: the published records, the proofs, and a whole country."""

import json
from statistics import fmean

from benchmarks import checking
from benchmarks.cases.records import BMCP_RECORDS, CITY_RECORDS, PROVEN
from benchmarks.measuring import check, heading, percent, rival_seconds, row
from benchmarks.rivals import plain
from benchmarks.serving import Service

PROOFS = ["manhattan-crisp-p70-s0", "bronx-crisp-p50-s0"]
PROOF_SECONDS, PLAIN_SECONDS = 900, 1800
_PLAIN = {"one plain HiGHS model": plain.most_covered}
_COUNTRY = {"us10-crisp-p2000-s0": "1%, 3,000 MB", "us10-card-p2000-s0": "1.5%, 3,000 MB"}


def below_record(bench, name, document, step, plan, seconds):
    """The share by which a checked plan misses the record. On a made-up map a plain model sets that."""
    checking.by_recount(name, document, plan)
    found = plan.covered_demand[1]
    if (record := bench.record(name)) is None:
        if rival := bench.rival(plain.most_covered, document, seconds, same_time=True):
            checking.against_plain(name, step, rival)
        return 1 - found / rival["value"] if rival and rival["value"] else None
    check(record <= step.ideal_bound[1], f"{name}: the bound lies below the record")
    if found > record:
        check(name not in PROVEN, f"{name}: the plan passes a proven optimum")
        path = bench.kept / f"records/{name}-{found:.0f}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"name": name, "covered": found, "open_sites": sorted(plan.open_sites)}))
    return 1 - found / record


def against(bench, name):
    return "the record" if bench.record(name) else "a plain model"


def cities(bench):
    _records(bench, "Cities", CITY_RECORDS, 10, "mean 0.05%, worst 0.2%")


def budgets(bench):
    _records(bench, "Budgeted maximum coverage", BMCP_RECORDS, 2, "every record")


def _records(bench, title, cases, seconds, target):
    if not (names := bench.pick(cases)):
        return
    seconds, gaps = bench.seconds(seconds), {}
    columns = "case", "seconds", "status", "covered", "held against", "below it", "shortfall"
    heading(f"{title}, time_limit {seconds:g}", *columns)
    with Service() as service:
        for name in names:
            document = bench.document(name)
            taken, result = service.solve(document, time_limit=seconds)
            best = result.best
            gap = gaps[name] = below_record(bench, name, document, result, best, seconds)
            figures = float(best.covered_demand[1]), against(bench, name), percent(gap)
            row(name, taken, result.status, *figures, percent(best.shortfall))
    if known := [gap for gap in gaps.values() if gap is not None]:
        heading(f"{title}, in all", "cases", "reached", "passed", "mean below", "worst", "target")
        counts = len(known), sum(gap <= 0 for gap in known), sum(gap < 0 for gap in known)
        row(*counts, percent(fmean(known)), percent(max(known)), target)
    if passed := [name for name in names if bench.record(name) and gaps[name] < 0]:
        print(f"\nPast the record and recounted: {', '.join(passed)}. The sites are in {bench.kept}/records.")


def proofs(bench):
    if names := bench.pick(PROOFS):
        _proofs(bench, names, _PLAIN, "proven, 2")


def spopt(bench):
    if names := bench.pick(f"manhattan-crisp-p{p}-s0" for p in (50, 60)):
        _proofs(bench, names, _PLAIN | {"spopt on HiGHS": plain.load_spopt()}, None)


def _proofs(bench, names, rivals, target):
    columns = (column for label in rivals for column in (label, "times faster"))
    heading("Seconds to the proof", "case", "fmclp", "status", *columns, "target")
    for name in names:
        document, cells = bench.document(name), []
        with Service() as service:
            seconds, result = service.solve(document, time_limit=bench.seconds(PROOF_SECONDS))
        checking.by_recount(name, document, result.best)
        if bench.record(name):
            below_record(bench, name, document, result, result.best, seconds)
        for work in rivals.values():
            ratio = None
            if rival := bench.rival(work, document, PLAIN_SECONDS):
                checking.against_plain(name, result, rival)
                if result.status == "optimal":
                    ratio = ("" if rival["finished"] else "> ") + f"{rival['seconds'] / seconds:.3g}"
            cells += [rival_seconds(rival), ratio]
        row(name, seconds, result.status, *cells, target)


def country(bench):
    if not (names := bench.pick(_COUNTRY)):
        return
    seconds = bench.seconds(120)
    columns = "case", "seconds", "likely demand covered", "its bound", "shortfall", "largest process, MB"
    heading(f"The country, time_limit {seconds:g}", *columns, "target")
    for name in names:
        document = bench.document(name)
        with Service() as service, service.peaks() as peaks:
            taken, result = service.solve(document, time_limit=seconds)
        checking.by_recount(name, document, best := result.best)
        figures = float(best.covered_demand[1]), float(result.ideal_bound[1]), percent(best.shortfall)
        row(name, taken, *figures, max(peaks.values()), _COUNTRY[name])


def gap(bench):
    for name in bench.pick(["manhattan-card-p80-s0"]):
        heading("Stopping at a gap of 0.01", "case", "seconds", "status", "shortfall", "target")
        document = bench.document(name)
        with Service() as service:
            seconds, result = service.solve(document, gap=0.01, time_limit=bench.seconds(120))
        checking.by_recount(name, document, result.best)
        if optimum := bench.record(name.replace("card", "crisp")):
            check(result.ideal_point[1] <= optimum <= result.ideal_bound[1], f"{name}: the bound")
        ends = zip(result.ideal_point, result.ideal_bound, strict=True)
        is_close = all(found >= 0.99 * bound for found, bound in ends)
        check(is_close or result.status == "time_limit", f"{name} ended outside its gap")
        row(name, seconds, result.status, percent(result.best.shortfall), "10 s")
