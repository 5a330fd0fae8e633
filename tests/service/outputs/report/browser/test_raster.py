import numpy as np
import pytest
from playwright.sync_api import expect

import fmclp
from fmclp_service.outputs.report.map import dots
from tests.support.shared import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote", "ignore::fmclp.ReadingWarning")


@pytest.mark.parametrize("most_points", [10_000, 100])
def test_a_raster_is_shaded_within_its_outlines(browser, most_points, monkeypatch):
    monkeypatch.setattr(dots, "MOST_POINTS", most_points)
    files = {
        name: ROOT / "examples" / file
        for name, file in (("within", "riverside_boundary.geojson"), ("existing", "riverside_clinics.csv"))
    }
    instance = fmclp.read(ROOT / "examples/riverside.tif", **files, grid="500m", radius="600m", add=1)
    page = browser.new_page()
    page.set_content(fmclp.report(instance, fmclp.solve(instance)).html)
    for style in ("surely", "gained", "uncovered"):
        assert page.locator(f"#map .shaded.{style}").count() > 1
    expect(page.locator("#map-notes")).to_contain_text("Darker squares")
    boxes = [
        page.locator(part).evaluate_all("all => all.map(it => it.getBoundingClientRect().toJSON())")
        for part in ("#map .shaded", "#streets .area-0")
    ]
    squares, outline = (
        np.array([min(it["left"] for it in some), max(it["right"] for it in some)]) for some in boxes
    )
    assert squares == pytest.approx(outline, abs=0.03 * np.ptp(outline))
    page.close()
