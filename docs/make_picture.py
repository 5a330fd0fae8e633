"""Makes docs/report.png, the README's picture. Needs the extra `geo`, and chromium on PATH."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
PICTURE = DOCS / "report.png"
COMMAND = (
    "solve examples/riverside.csv --existing examples/riverside_clinics.csv --demand-unit people "
    "--roads examples/riverside.osm.pbf --mode walk --radius 10min --coverage scenario --add 2 --move 1"
)
WIDTH = 1280


def main() -> None:
    chromium = shutil.which("chromium")
    if chromium is None:
        sys.exit("The picture needs chromium on PATH.")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder) / "plan.html"
        solve = [sys.executable, "-m", "fmclp_service", *COMMAND.split(), "--report", report]
        subprocess.run(solve, cwd=DOCS.parent, check=True)
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        page.goto(report.as_uri())
        height = page.locator("#map-card").evaluate("card => card.getBoundingClientRect().bottom + 16")
        page.screenshot(path=PICTURE, full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": height})
    print(f"Wrote {PICTURE} ({PICTURE.stat().st_size // 1000} kB)")


if __name__ == "__main__":
    main()
