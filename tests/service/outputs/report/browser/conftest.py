import shutil

import pytest
from playwright.sync_api import sync_playwright

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.report import render_report
from fmclp_worker.model.options import Options
from tests.service.outputs.builders import VILLAGE_PLANS, make_result, village

SERVED = "http://localhost/report.html"  # answered inside the browser


# Not for the whole session: while Playwright runs, no other test can start an event loop.
@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report from a file. The test fails on any console message and on any other request.

    No request leaves the browser, unless a test's own route answers it there.
    """
    file = tmp_path / "report.html"
    pages, complaints = [], []

    def refuse(route):
        complaints.append(route.request.url)
        route.abort()

    def open_report(instance, result, options=None, streets=None, first=0, is_served=False, **device):
        html = render_report(
            Account(instance, options or Options(result.method), result, streets), first=first
        )
        file.write_text(html, encoding="utf-8")
        page = browser.new_page(reduced_motion="reduce", **device)
        page.context.route(lambda url: url != file.as_uri(), refuse)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        if is_served:
            page.route(SERVED, lambda route: route.fulfill(path=file))
        page.goto(SERVED if is_served else file.as_uri())
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.context.close()
    assert complaints == []


@pytest.fixture
def open_village(open_report):
    def open_village(instance=None, **device):
        instance = instance or village()
        return open_report(instance, make_result(instance, VILLAGE_PLANS), **device)

    return open_village
