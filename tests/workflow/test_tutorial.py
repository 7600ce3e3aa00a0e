"""The tutorial's commands run, and print what it says that they do."""

import re

import pytest

import tutorial
from browsing import assert_in_words, assert_nothing_clipped, clipped
from strideflow._gait.measures.declared import MEASURES


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    return folder, tutorial.follow(folder)


def wording(text):
    """Without amounts, whose last digit may differ between processors."""
    return " ".join(re.sub(r"[+-]?\d[\d.,]*", "0", text).split())


def test_the_commands_print_what_the_tutorial_shows(followed):
    _, printed = followed
    shown = re.findall(r"^```text\n(.*?)^```", tutorial.PAGE.read_text(), re.M | re.S)
    assert len(shown) >= 3
    # A further measure may print a line between two that are shown.
    for text in shown:
        lines = (re.escape(wording(line)) for line in text.splitlines())
        assert re.search(".*".join(lines), wording(printed)), text


def test_the_one_run_page_fits_any_window(followed, open_page):
    page = open_page(followed[0] / "one-run/report.html")
    of_a_foot = sum(measure.is_of_a_foot for measure in MEASURES.values())
    assert page.locator(".chart").count() == 1 + 4 + 2 + of_a_foot
    assert_nothing_clipped(page)
    assert_in_words(page, ["cushioned_left_foot", "cushioned_right_foot"])


def test_the_check_for_clipping_can_fail(followed, open_page):
    page = open_page(followed[0] / "shoes/results/report.html")
    page.add_style_tag(
        content=".frame { overflow-x: auto; width: 900px } td { padding-right: 9em }"
    )
    assert clipped(page)
