import math
import re
import zlib

import numpy as np
import pytest
from playwright.sync_api import expect

from fmclp_service.outputs.report.map.sheet import TILE_SERVER
from fmclp_service.streets import Streets
from tests.service.outputs.builders import make_instance, make_result

TOWN = [(-51.23, -30.03), (-51.15, -30.09), (-51.2, -30.06)]
CONTINENT = [(-122, 48), (-71, 44), (-81, 26)]
DATE_LINE = [(179.9, -17), (-179.8, -17), (-179.9, -16.8)]


@pytest.fixture
def open_places(open_report):
    def open_places(places, **more):
        instance = make_instance(places, [1] * len(places), places[:1], 100, geographic=True)
        return open_report(instance, make_result(instance, [[0]]), **more)

    return open_places


def tile_with_spots(url, places):
    """A white tile with a black spot on each place."""
    zoom, column, row = map(int, re.findall(r"\d+", url))
    spots = ""
    for lon, lat in places:
        x = (lon + 180) / 360 * 2**zoom - column
        y = (1 - math.log(math.tan(math.radians(45 + lat / 2))) / math.pi) / 2 * 2**zoom - row
        spots += f'<circle cx="{256 * x}" cy="{256 * y}" r="4"/>'
    white = '<rect width="256" height="256" fill="white"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">{white}{spots}</svg>'


def brightness(page, x, y):
    png = page.screenshot(clip={"x": round(x), "y": round(y), "width": 1, "height": 1})
    chunks = (it.end() for it in re.finditer(b"IDAT", png))
    return zlib.decompress(b"".join(png[at : at + int.from_bytes(png[at - 8 : at - 4])] for at in chunks))[1]


@pytest.mark.parametrize("places", [TOWN, CONTINENT, DATE_LINE], ids=["town", "continent", "date line"])
def test_tiles_come_only_when_asked_for_and_lie_under_their_points(open_places, places):
    page = open_places(places, is_served=True)
    page.locator("#map").press("+")
    page.keyboard.press("-")
    page.wait_for_timeout(300)  # a request by now would fail the test, as nothing answers it yet
    expect(page.locator("#credit")).to_be_hidden()

    def answer(route):
        route.fulfill(content_type="image/svg+xml", body=tile_with_spots(route.request.url, places))

    page.route(f"{TILE_SERVER}/*/*/*.png", answer)
    page.get_by_role("button", name="Load a background map").click()
    expect(page.locator("#credit")).to_have_text("© OpenStreetMap contributors")
    page.evaluate("Promise.all(planMap.backgrounds[0].shown.map(({ image }) => image.decode()))")
    page.evaluate("byId('map').style.opacity = 0; planMap.backgrounds[0].paint(); scrollTo(0, 0)")
    frame = page.locator("#map").bounding_box()
    spots = np.array(page.evaluate("planMap.dots.map(dot => dot.at)")) + np.array([frame["x"], frame["y"]])
    assert all(brightness(page, x, y) < 150 for x, y in spots)
    assert brightness(page, spots[0, 0] + 12, spots[0, 1]) > 240


def test_tiles_that_do_not_load_are_owned_up_to(open_places):
    page = open_places(TOWN, is_served=True)
    page.route(f"{TILE_SERVER}/**", lambda route: route.fulfill(content_type="image/png", body="no image"))
    page.get_by_role("button", name="Load a background map").click()
    expect(page.locator("#tiles-state")).to_contain_text("It did not load")
    page.get_by_role("button", name="Hide the background map").click()
    expect(page.locator("#tiles")).to_be_hidden()


def test_a_page_opened_from_a_file_says_why_it_asks_for_no_tiles(open_places):
    page = open_places(TOWN)
    page.get_by_role("button", name="Load a background map").click()
    expect(page.locator("#tiles-state")).to_contain_text("opened from a file")
    expect(page.locator("#tiles")).to_be_hidden()


def test_streets_run_where_they_should_and_carry_their_credit(open_places):
    page = open_places(TOWN, streets=Streets(np.array(TOWN), np.array([0]), np.array([1])))
    expect(page.locator("#credit")).to_be_visible()
    page.locator("#map").press("+")
    ends = page.locator("#streets path").evaluate(
        """path => [0, path.getTotalLength()]
            .map(length => path.getPointAtLength(length).matrixTransform(path.getCTM()))
            .map(it => [it.x, it.y])"""
    )
    assert np.array(ends) == pytest.approx(
        np.array(page.evaluate("planMap.dots.map(it => it.at)"))[::2], abs=1
    )


def test_x_and_y_get_no_tiles(open_village):
    expect(open_village().locator("#load-tiles")).to_have_count(0)
