import shutil

import pytest


@pytest.fixture
def open_page():
    """Opens a file in Chromium; the test fails if the page asks for anything else or logs an error."""
    chromium = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if chromium is None:
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    trouble = []
    with sync_playwright() as playwright:
        offline = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ]
        page = playwright.chromium.launch(executable_path=chromium, args=offline).new_page(
            offline=True
        )
        page.on(
            "request",
            lambda request: request.is_navigation_request() or trouble.append(request.url),
        )
        page.on("console", lambda message: trouble.append(message.text))

        def opened(path):
            page.goto(path.as_uri())
            return page

        yield opened
    assert trouble == []
