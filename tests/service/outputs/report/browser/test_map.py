from dataclasses import replace
from math import nan

import numpy as np
import pytest
from playwright.sync_api import expect

from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.instance import DecayStep
from tests.service.outputs.builders import make_instance, make_result, village, village_distances
from tests.service.outputs.report.browser.looking import box, listed_sites, pins, point_at, shapes_in

GRADES = ("surely", "likely", "possibly", "uncovered", "empty")


def along_a_road(**fields):
    """One site at 0, and points that it covers surely, likely, possibly and not; the last has no demand."""
    places = [(0.5, 0), (1.5, 0), (2.5, 0), (4, 0), (5, 0)]
    return make_instance(places, [10, 10, 10, 10, 0], [(0, 0)], (1, 2, 3), **fields)


def test_points_are_covered_surely_likely_possibly_or_not(open_report):
    instance = along_a_road(coverage="scenario")
    page = open_report(instance, make_result(instance, [[0]]))
    assert shapes_in(page, *GRADES) == [1, 1, 1, 1, 1]
    assert [point_at(page, point) for point in range(5)] == [
        "Demand 10, surely covered",
        "Demand 10, likely covered",
        "Demand 10, possibly covered",
        "Demand 10, not covered",
        "No demand",
    ]


def test_under_the_papers_rule_a_point_says_how_it_was_counted(open_report):
    instance = along_a_road()
    page = open_report(instance, make_result(instance, [[0]]))
    assert point_at(page, 0) == "Demand 10, surely covered"
    assert point_at(page, 1) == "Demand 10, likely covered, counted as not covered"


def test_a_partial_share_is_a_wedge(open_report):
    instance = along_a_road(coverage="scenario", decay=(DecayStep(0.25, 1), DecayStep(1, 0.25)))
    page = open_report(instance, make_result(instance, [[0]]))
    assert point_at(page, 0) == "Demand 10, 25% of it surely covered, all of it likely covered"
    assert point_at(page, 2) == "Demand 10, 25% of it possibly covered"
    radius, quarter = page.evaluate("planMap.dots[2].radius"), box(page, "#map .possibly")
    assert [quarter["width"], quarter["height"]] == pytest.approx([radius, radius], abs=0.05)


def test_long_ids_stay_off_the_map_and_the_sites_are_numbered(open_village):
    ids = [f"89a901291abff{name}" for name in ("w", "e", "h")]
    page = open_village(village(site_ids=ids))
    assert pins(page) == ["1", "2"]
    assert listed_sites(page) == [ids[2], ids[1]]
    assert "89a9" not in page.locator("#map").text_content() + page.locator("header").text_content()
    page.locator("#map .pin").first.hover()
    assert page.locator("#tooltip b").all_inner_texts() == [f"Site 2 · {ids[1]}", "Point b"]


def test_the_keys_and_the_mouse_zoom_and_move(open_village):
    page = open_village()
    page.locator("#map").press("n")
    expect(page.locator("#tooltip")).to_contain_text("Site hub")
    page.keyboard.press("p")
    expect(page.locator("#tooltip")).to_contain_text("Point d")
    whole = page.locator("#map .reach").get_attribute("d")
    page.keyboard.press("+")
    assert page.locator("#map .reach").get_attribute("d") != whole
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("-")
    assert page.locator("#map .reach").get_attribute("d") == whole

    hub = page.locator("#map .pin", has_text="hub")
    start = hub.bounding_box()
    page.mouse.dblclick(start["x"] + start["width"] / 2, start["y"] + start["height"])
    assert page.locator("#map .reach").get_attribute("d") != whole
    assert (at := hub.bounding_box()) == pytest.approx(start, abs=2.5)
    page.mouse.down()
    page.mouse.move(start["x"] + start["width"] / 2 - 40, start["y"] + start["height"] - 30, steps=2)
    page.mouse.up()
    assert hub.bounding_box() == pytest.approx(at | {"x": at["x"] - 40, "y": at["y"] - 30}, abs=1)


@pytest.mark.parametrize(
    ("place", "geographic", "unit"), [((5e6, 5e6), False, "units"), ((179.999, 70), True, "m")]
)
def test_the_circle_and_the_scale_bar_agree(open_report, place, geographic, unit):
    instance = make_instance([place], [1], [place], (400, 500, 600), geographic=geographic)
    page = open_report(instance, make_result(instance, [[0]]))
    length, written_unit = page.locator("#scale text").text_content().split()
    per_pixel = float(length) / box(page, ".scale-bar")["width"]
    circle = box(page, "#map .reach")
    assert written_unit == unit
    assert [circle["width"] * per_pixel, circle["height"] * per_pixel] == pytest.approx([1e3, 1e3], rel=0.005)


def test_circles_on_a_world_map_hold_exactly_the_covered_points(open_report):
    places = np.random.default_rng(0).uniform((-180, -80), (180, 80), (60, 2))
    instance = make_instance(places, np.ones(60), places[:6], 4e6, geographic=True)
    page = open_report(instance, make_result(instance, [range(6)]))
    inside = page.evaluate(
        """planMap.dots.map(dot => [...document.querySelectorAll("#map .reach")]
            .some(path => path.isPointInFill(new DOMPoint(...dot.at))))"""
    )
    assert inside == find_coverage(instance).widest.toarray().any(axis=0).tolist()


def test_listed_distances_draw_no_circles_and_skip_rows_without_coordinates(open_village):
    places = {"points": [(nan, nan), (9, 0), (9, 2), (4, 5)], "sites": [(nan, nan), (9, 0), (4, 4)]}
    page = open_village(village(**places, distances=village_distances()))
    assert shapes_in(page, "reach", "surely", "uncovered") == [0, 2, 1]
    page.get_by_role("button", name="Next plan").click()
    assert (listed_sites(page), pins(page)) == (["hub", "west"], ["hub"])


def with_capacity(instance, capacity):
    return replace(
        instance, sites=replace(instance.sites, capacity=np.full_like(instance.sites.cost, capacity))
    )


@pytest.mark.parametrize(
    ("instance", "plan"),
    [
        pytest.param(village(), [], id="nothing open"),
        pytest.param(with_capacity(village(), 0), [1, 2], id="no capacity"),
        pytest.param(make_instance([(3, 3)], [0], [(3, 3)], 0), [0], id="one place, no demand, no radius"),
        pytest.param(make_instance([(0, 0), (1, 0)], [1, 1], [(0, 0)], 1e12), [0], id="huge radius"),
        pytest.param(
            make_instance([(0, 0), (1, 0)], [1, 1], [(0, 0)], 1e12, geographic=True), [0], id="globe"
        ),
        pytest.param(village(points=[(nan, nan)] * 4, distances=village_distances()), [0], id="sites alone"),
    ],
)
def test_odd_instances_draw_without_error(open_report, instance, plan):
    page = open_report(instance, make_result(instance, [plan]))
    page.get_by_role("button", name="Zoom in").click()
    expect(page.locator("#scale")).to_be_visible()
    assert not any(word in page.locator("main").inner_html() for word in ("NaN", "undefined", "Infinity"))


def test_a_large_map_starts_without_a_far_island_and_zooms_to_a_chosen_site(open_report):
    places = np.random.default_rng(0).random((12_000, 2))
    places[-1] = (5, 5)
    instance = make_instance(places, np.ones(len(places)), places[:200], 0.02)
    page = open_report(instance, make_result(instance, [range(200)]))
    expect(page.locator("#out-of-view")).to_be_visible()
    assert box(page, "#map .surely")["width"] > 250
    assert pins(page) == []

    page.locator("#site-rows tr").nth(2).click()
    expect(page.locator("#tooltip")).to_contain_text(f"Site {listed_sites(page)[2]}No. 3 to build")
    assert listed_sites(page)[2] in pins(page)
    for _ in range(6):
        page.locator("#map").press("-")
    expect(page.locator("#out-of-view")).to_be_hidden()
