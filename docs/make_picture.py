"""Makes docs/report.png, the README's picture, from examples/towns.json. Needs chromium on PATH."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from fmclp_service.outputs.report import render_report
from fmclp_service.schemas import load_instance, parse_json
from fmclp_worker.model.options import Options
from fmclp_worker.solver import solve

DOCS = Path(__file__).resolve().parent
EXAMPLE = DOCS.parent / "examples/towns.json"
PICTURE = DOCS / "report.png"
WIDTH = 1200


def main() -> None:
    chromium = shutil.which("chromium")
    if chromium is None:
        sys.exit("The picture needs chromium on PATH.")
    instance = load_instance(parse_json(EXAMPLE.read_bytes()))
    options = Options(method="complete", solver="highs")
    report = render_report(instance, options, solve(instance, options))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 800})
        page.set_content(report)
        # Down to the charts: the glossary below them adds nothing to a picture.
        height = page.locator("#charts").evaluate("charts => charts.getBoundingClientRect().bottom + 16")
        page.screenshot(path=PICTURE, full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
    print(f"Wrote {PICTURE} ({PICTURE.stat().st_size // 1000} kB)")


if __name__ == "__main__":
    main()
