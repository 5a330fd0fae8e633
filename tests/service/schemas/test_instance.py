import pytest

from fmclp_service.schemas import load_instance
from tests.support.instances import north_side


def test_the_defaults():
    points = [{"id": 7, "lat": 0, "lon": 0}, {"id": "007", "lat": 1, "lon": 1}]
    instance = load_instance({"demand_points": points, "radius": 5, "max_sites": 1})
    assert instance.sites.ids == instance.points.ids == [7, "007"]
    assert instance.points.demand.tolist() == instance.sites.cost.tolist() == [[1, 1, 1]] * 2
    assert (instance.distances.metric, instance.budget) == ("haversine", None)


@pytest.mark.parametrize(
    "change",
    [
        {"radius": [1, 2, 2, 3]},
        {"budget": [110, 120, 130, 150]},
        {"distances": {"pairs": [["a", "west", 1], ["b", "west", [50, 60, 70, 80]]]}},
    ],
)
def test_one_trapezoid_anywhere_widens_every_number(change):
    assert load_instance(north_side(**change)).points.demand[0].tolist() == [20, 100, 100, 105]


def test_a_pair_finds_its_row_whether_the_id_is_a_number_or_text():
    rows = {"demand_points": [{"id": 7}, {"id": "8"}], "distances": {"pairs": [["7", 8, 1]]}}
    listed = load_instance(rows | {"radius": 1, "max_sites": 1}).distances
    assert (listed.points.tolist(), listed.sites.tolist()) == ([0], [1])
