from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from fmclp_service.streets import Streets
from tests.service.outputs.builders import make_instance, make_result
from tests.service.outputs.report.browser.looking import point_at, shapes_in
from tests.service.outputs.report.browser.test_phone_and_paper import PHONE

PLACES = [(10 + n / 100, 50) for n in range(4)]
WARNING = '2 of 4 points ("89a9", "89b7") lie far from any usable street: up to 567 m. Check them.'


def open_move(open_report, **device):
    """Of the existing sites Mill and 7f01, the second moves to 7f03."""
    ids = ["Mill", "7f01", "7f02", "7f03"]
    instance = make_instance(PLACES, [10, 20, 40, 80], PLACES, 100, geographic=True, site_ids=ids, move=1)
    instance = replace(instance, sites=replace(instance.sites, existing=np.arange(4) < 2))
    result = make_result(instance, [[0, 3]], warnings=(WARNING,))
    lines = np.array([(9.99, 50.0001), (10.04, 50.0001), (10.031, 49.99), (10.031, 50.01)])
    streets = Streets(
        lines, np.array([0, 2]), np.array([4, 4]), ["<i>High Street", "Rua São João"], "on foot"
    )
    return open_report(instance, result, streets=streets, **device)


def test_the_map_tells_the_sites_apart_and_switches_to_today(open_report):
    page, layers = open_move(open_report), ("site.kept", "shut", "gained", "lost")
    expect(page.locator("#answer")).to_have_text(
        "Move 1 site to cover 60 more demand within 100 m on foot, from 20.0% to 60.0% of the total."
    )
    assert (shapes_in(page, *layers), page.locator("#map .pin").count()) == ([1, 1, 1, 1], 1)
    assert point_at(page, 1) == "Demand 20, not covered, loses today’s cover"
    page.get_by_role("button", name="Today", exact=True).click()
    assert (shapes_in(page, *layers), page.locator("#map .pin").count()) == ([2, 0, 0, 0], 0)
    assert point_at(page, 1) == "Demand 20, covered"
    expect(page.locator("[data-key=shut]")).to_be_hidden()


def test_the_changes_come_first_with_their_streets_and_alternatives(open_report):
    page = open_move(open_report)
    expect(page.locator("#site-rows .order")).to_have_text(["1", "closes", "stays"])
    expect(page.locator(".address")).to_have_text(["<i>High Street, near Rua São João", "<i>High Street"])
    expect(page.locator(".instead")).to_have_text(
        ["Instead: <i>High Street −40 · <i>High Street −60", "Instead: <i>High Street +10"]
    )
    assert page.locator("#warnings li").inner_text() == "2 of 4 points lie far from any usable street."


def test_a_phones_first_screen_has_the_decision_the_map_and_the_first_site(open_report):
    page = open_move(open_report, **PHONE | {"viewport": {"width": 390, "height": 750}})
    for part in ("#answer", "#losses", "#map", "#site-rows tr >> nth=0"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
