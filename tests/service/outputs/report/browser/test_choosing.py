import pytest
from playwright.sync_api import expect

from fmclp_service.outputs.report.plans import details
from fmclp_worker.model.fuzzy import TRAPEZOID
from tests.service.outputs.builders import (
    make_curve,
    make_instance,
    make_result,
    village,
    village_without_coordinates,
)
from tests.service.outputs.report.browser.looking import box, listed_sites, pins, shapes_in

STEPS = {0: None, 1: [2], 2: [0, 2], 3: [0, 1, 2]}


def test_the_headline_the_map_and_the_tables_follow_the_chosen_plan(open_village):
    page = open_village()
    assert listed_sites(page) == pins(page) == ["hub", "east"]

    page.get_by_text("instead of").click()

    expect(page.locator("h1")).to_have_text("Coverage report · Plan 2 of 2")
    expect(page.locator("#answer")).to_contain_text("Open sites west and hub to cover a demand of 1,300")
    expect(page.locator("#left-out")).to_contain_text("A demand of 110")
    assert listed_sites(page) == pins(page) == ["hub", "west"]
    assert page.locator("#map .pin:has(.differs)").all_text_contents() == ["west"]
    assert shapes_in(page, "closed") == [1]

    page.keyboard.press("ArrowUp")
    expect(page.locator("#answer")).to_contain_text("Open sites east and hub")
    expect(page.locator("#announcer")).to_contain_text("Plan 1 of 2. Open sites east and hub")
    page.get_by_role("button", name="Next plan").press("Enter")
    expect(page.get_by_role("radio", name="Plan 2")).to_be_checked()


def test_a_long_front_leads_with_four_plans_and_each_can_be_picked_on_the_chart(open_report):
    places = [(10 * n, 0) for n in range(12)]
    demands = [(10 + n, 50 - abs(n - 8), 90 - n) for n in (5, 0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11)]
    instance = make_instance(places, demands, places, 1)
    page = open_report(instance, make_result(instance, [[n] for n in range(12)]))
    assert page.locator("#plans .leads").all_inner_texts() == ["21", "50", "90"]
    expect(page.get_by_role("radio")).to_have_count(4)
    for index in (11, 4, 0):
        page.locator(f'#trade-off [data-plan="{index + 1}"]').click()
        expect(page.locator("h1")).to_contain_text(f"Plan {index + 1} of 12")
        assert pins(page) == [f"s{index}"]
    expect(page.locator("#plan-summary")).to_have_text(
        "Plan 1 covers 15 at worst, 47 most likely, 85 at best."
    )
    safe, bold = (box(page, f'#trade-off [data-plan="{number}"]') for number in (12, 2))
    assert min(safe["x"] - bold["x"], safe["y"] - bold["y"]) > 150
    page.get_by_text("The other 8 plans").click()
    expect(page.get_by_role("radio")).to_have_count(12)


@pytest.mark.parametrize("shape", [village().shape, TRAPEZOID])
def test_choosing_a_step_redraws_the_map(open_report, shape):
    instance = village(coverage="scenario", shape=shape)
    options, result = make_curve(instance, STEPS)
    page = open_report(instance, result, options)
    assert pins(page) == ["hub", "east", "west"]
    band, line = box(page, "#curve-chart .band"), box(page, "#curve-chart .line.demand")
    assert band["y"] < line["y"] < line["y"] + line["height"] < band["y"] + band["height"]

    page.locator("#curve-chart").click(position={"x": line["x"] + 10, "y": 50})
    expect(page.locator("#answer")).to_contain_text("Open site hub")
    assert pins(page) == ["hub"]

    page.get_by_role("slider").press("ArrowRight")
    assert pins(page) == ["hub", "west"]
    expect(page.locator("#step-summary")).to_have_text(
        "With at most 2 sites: 92.2%. This step adds 100 to the most that a plan likely covers."
    )

    page.get_by_text("The figures of all 4 steps").click()
    page.locator("#steps").get_by_role("button", name="0").click()
    expect(page.locator("#answer")).to_have_text("No plan is possible with at most 0 sites.")
    assert (pins(page), shapes_in(page, "surely", "uncovered", "unjudged")) == ([], [0, 0, 4])
    expect(page.locator("#sites, #left-out").locator("visible=true")).to_have_count(0)


def test_a_step_without_room_keeps_its_figures_and_says_so(open_report, monkeypatch):
    monkeypatch.setattr(details, "MOST_EFFORT", 0)
    options, result = make_curve(village(), STEPS)
    page = open_report(village(), result, options)
    expect(page.locator("#no-room")).to_be_hidden()
    page.get_by_role("button", name="Previous step").click()
    expect(page.locator("#answer")).to_contain_text("Open sites west and hub")
    expect(page.locator("#no-room")).to_be_visible()
    assert shapes_in(page, "surely", "uncovered", "unjudged") == [0, 0, 4]


def test_without_coordinates_there_is_everything_but_the_map(open_village):
    page = open_village(village_without_coordinates())
    expect(page.locator("#map")).to_have_count(0)
    page.get_by_role("radio", name="Plan 2").check()
    assert listed_sites(page) == ["hub", "west"]
    expect(page.locator("#gaps tbody tr")).to_have_text(["APoint b800", "BPoint c3030"])


def test_a_gap_is_found_on_the_map(open_report):
    page = open_report(village(), make_result(village(), [[2]]))
    page.get_by_role("button", name="Find gap A on the map").click()
    assert page.evaluate("planMap.dots[0].at") == pytest.approx(page.evaluate("planMap.view.middle"), abs=1)


def test_the_page_opens_on_the_plan_that_was_asked_for(open_report):
    page = open_report(village(), make_result(village(), [[1, 2], [0, 2]]), first=1)
    expect(page.get_by_role("radio", name="Plan 2")).to_be_checked()
    assert listed_sites(page) == pins(page) == ["hub", "west"]
    page.get_by_role("radio", name="Plan 1").click()
    expect(page.locator("#answer")).to_contain_text("Open sites east and hub")
    page.get_by_role("radio", name="Plan 2").click()
    expect(page.locator("#answer")).to_contain_text("Open sites west and hub")
