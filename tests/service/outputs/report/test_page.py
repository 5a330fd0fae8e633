import html
import re
from dataclasses import replace

import numpy as np
import pytest

from fmclp_service.outputs.report import CONTENT_SECURITY_POLICY, render_report
from fmclp_service.outputs.report.comparison import compare
from fmclp_worker.model.fuzzy import TRAPEZOID, Shape
from fmclp_worker.model.options import Options
from tests.service.outputs.builders import (
    VILLAGE_PLANS,
    make_instance,
    make_result,
    village,
    village_distances,
)


def text_of(page, element_id):
    inner = re.search(rf'<(\w+) id="{element_id}".*?>(.*?)</\1>', page, re.DOTALL)[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", inner)).split())


def report(instance, plans=VILLAGE_PLANS, **fields):
    return render_report(instance, Options(), make_result(instance, plans, **fields))


def test_it_opens_with_the_answer():
    page = report(village())
    assert text_of(page, "answer") == (
        "Open sites east and hub to cover a demand of 1,070 at worst, "
        "1,280 most likely (90.8% of the total) and 1,640 at best."
    )
    assert text_of(page, "verdict").startswith("Proven Pareto-optimal")
    assert "within 1.54%" in text_of(page, "verdict")
    assert "The list is proven complete" in text_of(page, "plans")
    assert "Plan 1 with west instead of east." in text_of(page, "plans")


def test_a_flat_top_is_a_range_and_decimals_follow_the_resolution():
    instance = make_instance([(0, 0)], [(80, 95.25, 105, 130)], [(0, 0)], 1, shape=TRAPEZOID)
    assert text_of(report(instance, [[0]], resolution=0.01), "answer") == (
        "Open site s0 to cover a demand of 80.00 at worst, "
        "95.25 to 105.00 most likely (100% of the total) and 130.00 at best."
    )


def test_a_plan_at_the_ideal_point_is_proven_best():
    assert text_of(report(village(), [[0, 1, 2]]), "verdict") == (
        "Proven best No plan within the limits covers more, whether at worst, most likely or at best."
    )


def test_weights_do_not_claim_the_whole_front():
    page = report(village(), method="tchebycheff", complete=False)
    assert "Other Pareto-optimal plans may exist" in text_of(page, "plans")


@pytest.mark.parametrize(("status", "cause"), [("time_limit", "time limit"), ("cancelled", "cancelled")])
def test_a_stopped_search_claims_no_proof(status, cause):
    page = report(village(), proven=False, status=status, ideal_bound=(1070, 1600, 1640))
    verdict = text_of(page, "verdict")
    assert verdict.startswith("Not proven A better plan may exist. This plan is within 20.00%")
    assert cause in verdict
    assert "good plans may be missing" in text_of(page, "plans")
    assert "Upper bound" in text_of(page, "plans")


def test_the_crisp_method_promises_no_worst_case():
    page = report(village().crisp(), [[1, 2]], method="crisp")
    assert (
        text_of(page, "answer") == "Open sites east and hub to cover a demand of 1,310 (92.9% of the total)."
    )
    assert "says nothing about the worst or the best case" in text_of(page, "verdict")


def test_opening_nothing_is_told_apart_from_finding_nothing():
    proven = report(village(), [[]])
    assert text_of(proven, "answer") == "The plan opens no site and covers no demand."
    assert text_of(proven, "verdict") == "Proven best No plan within the limits covers any demand."
    stopped = report(village(), [[]], proven=False, status="cancelled", ideal_bound=(9, 9, 9))
    assert text_of(stopped, "answer").startswith("No plan that covers any demand was found")
    assert "within" not in text_of(stopped, "verdict")


def test_warnings_are_listed():
    assert text_of(report(village(), warnings=("One.", "Two.")), "warnings") == "Warnings One. Two."


def test_rows_without_coordinates_are_owned_up_to():
    instance = village(points=[(np.nan, np.nan), (9, 0), (9, 2), (4, 5)], distances=village_distances())
    assert "not drawn for lack of coordinates: 1 demand point." in text_of(report(instance), "chosen")


def test_the_page_carries_its_policy():
    policy = re.search(r'Content-Security-Policy" content="(.*?)"', report(village()))[1]
    assert html.unescape(policy) == CONTENT_SECURITY_POLICY
    assert policy.startswith("default-src &#39;none&#39;")
    assert "unsafe" not in policy


def test_ids_are_looked_up_as_text():
    result = make_result(village(site_ids=[1, 2, 3]), VILLAGE_PLANS)
    assert compare(village(site_ids=["1", "2", "3"]), result).shared.tolist() == [False, False, True]


def test_where_plans_must_be_left_out_the_best_in_each_case_stays():
    places = [(10 * n, 0) for n in range(4)]
    instance = make_instance(places, [(5, 9, 20), (6, 8, 19), (7, 7, 7), (0, 0, 0)], places, 1)
    comparison = compare(instance, make_result(instance, [[0, 3], [1], [2, 3]]), most_plans=2)
    assert comparison.plans == [0, 2]
    assert not comparison.shared.any()


def test_a_million_points_are_aggregated():
    places = np.random.default_rng(0).random((1_000_000, 2)) * 1000
    page = report(make_instance(places, np.ones(len(places)), places[:3], 50), [[0, 1], [1, 2]])
    assert "each dot stands for those in a square 15 units wide" in text_of(page, "chosen")
    assert len(page.encode()) < 500_000


@pytest.mark.parametrize("sites", [1_000, 11_000])
def test_the_largest_page_stays_under_5_mb(sites):
    """The most dots, sites and plans, with the longest figures and ids that cost the most to escape."""
    rng = np.random.default_rng(0)
    places = rng.random((11_000, 2)) * 1e6
    ids = ["<&" * 97 + f"{row:06}"[::-1] for row in range(len(places))]
    demand = np.sort(rng.random((10_000, 22)) * 1e12).round()
    instance = make_instance(
        places[:10_000], demand, places[:sites], 1234.56789,
        point_ids=ids[:10_000], site_ids=ids[:sites], shape=Shape(tuple(np.linspace(0, 1, 11).tolist())),
        budget=np.full(22, 1e12),
    )  # fmt: skip
    instance = replace(instance, sites=replace(instance.sites, cost=demand[:1] * np.ones((sites, 1))))
    result = make_result(instance, [range(3, sites)], proven=False)
    others = [replace(result.solutions[0], open_sites=tuple(ids[n % 3 : 3 + n])) for n in range(600)]
    page = render_report(instance, Options(), replace(result, solutions=(*result.solutions, *others)))
    assert len(page.encode()) < 5_000_000
    assert "This page has room for" in text_of(page, "plans")
    assert ("Only 10,000 of the 11,000 sites" in page) == (sites > 10_000)
