import numpy as np
import pytest

from fmclp_service.outputs.report.map.projection import project
from fmclp_worker.model.distances import MetricDistances
from tests.service.outputs.builders import make_instance, village, village_without_coordinates


@pytest.mark.parametrize(
    "places",
    [
        pytest.param([(18, 69), (18.5, 69), (18, 69.2)], id="far north"),
        pytest.param([(179.9, -17), (-179.8, -17), (180.1, -16.8)], id="across the antimeridian"),
        pytest.param([(0, 89.9), (120, 89.9), (-120, 89.8)], id="around the pole"),
    ],
)
def test_distances_on_the_map_are_those_on_the_globe(places):
    instance = make_instance(places, [1, 1, 1], places[:1], 1, geographic=True)
    flat, degrees = project(instance).points, instance.points.coordinates
    on_globe = MetricDistances("haversine").between(degrees, np.roll(degrees, 1, axis=0))
    assert np.hypot(*(flat - np.roll(flat, 1, axis=0)).T) == pytest.approx(on_globe, rel=1e-5)


def test_north_is_up_and_east_is_right():
    places = [(179.99, 0), (-179.99, 0), (179.99, 0.02)]
    here, east, north = project(make_instance(places, [1, 1, 1], places[:1], 1, geographic=True)).points
    assert east - here == pytest.approx([2224, 0], abs=1)
    assert north - here == pytest.approx([0, 2224], abs=1)


def test_x_and_y_are_only_moved():
    plane = project(village())
    assert plane.sites - plane.points[0] == pytest.approx(np.array([(1, 0), (9, 0), (4, 4)]))


def test_no_coordinates_no_plane():
    assert project(village_without_coordinates()) is None
