import pytest

from fmclp_worker.model.errors import TooManyPairs
from tests.support.instances import north_side, scattered
from tests.support.solving import on_both_solvers, solved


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


def test_an_ordinary_instance_has_no_warning():
    assert solved(scattered(30, 3, 0.2)).warnings == ()


def test_too_many_covering_pairs_are_refused():
    with pytest.raises(TooManyPairs, match="More than 899 pairs"):
        solved(scattered(30, 3, 2), {"max_covering_pairs": 899})
