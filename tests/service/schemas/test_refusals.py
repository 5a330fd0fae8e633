"""Each refusal names its place and its cause."""

import copy
import math

import pytest

from fmclp_service.schemas import InvalidRequest, Limits, load_evaluation, load_job_request
from tests.support.instances import north_side, scattered

GONE = object()
MATRIX = [[1, 9], [8, 0], [8, 2]]


def changed(body, pointer, value):
    body = part = copy.deepcopy(body)
    *steps, last = (int(step) if step.isdecimal() else step for step in pointer.split("/")[1:])
    for step in steps:
        part = part[step]
    if value is GONE:
        del part[last]
    else:
        part[last] = value
    return body


def faults(body, load=load_job_request, **limits):
    with pytest.raises(InvalidRequest) as refusal:
        load(body, Limits(**limits))
    return [(fault.pointer, fault.detail) for fault in refusal.value.faults]


def request(**changes):
    options = {"method": "complete", "solver": "highs", "time_limit": 5}
    options["weights"] = [{"lambda": [1, 1, 1], "rho": 0}]
    return {"instance": north_side(**changes), "options": options}


@pytest.mark.parametrize(
    ("pointer", "value", "cause"),
    [
        ("/instance/demand_points/1/demand", "5", 'Demand point "b": "5" is not a number'),
        ("/instance/demand_points/1/demand", True, "true is not a number"),
        ("/instance/demand_points/1/demand", None, "null is not allowed"),
        ("/instance/demand_points/1/demand", math.nan, "NaN is not a number"),
        ("/instance/demand_points/1/demand", [1, math.inf, 3], "out of range"),
        ("/instance/demand_points/1/demand", 2e12, "out of range"),
        ("/instance/demand_points/1/demand", [-1, 2, 3], "-1 is negative"),
        ("/instance/demand_points/1/demand", [3, 2, 4], "decreases"),
        ("/instance/demand_points/1/demand", [3], "not a fuzzy number"),
        ("/instance/demand_points/1/demand", [1, 2, 3, 4, 5, 6], "alpha_levels"),
        ("/instance/demand_points/1/demand", GONE, "on every demand point or on none"),
        ("/instance/demand_points/1/demnad", 1, 'Did you mean "demand"?'),
        ("/instance/demand_points/1/id", "a", "repeated"),
        ("/instance/demand_points/1/id", 1.5, "not an id"),
        ("/instance/demand_points/1/id", "x" * 201, "the limit is 200"),
        ("/instance/demand_points/1/y", GONE, '"x" needs "y"'),
        ("/instance/demand_points/1", [], "must be a JSON object"),
        ("/instance/demand_points", [], "at least 1"),
        ("/instance/sites/1/cost", GONE, 'Site "east": "cost" is missing'),
        ("/instance/sites/1/required", 1, "not true or false"),
        ("/instance/budget", GONE, '"budget", "max_sites" or both'),
        ("/instance/max_sites", 1.5, "not a whole number"),
        ("/instance/maxSites", 1, 'Did you mean "max_sites"?'),
        ("/instance/alpha_levels", [0, 0.5, 0.5, 1], "rise strictly"),
        ("/instance/alpha_levels", [n / 11 for n in range(12)], "the limit is 11"),
        ("/instance/distances/metric", "haversine", "needs lat and lon"),
        ("/instance/distances/spread", 1.5, "out of range"),
        ("/instance/distances", {"matrix": MATRIX, "pairs": []}, "exactly one"),
        ("/options/method", "compleet", 'Did you mean "complete"?'),
        ("/options/time_limit", 0, "above 0"),
        ("/options/time_limit", 86_401, "at most 86400"),
        ("/options/weights/0/lambda", [1, 1, 1, 1], "3 components"),
        ("/options/weights/0", {"lambda": [0, 0, 0], "rho": 0}, "all zero"),
        ("/options/weights", [{"lambda": [1, 1, 1]}] * 1001, "the limit is 1,000"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_one_wrong_value(pointer, value, cause):
    places, details = zip(*faults(changed(request(), pointer, value)), strict=True)
    assert set(places) == {pointer}
    assert cause in details[0]


@pytest.mark.parametrize(
    ("distances", "place", "cause"),
    [
        ({"matrix": MATRIX[:2]}, "matrix", "2 rows and needs 3"),
        ({"matrix": [[1, 9], [8], [8, 2]]}, "matrix/1", 'demand point "b"'),
        ({"matrix": [[None, 9], [8, "0"], [8, 2]]}, "matrix/1/1", 'From demand point "b" to site "east"'),
        ({"pairs": [["a", "west", 1], ["a", "south", 1]]}, "pairs/1/1", 'no site "south"'),
        ({"pairs": [["a", "west", 1], ["a", "west", 2]]}, "pairs/1", "repeated"),
        ({"pairs": [["a", "west"]]}, "pairs/0", "A pair is"),
        ({"pairs": [["a", "west", None]]}, "pairs/0/2", "null is not a number"),
    ],
)
def test_wrong_distances(distances, place, cause):
    ((pointer, detail),) = faults(request(distances=distances))
    assert pointer == f"/instance/distances/{place}"
    assert cause in detail


def test_7_and_its_text_are_one_id_but_007_is_another():
    points = [{"id": id_, "lat": 0, "lon": 0} for id_ in (7, "007", "7")]
    ((pointer, _),) = faults({"instance": {"demand_points": points, "radius": 1, "max_sites": 1}})
    assert pointer == "/instance/demand_points/2/id"


def test_a_latitude_beyond_the_pole():
    points = [{"id": "swapped", "lat": -122.4, "lon": 37.7}]
    assert faults({"instance": {"demand_points": points, "radius": 1, "max_sites": 1}}) == [
        (
            "/instance/demand_points/0/lat",
            'Demand point "swapped": -122.4 is out of range; it must be from -90 to 90.',
        )
    ]


def test_required_sites_must_keep_the_limits():
    sites = [site | {"required": True} for site in north_side()["sites"]]
    ((_, detail),) = faults(request(sites=sites))
    assert "required sites ('west', 'east') break a limit" in detail


def test_the_first_50_faults_come_at_once():
    instance = scattered(80, 3, 0.1)
    for point in instance["demand_points"]:
        point["demand"] = -1
    assert [place for place, _ in faults({"instance": instance})] == [
        f"/instance/demand_points/{n}/demand" for n in range(50)
    ]


@pytest.mark.parametrize("limit", ["max_demand_points", "max_sites"])
def test_the_limits_on_rows(limit):
    ((_, detail),) = faults({"instance": scattered(6, 3, 0.1)}, **{limit: 5})
    assert "the limit is 5" in detail


def test_an_evaluation_names_unknown_and_repeated_sites():
    body = {"instance": north_side(), "open_sites": ["west", "south", "west"]}
    assert [place for place, _ in faults(body, load_evaluation)] == ["/open_sites/1", "/open_sites/2"]


def pointers(value, above=""):
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield f"{above}/{step}"
            yield from pointers(inner, f"{above}/{step}")


@pytest.mark.parametrize("distances", [None, {"matrix": MATRIX}, {"pairs": [["a", "west", [1, 2, 3]]]}])
def test_any_value_anywhere_is_taken_or_refused_and_never_breaks(distances):
    odd = [GONE, None, True, "", "x", -1, 0, 1e300, 2**63, [], [[]], [{}], {}, {"id": []}, [1, 2, 3, 4]]
    body, refused = request(distances=distances, alpha_levels=[0, 0.5, 1]), 0
    for pointer in pointers(body):
        for value in odd:
            try:
                load_job_request(changed(body, pointer, value))
            except InvalidRequest:
                refused += 1
    assert refused > 300
