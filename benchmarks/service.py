"""What a caller of the whole stack sees: latency, large bodies, scale and the time limit."""

import json
from statistics import median, quantiles

import requests

import fmclp_client
from benchmarks.fronts import check_result
from benchmarks.manhattan import OPTIMA
from benchmarks.measuring import check, heading, peak_megabytes, row, timed
from benchmarks.study import KINDS, SITES
from fmclp_service.schemas.json_text import collector_paused
from tests.support.instances import north_side
from tests.support.shared import expected_fronts, named_instance
from tests.support.stack import Stack


def run():
    heading("Through the stack, on HiGHS", "work", "measured")
    _small_jobs()
    _dense_body()
    _time_limit()
    heading("Scale, from solve() to its result", "points", "seconds", "largest process, MB")
    for points in (100_000, 1_000_000):
        _many_points(points)


def warm(stack, workers=1):
    serve = stack.serve(workers)
    for job in [stack.client.submit(north_side()) for _ in range(2 * workers)]:
        job.wait()
    return serve


def _solve(stack, instance, **options):
    return timed(fmclp_client.solve, instance, solver="highs", url=stack.url, **options)


def _small_jobs():
    usual = [f"ms30-{kind}-p{p}-s0" for kind in KINDS for p in SITES]
    wide = [name for name in expected_fronts() if name.startswith("ms30")]
    with Stack() as stack:
        warm(stack)
        for label, names in {"the study's settings": usual, "demands of ±90%": wide}.items():
            milliseconds = []
            for name in 5 * names:
                seconds, result = _solve(stack, named_instance(name))
                _check(name, result)
                milliseconds.append(1000 * seconds)
            slow = quantiles(milliseconds, n=20)[-1]
            row(f"30 nodes, {label}", f"median {median(milliseconds):.0f} ms, 95% within {slow:.0f} ms")


def _check(name, result):
    check(result.status == "optimal", name)
    if name in expected_fronts():
        check_result(name, result)


def _dense_body():
    name = "sjc818-card-p8-s0"
    body = json.dumps({"instance": named_instance(name, dense=True), "options": {"solver": "highs"}}).encode()
    ours, parsing = [], []
    with Stack() as stack:
        warm(stack)
        for _ in range(5):
            seconds, reply = timed(requests.post, f"{stack.url}/v1/jobs", body)
            check_result(name, stack.client.job(reply.json()["id"]).wait())
            ours.append(seconds)
            with collector_paused():  # which flatters json.loads
                parsing.append(timed(json.loads, body)[0])
    ratio = median(ours) / median(parsing)
    row(
        f"a matrix of {len(body) / 1e6:.0f} MB, to its 202", f"{median(ours):.2f} s, {ratio:.2f} × json.loads"
    )


def _time_limit():
    instance = named_instance("manhattan-card-p80-s0")
    with Stack() as stack:
        warm(stack)
        seconds, result = _solve(stack, instance, time_limit=5)
    check(result.ideal_point[1] <= OPTIMA[80] <= result.ideal_bound[1], "the bound at the time limit")
    row("fuzzy Manhattan, 80 sites, time_limit 5", f"{seconds:.2f} s, shortfall {result.best.shortfall:.1%}")


def _many_points(points):
    name = f"uniform{points}-card-p15-s0"
    instance = named_instance(name)
    with Stack() as stack:
        serve = warm(stack)
        seconds, result = _solve(stack, instance)
        largest = max(map(peak_megabytes, serve.family))
    _check(name, result)
    row(f"{points:,}", seconds, largest)
