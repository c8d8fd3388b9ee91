import shutil

import pytest
from playwright.sync_api import Error, sync_playwright

import graphsumm_core as gs
from tests.support import unavailable


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            yield playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error:
            unavailable("The report's tests need Chromium: put it on PATH, or run `playwright install chromium`.")


@pytest.fixture
def open_report(browser, tmp_path):
    """Fails the test on a console error, a dialog or a request."""
    page, problems = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog.message) or dialog.dismiss())
    page.on("request", lambda request: request.url == (tmp_path / "r.html").as_uri() or problems.append(request.url))

    def open_(*results, **options):
        gs.report(results, tmp_path / "r.html", **options)
        page.goto((tmp_path / "r.html").as_uri())
        for canvas in page.locator(".canvas").all():
            canvas.and_(page.locator("[data-ready]")).wait_for()
        return page

    yield open_
    page.close()
    assert problems == []
