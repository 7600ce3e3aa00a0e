"""Pages in Chromium."""

import re
import shutil
from contextlib import contextmanager

WIDTHS = (1280, 400)
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
#: What reaches past the window, hides part of itself, or lies outside its table's frame.
_CLIPPED = """() => [...document.querySelectorAll("body *:not(path, svg svg)")].filter(element => {
    if (!element.checkVisibility()) return false;
    const box = element.getBoundingClientRect();
    const frame = element.closest(".frame")?.getBoundingClientRect() ?? {left: 0, right: innerWidth};
    const hides = getComputedStyle(element).overflowX != "visible" || element.matches("td, th");
    return box.width && (box.left < frame.left - 1 || box.right > frame.right + 1
        || (hides && element.scrollWidth > element.clientWidth + 1));
}).map(element => element.outerHTML.slice(0, 120))"""


def chromium():
    return next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


@contextmanager
def offline_page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=_OFFLINE)
        yield browser.new_page(offline=True, viewport={"width": WIDTHS[0], "height": 800})


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")


def clipped(page):
    return page.evaluate(_CLIPPED)


def assert_nothing_clipped(page):
    unfold(page)
    for width in WIDTHS[::-1]:
        page.set_viewport_size({"width": width, "height": 800})
        assert clipped(page) == [], width
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def assert_in_words(page, users_words=()):
    """Keys stay as they are where they are set as code, or listed as departures."""
    unfold(page)
    hide = "code, footer, .table:has(> summary.hidden) { display: none }"
    page.locator("summary", has_text="Departures from").evaluate_all(
        "all => all.forEach(each => each.className = 'hidden')"
    )
    page.add_style_tag(content=hide)
    text = page.locator("body").inner_text()
    names = set(re.findall(r"(?<![\w.])[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b(?!\.\w)|\bholdout\b", text))
    assert names <= set(users_words), names - set(users_words)
    assert (
        re.findall(r"[a-z]\(s\)|(?<![\d,.])\b1 (?:runners|recordings|folds|steps|tests)\b", text)
        == []
    )
