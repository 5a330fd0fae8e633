import math
import random

import pytest

from fmclp_service.schemas import load_instance
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.errors import TooManyPairs
from tests.support.instances import north_side


def great_circle(one, other):
    lat1, lon1, lat2, lon2 = map(math.radians, (one["lat"], one["lon"], other["lat"], other["lon"]))
    cosine = math.sin(lat1) * math.sin(lat2) + math.cos(lat1) * math.cos(lat2) * math.cos(lon1 - lon2)
    return 6_371_008.8 * math.acos(min(cosine, 1))


@pytest.mark.parametrize("radius", [2e6, 1.5e7, 3e7])
def test_haversine_over_the_poles_and_the_date_line(radius):
    draw = random.Random(0)
    points = [{"id": n, "lat": draw.uniform(-90, 90), "lon": draw.uniform(-180, 180)} for n in range(60)]
    instance = load_instance({"demand_points": points, "radius": radius, "max_sites": 1})
    expected = [[great_circle(site, point) <= radius for point in points] for site in points]
    assert find_coverage(instance).widest.toarray().tolist() == expected


@pytest.mark.parametrize(
    ("spread", "radius", "covers"),
    [
        (0, 0.5, True),
        (0.1, 0.5, False),
        (0.1, [0.45, 0.5, 0.55], True),
        (0.1, [0.44, 0.6, 0.7], False),
        ([1, 0.2], [0, 0.5, 0.6], True),
    ],
)
def test_a_site_covers_when_every_component_is_within_its_radius(spread, radius, covers):
    instance = {
        "demand_points": [{"id": "p", "x": 3.2, "y": 3.1}],
        "sites": [{"id": "s", "x": 2.9, "y": 3.5}],
        "distances": {"metric": "euclidean", "spread": spread},
    }
    assert find_coverage(load_instance(instance | {"radius": radius, "max_sites": 1})).widest.nnz == covers


@pytest.mark.parametrize("distances", [{"metric": "euclidean"}, {"matrix": [[1, 9], [8, 0], [None, 1]]}])
def test_the_limit_on_covering_pairs(distances):
    instance = load_instance(north_side(distances=distances))
    pairs = find_coverage(instance).widest.nnz
    with pytest.raises(TooManyPairs):
        find_coverage(instance, max_pairs=pairs - 1)
