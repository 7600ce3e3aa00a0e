"""The docs agree with the code, and with each other."""

import re

import pytest
import yaml

import strideflow
from strideflow._core.body import SEGMENTS
from strideflow._gait.measures.measure import Need
from strideflow._project import reference
from support import ROOT

README = (ROOT / "README.md").read_text()
VALIDATION = (ROOT / "docs/validation.md").read_text()
#: How each row of the README's table starts, and how its row in validation.md does.
HEADLINES = {
    "Which of 24 runners": "motionsense identity",
    "Which of 15 walkers": "twodays identity",
    "Foot strike of 12": "strikewatch strike",
    "Foot strike of 20": "rbds strike",
    "Their vertical force": "rbds force, steps cut by the plate",
    "The same from the sensors": "rbds force, steps cut by the sensors",
}


def cells(page, start):
    (row,) = (line for line in page.splitlines() if line.startswith(f"| {start}"))
    return [cell.strip() for cell in row.strip("|").split("|")]


def figures(text):
    return re.findall(r"\d+\.\d+", text)


@pytest.mark.parametrize(("headline", "source"), HEADLINES.items())
def test_a_figure_in_the_readme_is_that_of_the_validation_page(headline, source):
    _, chance, result = cells(README, headline)
    _, true_chance, true_result, _, others = cells(VALIDATION, source)
    assert len(figures(result)) == 3
    assert figures(result) == figures(true_result)
    assert figures(chance) == (figures(true_chance) or re.findall(r"`no_sensor` (\S+)", others))


def test_the_readme_has_no_other_figure():
    section = README.partition("## How well it works")[2].partition("\n## ")[0]
    unchecked = [
        line
        for line in section.splitlines()
        if not line.startswith(tuple(f"| {h}" for h in HEADLINES))
    ]
    assert figures("".join(unchecked)) == []
    within_20_ms = float(figures(cells(VALIDATION, "As recorded |")[1])[0])
    assert f"within 20 ms for {within_20_ms:.0f} % of feet" in section


def test_the_reference_is_up_to_date():
    assert reference.KEYS_PAGE.read_text() == reference.keys_page(), "Run `make reference`."
    assert reference.STRIDES_PAGE.read_text() == reference.strides_page(), "Run `make reference`."
    assert reference.SCHEMA_FILE.read_text() == reference.schema_text(), "Run `make reference`."


def test_the_strides_page_has_every_need_and_every_word_for_a_segment():
    page = reference.STRIDES_PAGE.read_text().lower()
    of_signal = ~(Need.SHANK | Need.TRUNK | Need.PLATE)
    assert all(f"\n| {need.name.replace('_', ' ').lower()} |" in page for need in of_signal)
    words = {word for anatomy in SEGMENTS.values() for word in anatomy.words if word}
    assert words <= set(re.findall(r"`(\w+)`", page))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            assert not anchor or anchor in anchors(target), (page, file, anchor)


def test_the_citation_is_of_this_version_and_names_no_person():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == strideflow.__version__
    assert [list(author) for author in citation["authors"]] == [["name"]]
