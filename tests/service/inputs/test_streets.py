import pytest

from fmclp_service.inputs import read_request
from tests.service.inputs.roads.maps import Map
from tests.service.inputs.samples import read, refusal


@pytest.fixture
def block(tmp_path):
    """A point and a site at the two ends of a one-way street of 400 m; the way round is 1,000 m."""
    streets = Map(tmp_path).block("oneway=yes").write()
    point, site = (
        f"id,x,y\n{id_},{lon:.7f},{lat:.7f}"
        for id_, (lon, lat) in zip("aN", streets.degrees([(0, 0), (400, 0)]), strict=True)
    )
    return lambda reader=read, *more, **flags: reader(point, site, *more, roads=streets.path, **flags)


def only_distance(request):
    ((point, site, distance),) = request.instance["distances"]["pairs"]
    assert (point, site) == ("a", "N")
    return distance


@pytest.mark.parametrize(("direction", "metres"), [(None, 400), ("from-site", 1000)])
@pytest.mark.parametrize("radius", ["2km", 2000])
def test_a_length_gives_metres(block, radius, direction, metres):
    request = block(mode="drive", radius=radius, direction=direction)
    assert only_distance(request) == pytest.approx(metres, abs=0.1)
    assert (request.instance["radius"], request.distance_unit) == (2000, "m")


def test_a_time_gives_minutes_as_fuzzy_as_the_speed(block):
    stages = set()
    request = block(mode="walk", radius="0.25h", speed="3,4,6", progress=lambda stage, *_: stages.add(stage))
    assert only_distance(request) == pytest.approx([4, 6, 8], abs=0.01)
    assert (request.instance["radius"], request.distance_unit) == (15, "min")
    assert "Measuring routes" in stages
    assert request.streets is not None
    assert request.paths[-1].name == "map.osm"


def test_a_pair_is_kept_if_its_lowest_time_is_within_the_highest_radius(block):
    assert only_distance(block(mode="walk", radius="1,2,4.1min", speed=(3, 4, 6)))
    assert block(mode="walk", radius="1,2,3.9min", speed=(3, 4, 6)).instance["distances"] == {"pairs": []}


def test_a_crisp_time_may_be_widened(block):
    assert only_distance(block(mode="walk", radius="9min", speed=4, distance_spread=0.5)) == pytest.approx(
        [3, 6, 9], abs=0.01
    )


def test_a_pair_that_only_the_spread_brings_within_reach_is_kept(block):
    assert only_distance(block(mode="walk", radius="300m", distance_spread=0.5)) == pytest.approx(
        [200, 400, 600], abs=0.1
    )


def test_what_streets_need(block):
    assert "Give --radius" in block(refusal, mode="walk")
    assert "Keep one" in block(refusal, "point,site,distance\na,N,1", mode="walk", radius="5min")


def test_saved_pairs_warn_of_a_radius_that_they_were_not_measured_for(block):
    saved = block(mode="walk", radius="1,2,5min", speed=(3, 4, 6)).instance
    (warning,) = read_request(saved, radius=6).warnings
    assert "wider than the 5 of the JSON instance" in warning
    assert read_request(saved, radius=5).warnings == []
    assert read_request(saved | {"radius": 3}, radius=6).warnings == []  # it lists a pair beyond 3
