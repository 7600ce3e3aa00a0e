"""Redraw the docs' pictures. Usage: pictures.py DEMO_REPORT."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import tutorial
from browsing import offline_page
from support import ROOT

#: A page of one run cannot know that its files were simulated.
MARK = "figure:nth-of-type(2) figcaption::after { content: 'Simulated data'; float: right; color: #b3541e }"


def save(page, name, first, last):
    """From the top of one element to the bottom of another."""
    top, bottom = page.locator(first).first.bounding_box(), page.locator(last).first.bounding_box()
    area = {"x": 0, "y": top["y"], "width": page.viewport_size["width"]}
    area["height"] = bottom["y"] + bottom["height"] - top["y"] + 6
    page.screenshot(path=ROOT / "docs" / name, clip=area, full_page=True)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    print(tutorial.follow(folder))
    with offline_page() as page:
        page.goto(Path(sys.argv[1]).absolute().as_uri())
        save(page, "report.png", "nav", "#findings")
        page.set_viewport_size({"width": 960, "height": 800})
        page.goto((folder / "one-run/report.html").as_uri())
        page.add_style_tag(content=MARK)
        save(page, "strides.png", "figure:nth-of-type(2)", "figure:nth-of-type(2)")
        page.goto((folder / "shoes/results/report.html").as_uri())
        save(page, "finding.png", "nav", ".notices")
    figure = folder / "shoes/results/compare/figures/each_runner.svg"
    (ROOT / "docs" / figure.name).write_bytes(figure.read_bytes())

with tempfile.TemporaryDirectory() as name:
    print(tutorial.follow(Path(name), tutorial.BY_SPEED))
    results = Path(name, "by-speed/results/compare")
    print((results / "table.csv").read_text("utf-8-sig"))
    (ROOT / "docs/shoe_by_speed.svg").write_bytes(
        (results / "figures/each_runner.svg").read_bytes()
    )
