from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.service.outputs.builders import make_curve, make_instance, make_result, village

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}


@pytest.mark.parametrize(("scale", "fits"), [(10, True), (10**5, True), (10**12, False)])
def test_a_phone_shows_nine_digits_whole_and_scrolls_only_a_table_for_more(open_report, scale, fits):
    instance = village(demand=village().points.demand * scale, site_ids=[letter * 90 for letter in "abc"])
    options, curve = make_curve(instance, {1: [2], 2: [1, 2]})
    result = replace(make_result(instance, [[1, 2], [0, 2]]), curve=curve.curve)
    page = open_report(instance, result, options, **PHONE)
    # The widest font that a system is likely to fall back on, whatever else this one has.
    page.evaluate("document.body.style.fontFamily = 'DejaVu Sans, Verdana, sans-serif'")
    page.get_by_text("The figures of all").tap()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    tables = page.locator(":is(#plans, #sites, #left-out) .scroller")
    assert tables.evaluate_all("all => all.every(it => it.scrollWidth <= it.clientWidth)") == fits


def test_a_tap_on_a_plan_or_a_site_brings_the_map_into_sight(open_village):
    page = open_village(**PHONE)
    page.get_by_text("instead of").tap()
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.99)
    page.locator("#map .pin", has_text="west").tap()
    expect(page.locator("#tooltip")).to_contain_text("Site west")
    page.locator("#site-rows tr").first.tap()
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#tooltip")).to_contain_text("Site hub")


def test_paper_has_the_chosen_plan_with_all_its_sites_and_no_buttons(open_report):
    places = [(10 * n, 0) for n in range(30)]
    instance = make_instance(places, [1] * 30, places, 1)
    options, result = make_curve(instance, {20: range(20), 30: range(30)})
    page = open_report(instance, result, options, **PHONE)
    page.get_by_role("button", name="Previous step").tap()
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("h1")).to_have_text("Coverage report · At most 20 sites")
    expect(page.locator("#answer")).to_have_text(
        "Open 20 sites to cover a demand of 20, or 66.7% of the total."
    )
    expect(page.locator("#site-rows tr:visible")).to_have_count(20)
    expect(page.locator("#steps")).to_be_visible()
    expect(page.locator(".buttons button:visible, input:visible")).to_have_count(0)

    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(page.locator("#site-rows tr")).to_have_count(10)
    expect(page.locator("#steps")).to_be_hidden()
