"""A paper's figures beside the study's own, on the same protocol."""

from collections.abc import Iterable
from typing import NamedTuple

from strideflow._report.section import Section

BESIDE_THE_PAPER = "Beside the paper"


class Published(NamedTuple):
    what: str
    #: Both as text. The study's is empty where it did not run that model, protocol or sensor.
    paper: str
    own: str


def as_share(percents: str) -> str:
    """A paper's `74.7` or `74.7 6.9`, as the report writes a share and its SD."""
    return "\u00a0±\u00a0".join(f"{float(number) / 100:.3f}" for number in percents.split())


def beside(section: Section, paper: str, figures: Iterable[Published], source: str) -> None:
    """Rows that the study has no figure for are left out, unless that is all of them."""
    figures = list(figures)
    if not figures:
        return
    section.text(
        f"{paper} measured other runners with other sensors: {source}. Their figures are from those "
        "data, so a difference from this study's says nothing about either's quality.",
        BESIDE_THE_PAPER,
    )
    section.table(
        "Published figures beside this study's, on the same protocol",
        ("Result", "Published, from other data", "This study"),
        [figure for figure in figures if figure.own] or figures,
    )
