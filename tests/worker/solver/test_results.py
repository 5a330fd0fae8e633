import pytest

import fmclp
from fmclp_service.schemas import load_instance
from fmclp_worker.model.errors import TooManyPairs
from fmclp_worker.model.plans.evaluation import evaluate
from tests.support.instances import north_side, scattered
from tests.support.shared import ROOT
from tests.support.solving import front_of, on_both_solvers, solved


@on_both_solvers
def test_every_field_of_a_small_result(solver):
    result = solved(north_side(), solver=solver)
    east, west = result.solutions
    assert (east.open_sites, east.covered_demand, east.cost) == (("east",), (70, 80, 140), (100, 100, 100))
    assert (west.open_sites, west.covered_demand, west.cost) == (("west",), (20, 100, 105), (90, 100, 120))
    assert east.covered_share == pytest.approx((70 / 120, 80 / 210, 140 / 275))
    assert (east.shortfall, west.shortfall) == pytest.approx((0.2, 5 / 7))
    assert (result.total_demand, result.ideal_point, result.resolution) == (
        (120, 210, 275),
        (70, 100, 140),
        1,
    )
    assert [run.solution for run in result.runs] == [0, 0, 1, 0, 0, 0, 0, 0, 0]
    assert [run.score for run in result.runs] == [20, 0, 0, 0, 20.02, 20, 20.02, 0.02, 20.02]


def test_figures_print_clean():
    points = [{"id": n, "x": 0, "y": 0, "demand": demand} for n, demand in enumerate([0.1, 0.2, 2848.77])]
    result = solved({"demand_points": points, "radius": 0, "max_sites": 1})
    assert (repr(result.ideal_point[0]), result.resolution, result.solvers) == ("2849.07", 0.01, ())


def test_all_demand_zero_opens_nothing():
    result = solved(north_side(demand_points=[{"id": "a", "x": 1, "y": 0, "demand": 0}]))
    assert [(s.open_sites, s.covered_share, s.shortfall) for s in result.solutions] == [((), (0, 0, 0), 0)]
    assert result.ideal_attained


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "No site can reach 1 of the demand points ('c'), with a demand of 30"),
        ({"budget": 50}, "No site is affordable: the cheapest, 'east', costs 100 and the budget is 50."),
        ({"max_sites": 0}, "max_sites is 0"),
        ({"sites": None, "radius": 500}, "x and y look like degrees"),
    ],
)
def test_warnings_name_the_amount_or_the_ids(changes, sentence):
    assert sentence in " ".join(solved(north_side(**changes)).warnings)


@pytest.mark.parametrize(("radius", "sentence"), [(5e3, "cover every point"), (1e-3, "cover itself alone")])
def test_a_radius_in_another_unit_is_doubted(radius, sentence):
    points = [{"id": n, "x": 300 * n, "y": 0} for n in range(5)]
    (warning,) = solved({"demand_points": points, "radius": radius, "max_sites": 1}).warnings
    assert sentence in warning


def test_an_ordinary_instance_has_no_warning():
    assert solved(scattered(30, 3, 0.2)).warnings == ()


def test_too_many_covering_pairs_are_refused():
    with pytest.raises(TooManyPairs, match="More than 899 pairs"):
        solved(scattered(30, 3, 2), {"max_covering_pairs": 899})


@pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")
def test_the_figures_of_the_towns_under_both_rules():
    towns = {
        **fmclp.read(ROOT / "examples/towns.csv", radius="0.5,0.6,0.7", distance_spread=0.1, max_sites=4)
    }
    by_paper, by_scenario = (
        load_instance(towns | {"coverage": rule}) for rule in ("componentwise", "scenario")
    )
    plan = evaluate(by_paper, by_paper.sites.rows_of([3, 4, 20, 29])).plan
    assert (plan.covered_demand, plan.scenario_demand[0]) == ((2950, 4270, 5910), 2570)
    assert evaluate(by_scenario, by_paper.sites.rows_of([3, 6, 11, 29])).plan.covered_demand == (
        2700,
        4380,
        6090,
    )
    result = solved(towns | {"coverage": "scenario"}, method="complete", solver="highs")
    assert (len(result.solutions), result.ideal_point) == (27, (2700, 4500, 6840))


@on_both_solvers
@pytest.mark.parametrize(
    ("huge", "site", "covered"),
    [
        (10**9, None, 0),
        (10**9, {"required": True, "cost": 1}, 10**9),
        (10**9, {"cost": 5}, 0),
        ([0, 0, 10**11], {"cost": 5}, 0),
    ],
    ids=["out of reach", "certain", "too dear", "in one component"],
)
def test_demand_that_is_not_in_question_hides_no_choice(solver, huge, site, covered):
    demands = {"a": [10, 20, 95], "b": [80, 80, 80], "huge": huge}
    instance = {
        "demand_points": [
            {"id": name, "x": 9 * n, "y": 0, "demand": d} for n, (name, d) in enumerate(demands.items())
        ],
        "sites": [{"id": "a", "x": 0, "y": 0, "cost": 1}, {"id": "b", "x": 9, "y": 0, "cost": 1}],
        "radius": 1,
        "budget": 2 if covered else 1,
    }
    instance["sites"] += [{"id": "huge", "x": 18, "y": 0} | site] if site else []
    result = solved(instance, solver=solver, method="complete")
    assert front_of(result) == {tuple(value + covered for value in demands[name]) for name in "ab"}
    assert (result.resolution, result.ideal_attained) == (1, False)
    assert result.ideal_bound == tuple(value + covered for value in (80, 80, 95))


@on_both_solvers
def test_a_huge_component_hides_no_choice_in_the_others(solver):
    demands = {"a": [10, 20, 10**10], "b": [11, 19, 10**10]}
    points = [{"id": name, "x": 9 * n, "y": 0, "demand": d} for n, (name, d) in enumerate(demands.items())]
    result = solved({"demand_points": points, "radius": 1, "max_sites": 1}, solver=solver, method="complete")
    assert (front_of(result), result.resolution) == (set(map(tuple, demands.values())), 2000)


@pytest.mark.parametrize(
    ("changes", "resolution"), [({"decay": [{"within": 1, "share": 0.25}]}, 0.01), ({"capacity": 7.5}, 0.1)]
)
def test_the_resolution_follows_shares_and_capacities(changes, resolution):
    assert solved(north_side(**changes)).resolution == resolution


def test_the_resolution_is_the_last_decimal_place_of_any_demand():
    points = [{"id": "far", "x": 9, "y": 0, "demand": 5.5}, {"id": "near", "x": 0, "y": 0, "demand": 2}]
    instance = {"demand_points": points, "sites": [{"id": "s", "x": 0, "y": 0}], "radius": 1, "max_sites": 1}
    assert solved(instance).resolution == 0.1
