import csv
from math import nan

import numpy as np
import pytest
from playwright.sync_api import expect

from fmclp_service.schemas import load_instance, parse_json
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.options import Options
from fmclp_worker.solver import solve
from tests.service.outputs.builders import (
    VILLAGE_PLANS,
    make_instance,
    make_result,
    village,
    village_distances,
    village_without_coordinates,
)
from tests.support.shared import ROOT, SHARED, needs_shared

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}


@pytest.fixture
def open_village(open_report):
    def open_village(instance=None, **device):
        instance = instance or village()
        return open_report(instance, make_result(instance, VILLAGE_PLANS), **device)

    return open_village


def sites_by_role(page):
    return [page.locator(f"#sites-{role} bdi").all_inner_texts() for role in ("shared", "differs", "closed")]


def box(page, selector):
    return page.locator(selector).evaluate(
        "node => { const {x, y, width, height} = node.getBBox(); return {x, y, width, height}; }"
    )


def shapes_in(page, selector):
    return page.locator(selector).get_attribute("d").count("M")


def test_choosing_another_plan_redraws_the_map(open_village):
    page = open_village()
    assert sites_by_role(page) == [["hub"], ["east"], ["west"]]
    picture = page.locator("#map").screenshot()
    hub, east, covered = (box(page, f"#map path.{layer}") for layer in ("shared", "differs", "covered"))

    page.get_by_text("instead of").click()

    expect(page.locator("#chosen-title")).to_have_text("Plan 2")
    assert page.locator("#map").screenshot() != picture
    assert sites_by_role(page) == [["hub"], ["west"], ["east"]]
    assert box(page, "#map .site.shared") == hub
    assert box(page, "#map .site.differs")["x"] < hub["x"] < east["x"]
    assert box(page, "#map .covered")["x"] < covered["x"]
    expect(page.locator("#shapes")).to_contain_text("Most likely 1,300")


def test_it_works_from_the_keyboard(open_village):
    page = open_village()
    page.get_by_role("radio", name="Plan 1").focus()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#chosen-title")).to_have_text("Plan 2")
    page.get_by_role("button", name="Previous plan").press("Enter")
    expect(page.get_by_role("radio", name="Plan 1")).to_be_checked()

    page.locator("#map").press("n")
    expect(page.locator("#tooltip")).to_contain_text("Site west")
    page.keyboard.press("p")
    expect(page.locator("#tooltip")).to_contain_text("Point d")
    whole = page.locator("#map .reach").get_attribute("d")
    page.keyboard.press("+")
    assert page.locator("#map .reach").get_attribute("d") != whole
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("-")
    assert page.locator("#map .reach").get_attribute("d") == whole


@pytest.mark.parametrize(("scale", "fits"), [(10, True), (10**3, True), (10**5, True), (10**9, False)])
def test_a_phone_shows_nine_digits_whole_and_scrolls_only_the_table_for_more(open_village, scale, fits):
    page = open_village(village(demand=village().points.demand * scale), **PHONE)
    # The widest font that a system is likely to fall back on, whatever else this one has.
    page.evaluate("document.body.style.fontFamily = 'DejaVu Sans, Verdana, sans-serif'")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#plan-list").evaluate("list => list.scrollWidth <= list.clientWidth") == fits


def test_it_works_on_a_phone(open_village):
    page = open_village(village(demand=village().points.demand * 1000), **PHONE)
    page.get_by_text("instead of").tap()
    expect(page.locator("#chosen-title")).to_have_text("Plan 2")
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.99)
    page.locator("#map .site.differs").tap()
    expect(page.locator("#tooltip")).to_contain_text("Site west")


def test_a_double_click_zooms_and_a_drag_moves(open_village):
    page = open_village()
    hub = page.locator("#map .site.shared")
    reach, start = box(page, "#map .reach"), box(page, "#map .site.shared")
    hub.dblclick()
    assert box(page, "#map .site.shared") == pytest.approx(start, abs=1.5)
    assert box(page, "#map .reach")["height"] > reach["height"]
    at = hub.bounding_box()
    page.mouse.move(at["x"], at["y"])
    page.mouse.down()
    page.mouse.move(at["x"] - 40, at["y"] - 30, steps=2)
    page.mouse.up()
    assert hub.bounding_box() == pytest.approx(at | {"x": at["x"] - 40, "y": at["y"] - 30}, abs=1)


def test_every_plan_of_the_solved_example_is_drawn_as_it_is_counted(open_report):
    instance = load_instance(parse_json((ROOT / "examples/towns.json").read_bytes()))
    result = solve(instance, Options(method="complete", solver="highs"))
    page = open_report(instance, result)
    for number, solution in enumerate(result.solutions, start=1):
        page.get_by_role("radio", name=f"Plan {number}", exact=True).check()
        shared, differs, _ = sites_by_role(page)
        assert sorted(shared + differs) == sorted(map(str, solution.open_sites))
        assert shapes_in(page, "#map .covered") == solution.covered_points


def test_hovering_names_a_site_and_the_point_under_it(open_village):
    page = open_village()
    page.locator("#map .site.differs").hover()
    assert page.locator("#tooltip p").all_inner_texts() == [
        "Site east\nOpen, reaches 1.666667 units",
        "Point b\nCovered, demand 80 (70 to 140)",
    ]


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
    assert [circle["width"] * per_pixel, circle["height"] * per_pixel] == pytest.approx([800, 800], rel=0.005)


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
    counts = [shapes_in(page, f"#map path.{layer}") for layer in ("reach", "covered", "uncovered", "closed")]
    assert counts == [0, 2, 1, 0]
    assert sites_by_role(page) == [["hub"], ["east"], ["west"]]


def test_without_coordinates_there_is_everything_but_the_map(open_village):
    page = open_village(village_without_coordinates())
    expect(page.locator("#map")).to_have_count(0)
    page.get_by_role("button", name="Next plan").click()
    assert sites_by_role(page) == [["hub"], ["west"], ["east"]]
    expect(page.locator("#shapes")).to_contain_text("At worst 1,020")


def test_plans_a_hundredth_apart_are_drawn_far_apart(open_village):
    page = open_village(village(demand=[(0, 10, 10), (5, 5, 15), (1, 1, 1), (500, 1000, 2000)]))
    assert box(page, "#gaps .line.other")["height"] > 100


def test_a_polygonal_number_is_drawn_at_its_levels(open_village):
    page = open_village(village(shape=Shape((0, 0.25, 1))))
    corners = page.locator("#shapes .line.chosen").get_attribute("d")[1:].split("L")
    heights = np.array([float(corner.split()[1]) for corner in corners])
    assert (heights[0] - heights) / np.ptp(heights) == pytest.approx([0, 0.25, 1, 1, 0.25, 0])


def test_users_text_stays_text(open_report):
    names = ["</script><b>", "<!--<script>", "\"'><img src=x>&amp;"]
    instance = village(site_ids=names, point_ids=[*names, "d"], name="</title><i>")
    page = open_report(instance, make_result(instance, VILLAGE_PLANS, warnings=("<i>careful</i>",)))
    assert sites_by_role(page) == [[names[2]], [names[1]], [names[0]]]
    assert page.title() == "</title><i> · Coverage report"
    expect(page.locator("#answer")).to_contain_text(f"Open sites {names[1]} and {names[2]}")
    page.locator("#map .closed.site").hover()
    expect(page.locator("#tooltip")).to_contain_text("Site </script><b>")
    expect(page.locator("i, img")).to_have_count(0)


@pytest.mark.parametrize(
    ("instance", "plan"),
    [
        pytest.param(village(), [], id="nothing open"),
        pytest.param(village().crisp(), [1, 2], id="crisp"),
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
    assert "NaN" not in page.locator("main").inner_html()


def test_many_points_and_sites_are_summed_up(open_report):
    places = np.random.default_rng(0).random((20_000, 2))
    instance = make_instance(places, np.ones(len(places)), places[:30], 0.05)
    page = open_report(instance, make_result(instance, [range(30)]))
    page.locator("#map").press("p")
    expect(page.locator("#tooltip")).to_contain_text("points, such as")
    page.get_by_role("button", name="and 6 more").click()
    expect(page.locator("#sites-shared bdi")).to_have_count(30)


def test_on_paper_the_table_is_whole_and_the_buttons_are_gone(open_report):
    instance = village()
    page = open_report(instance, make_result(instance, VILLAGE_PLANS * 10))
    page.emulate_media(media="print")
    assert page.locator("#plan-list").evaluate("list => list.scrollHeight === list.clientHeight")
    expect(page.locator("button:visible")).to_have_count(0)


@needs_shared
def test_manhattan_is_long_and_narrow(open_report):
    rows = list(csv.DictReader((SHARED / "data/manhattan.csv").read_text().splitlines()))
    places = [(float(row["lon"]), float(row["lat"])) for row in rows]
    instance = make_instance(
        places, [float(row["demand"]) for row in rows], places, 399.5553, geographic=True
    )
    page = open_report(instance, make_result(instance, [range(1, 2700, 54)]))
    assert shapes_in(page, "#map .covered") + shapes_in(page, "#map .uncovered") == 2713
    assert shapes_in(page, "#map .reach") == 50
    island = box(page, "#map .uncovered")
    lon, lat = np.ptp(places, axis=0)
    assert island["width"] / island["height"] == pytest.approx(
        lon * np.cos(np.radians(40.78)) / lat, rel=0.03
    )
