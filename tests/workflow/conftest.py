import pytest

from browsing import chromium, offline_page


@pytest.fixture
def open_page():
    """Opens a file in Chromium; the test fails if the page asks for anything else or logs an error."""
    if chromium() is None:
        pytest.skip("no Chromium on PATH")
    trouble = []
    with offline_page() as page:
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
