"""What a caller of the whole stack sees: latency, large bodies, scale and the time limit."""

import json
from functools import partial
from statistics import median, quantiles

import requests

from benchmarks import checking
from benchmarks.measuring import check, heading, row, timed
from benchmarks.serving import Service
from benchmarks.study import KINDS, SITES
from fmclp_service.schemas.json_text import collector_paused


def run(bench):
    usual = [f"ms30-{kind}-p{p}-s0" for kind in KINDS for p in SITES]
    wide = [f"ms30-{kind}-p{p}-s0-w90" for kind in KINDS for p in (5, 8, 10, 15)]
    cases = {
        "ms30, the study's settings": partial(_small_jobs, usual),
        "ms30, demands of ±90%": partial(_small_jobs, wide),
        "sjc818, a whole matrix, to its 202": _dense_body,
        "manhattan-card-p80-s0, time_limit 5": _time_limit,
    }
    for name in (f"uniform{points}-card-p15-s0" for points in (100_000, 1_000_000)):
        cases[name] = partial(_many_points, name)
    if labels := bench.pick(cases):
        heading("Through the stack, on HiGHS", "work", "measured")
    for label in labels:
        with Service() as service:
            row(label, cases[label](bench, service))


def _small_jobs(names, bench, service):
    milliseconds = []
    for name in 5 * names:
        seconds, result = service.solve(bench.document(name))
        checking.against_what_is_known(bench, name, result)
        milliseconds.append(1000 * seconds)
    return f"median {median(milliseconds):.0f} ms, 95% within {quantiles(milliseconds, n=20)[-1]:.0f} ms"


def _dense_body(bench, service):
    name = "sjc818-card-p8-s0"
    request = {"instance": bench.generator.instance(name, dense=True), "options": {"solver": "highs"}}
    body, ours, parsing = json.dumps(request).encode(), [], []
    for _ in range(5):
        seconds, reply = timed(requests.post, f"{service.url}/v1/jobs", body)
        checking.against_what_is_known(bench, name, service.client.job(reply.json()["id"]).wait())
        ours.append(seconds)
        with collector_paused():  # which flatters json.loads
            parsing.append(timed(json.loads, body)[0])
    return (
        f"{len(body) / 1e6:.0f} MB in {median(ours):.2f} s, {median(ours) / median(parsing):.2f} × json.loads"
    )


def _time_limit(bench, service):
    document = bench.document(name := "manhattan-card-p80-s0")
    seconds, result = service.solve(document, time_limit=bench.seconds(5))
    checking.by_recount(name, document, result.best)
    if optimum := bench.record("manhattan-crisp-p80-s0"):
        check(result.ideal_point[1] <= optimum <= result.ideal_bound[1], "the bound at the time limit")
    return f"{seconds:.2f} s, shortfall {result.best.shortfall:.1%}"


def _many_points(name, bench, service):
    document = bench.document(name)
    with service.peaks() as peaks:
        seconds, result = service.solve(document)
    checking.against_what_is_known(bench, name, result)
    return f"{seconds:.1f} s, largest process {max(peaks.values()):,.0f} MB"
