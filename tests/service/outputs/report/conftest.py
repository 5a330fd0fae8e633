import shutil

import pytest
from playwright.sync_api import sync_playwright

from fmclp_service.outputs.report import render_report
from fmclp_worker.model.options import Options


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report from a file. The test fails on any console message and on any other request."""
    file = tmp_path / "report.html"
    pages, complaints = [], []

    def open_report(instance, result, **device):
        file.write_text(render_report(instance, Options(result.method), result), encoding="utf-8")
        page = browser.new_page(reduced_motion="reduce", **device)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url == file.as_uri() or complaints.append(request.url))
        page.goto(file.as_uri())
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.context.close()
    assert complaints == []
