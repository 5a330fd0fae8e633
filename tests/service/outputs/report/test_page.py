import html
import re
from dataclasses import replace

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.report import CONTENT_SECURITY_POLICY, render_report
from fmclp_service.outputs.report.plans import choices, details
from fmclp_service.schemas import load_instance, parse_json
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.options import Limit, Options
from fmclp_worker.solver import solve
from tests.service.outputs.builders import make_curve, make_instance, make_result, village, village_distances
from tests.service.outputs.report.pages import data_of, header_of, report, text_of
from tests.support.shared import ROOT


def test_one_certain_plan_shows_only_what_says_something():
    places = [(0, 0), (5, 0), (9, 0)]
    page = report(make_instance(places, [60, 40, 0], places, 1, site_ids=["x" * 15, "y", "z"]), [[0]])
    assert header_of(page) == (
        "Open 1 site to cover a demand of 60, or 60.0% of the total. Proven best Covered 60 60.0% of 100 "
        "Left out 40 40.0% Proven best No plan within the limits covers more."
    )
    main = page[page.index("<main>") : page.index("</main>")].lower()
    assert not re.findall('radio|chart"|ideal|shortfall|pareto|tchebycheff|worst|cost', main)


def test_the_solved_towns_lead_with_the_best_for_each_case_and_every_plan_adds_up():
    instance = load_instance(parse_json((ROOT / "examples/towns.json").read_bytes()))
    instance = replace(instance, coverage="scenario")
    options = Options("complete", solver="highs", curve=(Limit(1), Limit(2), Limit(4)))
    page = render_report(Account(instance, options, solve(instance, options)))
    assert text_of(page, "plans-title") == "27 plans to choose from with at most 4 sites"
    assert re.findall(r'class="leads">(.*?)<', page) == ["2,700", "4,500", "6,840"]
    assert "2,700 4,380 6,090 Covers most at worst." in text_of(page, "plans")
    plans = data_of(page)["choices"]
    assert len(plans) == 27 + 2
    for plan in plans:
        assert np.sum([row[3:6] for row in plan["detail"]["sites"]], axis=0).tolist() == plan["demand"]


def test_warnings_are_listed():
    assert text_of(report(village(), warnings=("One.", "Two.")), "warnings") == "2 warnings One. Two."


def test_rows_without_coordinates_are_owned_up_to_and_can_be_gaps():
    instance = village(points=[(np.nan, np.nan), (9, 0), (9, 2), (4, 5)], distances=village_distances())
    page = report(instance)
    assert "not drawn for lack of coordinates: 1 demand point." in text_of(page, "map-card")
    assert "A Point a 100" in text_of(page, "gaps")


def test_the_policy_allows_the_pages_own_code_and_images_from_one_server():
    policy = html.unescape(re.search(r'Content-Security-Policy" content="(.*?)"', report(village()))[1])
    assert policy == CONTENT_SECURITY_POLICY
    assert re.sub("'sha256-.*?'", "HASH", policy) == (
        "default-src 'none'; script-src HASH; style-src HASH; "
        "img-src data: https://tile.openstreetmap.org; base-uri 'none'; form-action 'none'"
    )


def test_ids_are_looked_up_as_text():
    result = make_result(village(site_ids=[1, 2, 3]), [[1, 2], [0, 2]])
    page = render_report(Account(village(site_ids=["1", "2", "3"]), Options(), result))
    assert {row[0]: row[-1] for row in data_of(page)["sites"]["rows"]} == {"1": 1, "2": 1, "3": 2}


def test_where_plans_must_be_left_out_the_best_in_each_case_stays(monkeypatch):
    monkeypatch.setattr(choices, "MOST_PLANS", 2)
    places = [(10 * n, 0) for n in range(3)]
    page = report(make_instance(places, [(5, 9, 20), (6, 8, 19), (7, 7, 7)], places, 1), [[0], [1], [2]])
    assert [choice["number"] for choice in data_of(page)["choices"]] == [1, 3]
    assert "This page has room for 2" in text_of(page, "plans")


def test_where_steps_must_go_without_detail_the_rest_are_spread_along_the_curve(monkeypatch):
    monkeypatch.setattr(details, "MOST_EFFORT", 3)
    monkeypatch.setattr(details, "effort_of", lambda *_: 1)
    places = [(10 * n, 0) for n in range(12)]
    instance = make_instance(places, [1] * 12, places, 1)
    page = render_report(Account(instance, *make_curve(instance, {n: range(n) for n in range(1, 13)})))
    assert sorted(choice["sites"] for choice in data_of(page)["choices"] if choice["detail"]) == [4, 8, 12]


def test_a_million_points_are_aggregated():
    places = np.random.default_rng(0).random((1_000_000, 2)) * 1000
    page = report(make_instance(places, np.ones(len(places)), places[:3], 50), [[0, 1], [1, 2]])
    assert "each dot stands for those in a square 10 units wide" in text_of(page, "map-card")
    assert len(page.encode()) < 700_000


def test_the_largest_page_stays_under_5_mb():
    """The most dots and plans, with the longest figures and ids that cost the most to escape."""
    rng, sites = np.random.default_rng(0), 4_000
    places = rng.random((10_000, 2)) * 1e6
    ids = ["<&" * 97 + f"{row:06}"[::-1] for row in range(len(places))]
    demand = np.sort(rng.random((10_000, 22)) * 1e12).round()
    instance = make_instance(
        places, demand, places[:sites], 1234.56789,
        point_ids=ids, site_ids=ids[:sites], shape=Shape(tuple(np.linspace(0, 1, 11).tolist())),
    )  # fmt: skip
    instance = replace(instance, sites=replace(instance.sites, cost=demand[:sites]))
    result = make_result(instance, [range(3, sites)], proven=False)
    others = [replace(result.solutions[0], open_sites=tuple(ids[n % 3 : 3 + n])) for n in range(400)]
    page = render_report(
        Account(instance, Options(), replace(result, solutions=(*result.solutions, *others)))
    )
    assert 4_500_000 < len(page.encode()) < 5_000_000
    first = data_of(page)["choices"][0]
    assert 1_000 < len(first["detail"]["sites"]) < first["sites"]
