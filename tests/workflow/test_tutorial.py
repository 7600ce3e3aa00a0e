"""The tutorials' commands run, and print what those say that they do."""

import csv
import re

import pandas as pd
import pytest

import tutorial
from browsing import assert_in_words, assert_nothing_clipped, clipped
from strideflow._gait.measures.declared import MEASURES
from support import table


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    return folder, tutorial.follow(folder)


def wording(text):
    """Without amounts, whose last digit may differ between processors."""
    return " ".join(re.sub(r"[+-]?\d[\d.,]*", "0", text).split())


def assert_printed(page, printed):
    shown = re.findall(r"^```text\n(.*?)^```", page.read_text(), re.M | re.S)
    assert len(shown) >= 2
    # A further measure may print a line between two that are shown.
    for text in shown:
        lines = (re.escape(wording(line)) for line in text.splitlines())
        assert re.search(".*".join(lines), wording(printed)), text


def test_the_commands_print_what_the_tutorial_shows(followed):
    assert_printed(tutorial.PAGE, followed[1])


def test_shoes_by_speed_come_to_the_table_and_figure_that_are_shown(tmp_path, open_page):
    assert_printed(tutorial.BY_SPEED, tutorial.follow(tmp_path, tutorial.BY_SPEED))
    results = tmp_path / "by-speed/results"
    header, *rows = csv.reader((results / "compare/table.csv").read_text("utf-8-sig").splitlines())
    shown = [
        line for line in tutorial.BY_SPEED.read_text().splitlines() if "F(" in line and "|" in line
    ]
    assert len(shown) == 3
    for line, row in zip(shown, rows, strict=False):
        assert wording(line) == wording(f"| {' | '.join(row[header.index('Effect') :])} |")
    effects = table(tmp_path / "by-speed", "compare/effects.csv").set_index(["measure", "term"])
    assert (set(effects.model), set(effects.runners)) == ({"mixed"}, {12})
    assert effects.significant["strike_angle_deg"].tolist() == [True, False, False]
    assert effects.significant["cadence_steps_min"].tolist() == [False, True, False]
    drawn = pd.read_csv(results / "compare/figures/waveforms_1_stance_axes_1.csv")
    assert (drawn.channel.nunique(), drawn.t.notna().all()) == (6, True)
    assert table(results.parent, "compare/spm_stance.csv").channel.nunique() == 12
    page = open_page(results / "report.html")
    assert page.locator("#compare .table:not([open]):not(.fold *)").count() == 0
    assert_nothing_clipped(page)
    assert_in_words(page)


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
