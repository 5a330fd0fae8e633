from dataclasses import replace

import numpy as np
import pytest

from fmclp_service.outputs.report.plans.reachable import reachable_shares
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.instance import NO_DECAY, DecayStep, Labels
from tests.service.outputs.builders import make_instance, village
from tests.service.outputs.report.pages import report, text_of


@pytest.mark.parametrize("seed", range(24))
def test_what_any_site_could_reach_is_what_all_pairs_give(seed):
    rng, geographic = np.random.default_rng(seed), seed % 2
    instance = make_instance(
        rng.uniform(-80, 80, (300, 2)),
        np.ones(300),
        rng.uniform(-80, 80, (25, 2)),
        1,
        geographic=bool(geographic),
        coverage=("scenario", "componentwise")[seed // 2 % 2],
        decay=(NO_DECAY, (DecayStep(0.4, 1), DecayStep(1, 0.5)))[seed // 4 % 2],
        distances=MetricDistances(("euclidean", "haversine")[geographic], (0, 0.2, 1)[seed // 8], 0.1),
    )
    radius = np.sort(rng.lognormal(2, 0.8, (25, 3))) * (1e5 if geographic else 1)
    instance = replace(instance, sites=replace(instance.sites, radius=radius))
    expected = find_coverage(instance).shares()
    assert 0 < expected[:, 0].mean() < 1
    assert (reachable_shares(instance) == expected).all()


def street(**fields):
    """Two sites, 0 and 10 km along the equator, that reach 1.2 km; nothing reaches the point at 20 km."""
    kilometres = np.array([0, 1, 10, 11, 20, 30]) / 111.195
    places = np.column_stack([kilometres, np.zeros(6)])
    return make_instance(places, [100, 50, 20, 25, 30, 0], places[[0, 2]], 1200, geographic=True, **fields)


def test_the_demand_left_out_is_told_by_cause_and_place():
    text = text_of(report(street(), [[0]]), "left-out")
    assert "A demand of 75 (33.3%) at 4 points. Even with every possible site open, 30 of it" in text
    assert text.endswith(
        "A 11 km east of site s0 Point p3 and 1 more · 0.0000, 0.0989 45 0 "
        "B 20 km east of site s0 Point p4 · 0.0000, 0.1799 30 30"
    )


def test_full_sites_are_a_cause_of_their_own():
    instance = replace(street(), sites=replace(street().sites, capacity=np.full((2, 3), 110.0)))
    text = text_of(report(instance, [[0, 1]]), "left-out")
    assert (
        "A demand of 70 (31.1%) at 2 points, and 1 point covered only in part. Open sites reach 40 of "
        "it, but are full." in text
    )


def test_where_all_is_covered_there_is_nothing_to_say():
    page = report(village(radius=100), [[0]])
    assert text_of(page, "left-out") == text_of(page, "regions") == ""


def test_regions_stand_beside_their_floors_with_the_tightest_first():
    instance = village(coverage="scenario", region_floors={"west": 0.9, "*": 0.5})
    regions = Labels(["east", "west"], np.array([1, 0, 0, 1]))
    text = text_of(report(replace(instance, points=replace(instance.points, region=regions))), "regions")
    assert text.endswith("Floor west 92.3% of 1,300 92.3% 90% east 100% of 110 70.0% 50%")


def test_a_gaps_bearing_leads_to_the_coordinates_beside_it():
    places = np.array([(10, 60), (10.02, 60.02), (10.03, 60.024), (10.5, 60.3)])
    instance = make_instance(places, [1, 50, 20, 0], places[[0]], 1500, geographic=True)
    assert "2.5 km north-east of site s0 Point p1 and 1 more · 60.0200, 10.0200" in text_of(
        report(instance, [[0]]), "left-out"
    )
