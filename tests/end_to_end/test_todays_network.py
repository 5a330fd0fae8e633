"""Add, move and close on public data, and one small plan at every door."""

import pytest
import requests

import fmclp
import fmclp_client
from benchmarks.parts.today import NEAREST_METRES, YORK
from fmclp_worker.model.plans import alternatives
from tests.service.cli.running import as_json
from tests.service.outputs.report.pages import text_of
from tests.support.shared import SHARED, needs_shared
from tests.support.solving import on_both_solvers

DATA = SHARED / "data"
LINE = {
    "demand_points": [
        {"id": name, "x": 10 * n, "y": 0, "demand": 10 * 2**n} for n, name in enumerate("abcd")
    ],
    "sites": [{"id": name, "x": 10 * n, "y": 0, "existing": n < 2} for n, name in enumerate("ABCD")],
    "radius": 1,
    "units": {"demand": "people", "distance": "km"},
}


@needs_shared
@on_both_solvers
def test_york(solver):
    flags = (
        DATA / "york_crimes.csv",
        "--sites",
        DATA / "york_sites.csv",
        "--radius",
        "100m",
        "--solver",
        solver,
    )
    for change, covered in YORK.items():
        result = as_json("solve", *flags, *f"--{change}".split())
        assert (result["status"], result["today"]["covered_demand"][1], result["ideal_point"][1]) == (
            "optimal",
            339,
            covered,
        )


@needs_shared
@on_both_solvers
@pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")
def test_san_francisco_has_one_nearest_of_eight_equal_plans(solver):
    files = {"sites": DATA / "sf_stores.csv", "distances": DATA / "sf_distances.csv"}
    instance = fmclp.read(
        DATA / "sf_tracts.csv", **files, columns={"points.demand": "POP2000"}, radius=8000, max_sites=3
    )
    result = fmclp.solve(instance, ties="nearest", solver=solver)
    assert result.status == "optimal"
    assert round(fmclp.evaluate(instance, result.best.open_sites).mean_distance, 2) == NEAREST_METRES


def test_a_move_through_the_service(served):
    job = served.client.submit(LINE | {"move": 1})
    result, detail = job.wait(), job.solution()
    assert (result.today.covered_demand[1], result.best.added, result.best.closed) == (30, ("D",), ("A",))
    assert (detail.change[1], detail.newly_covered[1], detail.no_longer_covered[1]) == (70, 80, 10)
    assert [it.share_today[1] for it in detail.assignments] == [1, 1, 0, 0]
    others = {it.site: [(other.site, other.change[1]) for other in it.alternatives] for it in detail.sites}
    assert others == {"B": [("A", -10)], "D": [("C", -40), ("A", -70)]}
    page = job.report()
    said = "Move 1 site to cover 70 more people within 1 km, from 20.0% to 66.7% of the demand."
    assert (text_of(page, "answer"), text_of(page, "losses")) == (
        said,
        "Cover is lost for 10 people, and won for 80 people.",
    )


def test_a_plan_of_ones_own_has_a_page(served):
    today = "Today’s 2 sites cover 30 people within 1 km, or 20.0% of the demand."
    reply = requests.post(
        f"{served.url}/v1/evaluations/report", json={"instance": LINE, "open_sites": ["A", "B"]}
    )
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    assert text_of(reply.text, "answer") == today
    assert text_of(fmclp.report(LINE, fmclp.evaluate(LINE, ["A", "B"])).html, "answer") == today
    page = served.client.evaluate(LINE, ["A"], format="report")
    assert text_of(page, "answer").startswith("Close 1 site, and cover 20 fewer people")
    assert (
        text_of(page, "verdict") == "Breaks a rule The plan shuts existing sites, with no move or close: 'B'."
    )


def test_a_curve_is_drawn_from_today_on():
    result = fmclp.solve(LINE, curve={"max_sites": [1, 3, 4]})
    assert [step.status for step in result.curve] == ["infeasible", "optimal", "optimal"]
    steps = text_of(fmclp.report(LINE, result).html, "steps")
    assert steps.endswith("Today 30 20.0% 3 110 73.3% +80 4 150 100% +40 +120")


@pytest.mark.parametrize(
    ("instance", "options", "pointer", "told"),
    [
        (LINE | {"max_sites": 1}, {}, "/instance/sites", "The existing sites ('A', 'B') break a limit"),
        (LINE, {"curve": {"close": [1, 3]}}, "/options/curve/close", "3 sites cannot close"),
        (LINE | {"add": 1, "capacity": 5}, {"ties": "nearest"}, "/options/ties", "together with capacity"),
        (
            LINE | {"add": 1, "decay": [{"within": 1, "share": 0.5}]},
            {"ties": "nearest"},
            "/options/ties",
            "with decay",
        ),
        (LINE, {}, "/instance/budget", '"add", "move" or "close"'),
    ],
)
def test_a_refusal_has_its_pointer(served, instance, options, pointer, told):
    with pytest.raises(fmclp_client.InvalidInstance) as refusal:
        served.client.submit(instance, **options)
    ((found, detail),) = [(it["pointer"], it["detail"]) for it in refusal.value.errors]
    assert (found, told in detail) == (pointer, True)


def test_what_would_take_too_long_is_left_out_or_refused(monkeypatch):
    crowd = LINE | {"radius": 99, "move": 1}
    monkeypatch.setattr(alternatives, "MOST_EFFORT", 0)
    assert fmclp.evaluate(crowd | {"capacity": 9}, ["A", "B"]).sites[0].alternatives is None
    monkeypatch.setenv("FMCLP_MAX_COVERING_PAIRS", "16")
    assert len(fmclp.evaluate(crowd, ["A", "B"]).sites[0].alternatives) == 2
    with pytest.raises(fmclp.JobFailed, match="as ties nearest does"):
        fmclp.solve(crowd, ties="nearest")
    monkeypatch.setenv("FMCLP_MAX_COVERING_PAIRS", "15")
    assert fmclp.evaluate(crowd, ["A", "B"]).sites[0].alternatives is None
