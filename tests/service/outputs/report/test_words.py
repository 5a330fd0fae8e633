"""The page claims what is true and proven, and no more."""

from dataclasses import replace

import numpy as np
import pytest

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.report import render_report
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.fuzzy import TRAPEZOID, Shape
from fmclp_worker.model.instance import DecayStep, Quota
from fmclp_worker.model.options import Limit, Options, Weight
from fmclp_worker.model.result import Target
from tests.service.outputs.builders import make_curve, make_instance, make_result, village, village_distances
from tests.service.outputs.report.pages import header_of, report, text_of

UNPROVEN = {"proven": False, "ideal_bound": (1070, 1600, 1640)}


def wide_village(**fields):
    """At worst the hub misses d, and at best east reaches c: 70, 1,310 and 1,670 by scenario."""
    return village(points=[(0, 0), (9, 0), (9, 1.9), (4, 5.5)], **fields)


def test_by_scenario_the_figures_are_the_worst_and_the_best():
    assert header_of(report(wide_village(coverage="scenario"), [[1, 2]])) == (
        "Open sites east and hub to cover a demand of 1,310, or 92.9% of the total in the likely case. "
        "Proven best At worst the cover is 70 (6.2%), and at best 1,670 (94.1%). "
        "At worst 70 6.2% of 1,120 Most likely 1,310 92.9% of 1,410 At best 1,670 94.1% of 1,775 "
        "Left out 100 most likely Proven best No plan within the limits covers more in any case."
    )


def test_under_the_papers_rule_only_the_scenarios_are_called_worst_and_best():
    page = report(wide_village())
    assert "Low demand 1,070 95.5% of 1,120 Likely demand 1,280" in header_of(page)
    assert "covers 70 at worst, 1,310 most likely and 1,670 at best" in text_of(page, "outlook")
    assert "--coverage scenario" in text_of(page, "outlook")
    assert "20 at worst, 1,300 most likely, 1,605 at best" in text_of(page, "plans")
    assert "At worst the cover is 70 (6.2%), and at best 1,670" in text_of(page, "range")
    assert "At worst" not in text_of(page, "figures") + text_of(page, "plans") + text_of(page, "left-out")


def test_where_reach_is_certain_both_rules_give_the_worst_and_the_best():
    page = report(village(radius=1.5, distances=MetricDistances("euclidean")))
    assert "At worst 1,070" in header_of(page)
    assert "scenario" not in header_of(page)


def test_certain_demand_still_has_cases_where_reach_is_uncertain():
    page = report(wide_village(demand=[1, 2, 4, 8], coverage="scenario"), [[1, 2]])
    assert "At worst 2 13.3% of 15 Most likely 14" in header_of(page)


def test_distances_that_cannot_tell_the_worst_case_promise_none():
    page = report(village(distances=replace(village_distances(), serves_scenarios=False)))
    assert "The worst case may be lower" in text_of(page, "outlook")
    assert "at worst" not in header_of(page).lower()
    assert "Surely" not in text_of(page, "map-card")


@pytest.mark.parametrize("coverage", ["componentwise", "scenario"])
def test_the_crisp_method_has_one_figure_and_shows_what_it_left_out(coverage):
    page = report(wide_village(coverage=coverage), [[1, 2]], method="crisp")
    assert text_of(page, "answer").endswith("to cover a demand of 1,310, or 92.9% of the total.")
    assert "Covered 1,310" in text_of(page, "figures")
    assert "covers 70 at worst" in text_of(page, "outlook")
    assert "--method complete" in text_of(page, "outlook")
    assert ("--coverage" in text_of(page, "outlook")) == (coverage != "scenario")


@pytest.mark.parametrize("shape", [TRAPEZOID, Shape((0, 0.5, 1))])
def test_a_flat_top_is_a_range(shape):
    instance = make_instance([(0, 0), (5, 0)], [(80, 95, 105, 130), (1, 5, 15, 20)], [(0, 0)], 1, shape=shape)
    header = header_of(report(instance, [[0]]))
    assert "At worst 80" in header
    assert "Most likely 95" in header
    assert " to 105" in header
    assert "87.5% to 95.0% of the total" in header
    assert "At best 130" in header
    assert "most likely (low end)" in header


def test_a_trade_off_says_how_near_it_is_and_whether_the_list_is_whole():
    page = report(village())
    assert text_of(page, "verdict").startswith("Proven Pareto-optimal")
    assert "gives up at most 1.54%" in text_of(page, "verdict")
    assert "The list is proven complete" in text_of(page, "plans")
    assert "Plan 1 with west instead of east." in text_of(page, "plans")
    assert "Shares 1 of its 2 sites" in text_of(report(village(site_ids=["w" * 13, "e", "h"])), "plans")
    assert "Other good trade-offs may exist" in text_of(report(village(), complete=False), "plans")


@pytest.mark.parametrize(
    ("status", "cause"),
    [("time_limit", "time limit"), ("cancelled", "cancelled"), ("running", "still running")],
)
def test_a_search_that_did_not_end_claims_no_proof(status, cause):
    page = report(village(), status=status, **UNPROVEN)
    verdict = text_of(page, "verdict")
    assert verdict.startswith("Not proven")
    assert "gives up at most 1.54%" in verdict
    assert "Up to 18.75% is unproven" in verdict
    assert cause in verdict
    assert "good plans may be missing" in text_of(page, "plans")
    assert "Upper bound 1,070 1,600 1,640" in text_of(page, "plans")


def test_within_a_gap_only_what_is_unproven_is_claimed():
    page = report(village(), options=Options("complete", gap=0.19), status="within_gap", **UNPROVEN)
    assert text_of(page, "verdict").startswith("Proven within 18.75% A plan that covers more may exist.")
    assert "the gap of 19% that was allowed" in text_of(page, "verdict")
    assert "to within the gap of 19%" in text_of(page, "plans")


@pytest.mark.parametrize(
    ("status", "bound", "start"),
    [
        (
            "optimal",
            2,
            "Proven best To cover 90% of the demand in every case, even at worst, takes 2 sites",
        ),
        ("time_limit", 0.5, "Not proven To cover 90% of the demand in every case, even at worst, 2 sites"),
        ("within_gap", 1, "Cost proven within 50.00% To cover"),
    ],
)
def test_a_target_says_whether_its_cost_is_proven(status, bound, start):
    fields = {"status": status, "target": Target(0.9, 2, bound)}
    page = report(village(coverage="scenario"), [[1, 2]], Options(target_share=0.9), **fields)
    assert text_of(page, "verdict").startswith(start)


def test_each_step_of_a_curve_has_its_own_verdict():
    options, result = make_curve(village(), {0: None, 1: None, 2: [1, 2], 3: [0, 1, 2]})
    impossible, stopped, unproven, last = result.curve
    stopped = replace(stopped, status="time_limit", ideal_bound=(1, 1250, 2000))
    plan = replace(unproven.solution, proven_pareto=False, shortfall=0.05)
    curve = (
        impossible,
        stopped,
        replace(unproven, status="time_limit", ideal_bound=(1070, 1600, 1640), solution=plan),
        last,
    )
    page = render_report(Account(village(), options, replace(result, curve=curve)))
    assert text_of(page, "verdict").startswith("Proven best No plan with at most 3 sites covers more")
    assert "Proven impossible" in text_of(page, "choice-1")
    assert "No plan was found with at most 1 site. Not proven" in text_of(page, "choice-2")
    assert "None covers more than 1,250" in text_of(page, "choice-2")
    assert "20.00% is unproven: it is that near to what any plan with at most 2 sites" in text_of(
        page, "choice-3"
    )
    assert "Sites allowed In turn 0 to 3 curve" in text_of(page, "settings")
    assert "2 of the 4 steps are not proven" in text_of(page, "curve")


def test_opening_nothing_is_told_apart_from_finding_nothing():
    proven = report(village(coverage="scenario"), [[]])
    assert header_of(proven) == (
        "The plan opens no site and covers no demand. Proven best "
        "Proven best No plan within the limits covers any demand."
    )
    stopped = report(village(), [[]], proven=False, status="cancelled", ideal_bound=(9, 9, 9))
    assert text_of(stopped, "answer").startswith("No plan that covers any demand was found")
    assert "within" not in text_of(stopped, "verdict")


def test_what_was_solved_has_every_setting_in_full():
    instance = village(
        radius=(1.5, 2.00000001, 2.4),
        coverage="scenario",
        decay=(DecayStep(0.5, 1), DecayStep(1, 0.4)),
        group_limits={"north": Quota(1, 3), "*": Quota(0, 1)},
        min_spacing=0.25,
    )
    instance = replace(instance, sites=replace(instance.sites, required=np.arange(3) == 2))
    curve = (Limit(budget=(1, 1, 1)), Limit(budget=(2, 3, 4)))
    options = Options(weights=(Weight((1, 0, 0), 0.001),), time_limit=30, gap=0.005, curve=curve)
    result = make_result(instance, [[1, 2]], method="tchebycheff")
    facts = {"Distances": "On foot", "Points file": "<a>.csv"}
    text = text_of(render_report(Account(instance, options, result), facts=facts), "settings")
    for line in (
        "Possible sites 3, of which 1 must open",
        "Distances On foot Radius 2.00000001 (1.5 to 2.4)",
        "coverage: scenario",
        "A point counts 100% within 50%, 40% within 100% of the radius",
        "Budget In turn 1; 3 (2 to 4) curve Sites allowed 2",
        "north: 1 to 3; each other group: at most 1",
        "at least 0.25 apart",
        "Points file <a>.csv",
        "method: tchebycheff Weights (1, 0, 0) with rho 0.001",
        "Time allowed 30 s Gap allowed 0.5%",
    ):
        assert line in text
    assert "up to 10% shorter or 10% longer" in text_of(report(village()), "settings")
