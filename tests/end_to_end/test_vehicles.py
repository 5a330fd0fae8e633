"""Vehicles that may be busy, from a planner's tables to the report."""

import json

import numpy as np
import pandas
import pytest
from scipy import sparse

import fmclp
import fmclp_client
from benchmarks.parts.vehicles import UTRECHT, utrecht
from benchmarks.rivals.covering import Covering
from benchmarks.rivals.milp import minimise
from fmclp_service.schemas import load_instance
from tests.service.cli.running import as_json, run
from tests.service.outputs.report.pages import text_of
from tests.support.doors import Doors
from tests.support.instances import scattered
from tests.support.shared import SHARED, needs_shared
from tests.support.solving import on_both_solvers, solved

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote", "ignore::fmclp.ReadingWarning")

# Each station reaches its own town alone.
TOWNS = "id,x,y,demand\nAden,0,0,800\nBray,10,0,240\nCole,20,0,16\n"
STATIONS = "id,x,y,existing,vehicles,room\na,0,0,yes,1,3\nb,10,0,yes,3,\nc,20,0,no,0,1\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "towns.csv").write_text(TOWNS)
    (tmp_path / "stations.csv").write_text(STATIONS)
    return tmp_path / "towns.csv", "--sites", tmp_path / "stations.csv", "--radius", 2


def pair(**more):
    points = [{"id": "a", "x": 0, "y": 0, "demand": 100}, {"id": "b", "x": 9, "y": 0, "demand": 30}]
    sites = [{"id": point["id"], "x": point["x"], "y": 0} for point in points]
    return {"demand_points": points, "sites": sites, "radius": 2, "busy": 0.5, "max_vehicles": 3} | more


def with_first_site(**fields):
    return {"sites": [pair()["sites"][0] | fields, pair()["sites"][1]]}


def test_todays_vehicles_are_placed_anew_within_each_sites_room(files, tmp_path):
    doors = Doors(
        tmp_path, *files, "--busy", "50%", "--max-vehicles", 4, "--add", 0, "--demand-unit", "calls"
    )
    doors.check()
    best, today = doors.result["solutions"][0], doors.result["today"]
    assert (best["vehicles"], best["covered_demand"], today["covered_demand"]) == (
        [3, 1],
        [820] * 3,
        [610] * 3,
    )
    assert doors.detail["covered_twice"] == [800] * 3
    assert (doors.detail["newly_covered"], doors.detail["no_longer_covered"]) == ([300] * 3, [90] * 3)
    assert text_of(doors.page, "answer") == (
        "Station 4 vehicles at today’s 2 sites to cover an expected 210 more calls, from 57.8% to 77.7% of "
        "the demand."
    )
    assert "all their vehicles are busy" in text_of(doors.page, "left-out")


def test_a_curve_of_fleets_has_the_same_figures_at_every_door(files, tmp_path):
    doors = Doors(tmp_path, *files, "--busy", "0.2,0.5,0.75", "--max-vehicles", "1..7", "--add", 1)
    doors.check()
    assert [step.get("vehicles") for step in doors.steps[:3]] == [None, [1, 1], [2, 1]]
    assert doors.steps[1]["covered_demand"] == [260, 520, 832], "the worst case is the busiest"


def test_a_plan_of_ones_own_has_todays_vehicles_unless_it_names_others(files, served):
    flags = *files, "--busy", 0.5, "--max-vehicles", 4
    assert as_json("evaluate", *flags)["vehicles"] == [1, 3]
    assert (
        "Today’s 2 sites, with 4 vehicles, cover an expected demand of 610" in run("evaluate", *flags).stdout
    )
    own = as_json("evaluate", *flags, "--open", "b,a", "--vehicles", "1,4", "--url", served.url)
    assert (own["open_sites"], own["vehicles"], own["covered_demand"]) == (["a", "b"], [4, 1], [870] * 3)
    assert own["violations"] == [
        "The plan needs 5 of the vehicles, and max_vehicles is 4.",
        "The plan gives sites more vehicles than their room: 'a'.",
    ]
    assert "--vehicles: There are 1 counts for 2" in run("evaluate", *flags, "--vehicles", 2, status=2).stderr


def test_without_a_fleet_a_tables_vehicles_stay_unread_and_each_site_has_one(files):
    instance = json.loads(run("convert", *files, "--busy", 0.5, "--add", 1).stdout)
    assert all(site.keys().isdisjoint({"room", "vehicles"}) for site in instance["sites"])
    assert fmclp.solve(instance).best.vehicles == (1, 1, 1)


def test_a_plan_without_busy_has_no_vehicles_and_counts_its_sites_twice():
    instance = {name: it for name, it in pair(radius=9).items() if name not in ("busy", "max_vehicles")}
    detail = fmclp.evaluate(instance, ["a", "b"])
    assert ("vehicles" in detail.to_dict(), detail.covered_twice) == (False, (130,) * 3)
    with pytest.raises(fmclp_client.InvalidInstance, match="only with busy"):
        fmclp.evaluate(instance, ["a"], [2])


def test_frames_the_report_and_a_stored_job_keep_the_vehicles(served):
    instance = fmclp.read(pandas.DataFrame(pair()["demand_points"]), radius=2, busy=0.5, max_vehicles=2)
    job = served.client.submit(instance)
    result = job.wait()
    assert (result.best.open_sites, result.best.vehicles, job.solution().vehicles) == (("a",), (2,), (2,))
    assert served.redis.hget(f"fmclp:job:{job.id}", "format") == b"3"
    assert fmclp.frames(instance, result.best)[1].vehicles.fillna(0).tolist() == [2, 0]
    for page in (
        fmclp.report(instance, result).html,
        fmclp.report(instance, job.solution()).html,
        job.report(),
    ):
        assert text_of(page, "answer").startswith(
            "Station 2 vehicles at site a to cover an expected demand of 75"
        )


@pytest.mark.parametrize(
    ("changes", "options", "pointer", "cause"),
    [
        ({"busy": 1}, {}, "/instance/busy", "at least 0 and below 1"),
        ({"busy": 60}, {}, "/instance/busy", "Write 0.6 for 60%"),
        ({"busy": [0.5, 0.4, 0.6]}, {}, "/instance/busy", "decreases"),
        ({"busy": None}, {}, "/instance/max_vehicles", "max_vehicles needs busy"),
        (
            {"busy": None, "max_vehicles": None},
            {"curve": {"max_vehicles": [1]}},
            "/options/curve/max_vehicles",
            "needs busy",
        ),
        ({"decay": [{"within": 1, "share": 0.5}]}, {}, "/instance/decay", "together with busy"),
        (with_first_site(capacity=5), {}, "/instance/busy", "together with capacity"),
        ({}, {"ties": "nearest"}, "/options/ties", "together with busy"),
        (with_first_site(required=True) | {"max_vehicles": 0}, {}, "/instance/sites", "max_vehicles is 0"),
        (with_first_site(room=0), {}, "/instance/sites/0/room", "from 1"),
        (with_first_site(room=1.5), {}, "/instance/sites/0/room", "not a whole number"),
        (with_first_site(vehicles=2), {}, "/instance/sites/0/vehicles", 'must be "existing"'),
        (with_first_site(existing=True, vehicles=0), {}, "/instance/sites/0/vehicles", "at least one"),
        (
            with_first_site(existing=True, vehicles=2) | {"max_vehicles": None, "add": 1},
            {},
            "/instance/sites/0/vehicles",
            "needs max_vehicles",
        ),
    ],
)
def test_bad_input_gets_its_place_and_cause(changes, options, pointer, cause):
    with pytest.raises(fmclp_client.InvalidInstance) as refusal:
        fmclp.solve({name: it for name, it in pair(**changes).items() if it is not None}, **options)
    (fault,) = refusal.value.errors
    assert (fault["pointer"], cause in fault["detail"]) == (pointer, True), fault


def test_a_huge_fleet_takes_no_more_vehicles_than_can_matter():
    result = solved(pair(max_vehicles=1_000_000))
    assert (result.status, sum(result.solutions[0].vehicles) <= 80) == ("optimal", True)
    assert result.ideal_point == pytest.approx([130] * 3, rel=1e-7)


def test_too_many_levels_are_refused_before_they_are_built(monkeypatch):
    monkeypatch.setenv("FMCLP_MAX_COVERING_PAIRS", "1000")
    with pytest.raises(fmclp_client.JobFailed, match="smaller room"):
        fmclp.solve(pair(busy=0.99, max_vehicles=5_000))


@on_both_solvers
@pytest.mark.parametrize("limit", [{}, {"max_sites": 3}])
def test_a_mid_sized_plan_is_as_good_as_the_textbooks_model(solver, limit):
    document = scattered(40, 0, 0.25) | {"busy": 0.45, "max_vehicles": 7, "max_sites": 40} | limit
    result = solved(document, solver=solver, method="crisp")
    assert result.status == "optimal"
    assert result.ideal_point[1] == pytest.approx(textbook(document), rel=1e-7)


def textbook(document):
    """Whole numbers x_j ≤ fleet × y_j, and a variable for each level of each point."""
    model, fleet, busy = Covering(load_instance(document)), document["max_vehicles"], document["busy"]
    sites, each = np.ones((1, model.sites)), sparse.eye_array(model.sites)
    levels = sparse.kron(sparse.eye_array(model.rows), np.ones((1, fleet)))
    blocks = [
        [-model.cover, None, levels],
        [each, -fleet * each, None],
        [sites, None, None],
        [None, sites, None],
    ]
    worth = np.outer(model.demand[:, 1], (1 - busy) * busy ** np.arange(fleet)).ravel()
    upper = [*np.zeros(model.rows + model.sites), fleet, document["max_sites"]]
    cost = [*np.zeros(2 * model.sites), *-worth]
    return -minimise(
        cost, sparse.block_array(blocks), upper, sites=2 * model.sites, most=fleet, seconds=60
    ).bound


@needs_shared
@pytest.mark.parametrize(("fleet", "share"), UTRECHT.items())
def test_utrecht(fleet, share):
    result = fmclp.solve(utrecht(SHARED / "data", busy=0.6, max_vehicles=fleet))
    assert (result.status, round(result.best.covered_demand[1], 9)) == ("optimal", share)
