"""Published and independently computed answers, through the SDK and the whole stack."""

import csv

import pytest

import fmclp_client
from tests.support.instances import north_side, scattered
from tests.support.jobs import assert_north_side
from tests.support.shared import SHARED, expected_fronts, named_instance, needs_shared, published_optima
from tests.support.solving import on_both_solvers

FRONTS = expected_fronts()


def names(*data_sets):
    return [name for name in FRONTS if name.startswith(data_sets)]


@pytest.fixture
def solve(served):
    return lambda instance, **options: fmclp_client.solve(instance, url=served.url, **options)


def assert_matches(result, expected):
    assert result.status == "optimal"
    assert list(result.ideal_point) == expected["ideal_point"]
    assert all(list(s.covered_demand) in expected["front"] and s.proven_pareto for s in result.solutions)
    assert [run.score for run in result.runs] == pytest.approx(expected["best_score_per_weight"], abs=1e-6)


def test_the_north_side_gives_east_then_west(solve):
    assert_north_side(solve(north_side()))


@needs_shared
def test_the_66_published_optima(served):
    optima = published_optima()
    jobs = {name: served.client.submit(named_instance(name), method="crisp") for name in optima}
    found = {name: 100 * job.wait().best.covered_share[1] for name, job in jobs.items()}
    assert len(found) == 66
    assert found == pytest.approx(optima, abs=0.00501)


@needs_shared
@on_both_solvers
@pytest.mark.parametrize("name", names("ms30", "sjc324", "sjc402"))
def test_tchebycheff_gives_each_weight_its_best_plan(solve, name, solver):
    assert_matches(solve(named_instance(name), solver=solver), FRONTS[name])


@needs_shared
@pytest.mark.parametrize(
    ("name", "solver"),
    [(name, "highs") for name in names("ms30", "sjc", "uniform100000-")]
    + [(name, "gurobi") for name in names("ms30", "sjc324", "sjc500")],
)
def test_complete_gives_exactly_the_front(solve, name, solver):
    result = solve(named_instance(name), solver=solver, method="complete")
    assert_matches(result, FRONTS[name])
    assert result.complete
    assert len(result.solutions) == len(FRONTS[name]["front"])


@needs_shared
def test_san_francisco_by_road(solve):
    def rows(name):
        return list(csv.DictReader((SHARED / "data" / name).read_text().splitlines()))

    pairs = [
        [row["DestinationName"], row["name"], float(row["distance"])] for row in rows("sf_distances.csv")
    ]
    instance = {
        "demand_points": [
            {"id": row["NAME"], "demand": int(row["POP2000"])} for row in rows("sf_tracts.csv")
        ],
        "sites": [{"id": row["NAME"]} for row in rows("sf_stores.csv")],
        "distances": {"pairs": pairs},
        "radius": 5000,
        "max_sites": 4,
    }
    best = solve(instance).best
    assert (best.covered_demand[1], best.covered_points) == (875_247, 205 - 21)


@needs_shared
def test_manhattan_is_proven(served):
    result = served.client.submit(named_instance("manhattan-crisp-p50-s0")).wait()
    assert (result.status, result.best.covered_demand[1]) == ("optimal", 1_153_640)


def test_a_model_with_many_flows_is_too_large_for_the_bundled_licence(served):
    plain = scattered(2000, 2, 0.4)
    plain["sites"] = [
        {name: point[name] for name in ("id", "x", "y")} for point in plain["demand_points"][:35]
    ]
    instance = plain | {"capacity": 1e9}
    auto, gurobi = (served.client.submit(instance, method="crisp", solver=it) for it in ("auto", "gurobi"))
    result = auto.wait()
    assert result.ideal_point == served.client.submit(plain, method="crisp").wait().ideal_point
    assert "highs" in result.solvers
    assert "too large for the Gurobi licence" in result.warnings[0]
    with pytest.raises(fmclp_client.JobFailed, match=r'Gurobi licence. Set the solver to "auto" or "highs"'):
        gurobi.wait()
