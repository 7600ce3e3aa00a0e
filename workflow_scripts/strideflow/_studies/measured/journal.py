"""What a paper takes from a study: a table in a journal's style, its methods, and a wide table."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from strideflow import __version__
from strideflow._core.cells import natural
from strideflow._core.files import FOR_EXCEL, write_json, write_lines, write_text
from strideflow._core.grouping import group_by
from strideflow._core.types import Record, SheetCells
from strideflow._core.words import counted, joined
from strideflow._evaluation.linear.design import NO_VARIATION
from strideflow._report.references import references_in
from strideflow._report.section import p_value, significant
from strideflow._studies.analysis import Analysis
from strideflow._studies.measured import names
from strideflow._studies.measured.outcomes import Outcomes, in_words

#: A spread is shown to so many significant digits, and what it belongs to with as many decimals.
_DIGITS = 2
_MOST_DECIMALS = 12
INTERVAL = "95\u00a0% CI"


class Paper(TypedDict):
    header: list[str]
    #: The number of columns that name a row, and count its runners.
    naming: int
    rows: list[list[str]]
    methods: str


def decimals_for(spread: float, size: float = 0) -> int:
    """`size` stands in for a spread that is unknown or nil."""
    scale = spread if spread > 0 else abs(size) / 10 or 1
    return min(_MOST_DECIMALS, max(0, _DIGITS - 1 - math.floor(math.log10(scale))))


def fixed(value: float, decimals: int) -> str:
    """With a true minus sign, which a spreadsheet does not take for a formula."""
    return f"{value:z.{decimals}f}".replace("-", "−") if math.isfinite(value) else ""


def _mean_and_sd(values: Sequence[float], decimals: int) -> str:
    if len(values) < 2:
        return "".join(fixed(value, decimals) for value in values)
    mean, sd = float(np.mean(values)), float(np.std(values, ddof=1))
    return f"{fixed(mean, decimals)} ±\u00a0{fixed(sd, decimals)}"


def mean_heading(condition: str) -> str:
    return f"{condition}, mean ±\u00a0SD"


def description(columns: Sequence[Sequence[float]], runners: int) -> list[str]:
    """n, and the mean and SD of each condition's runners, with their number if that is less."""
    spreads = [float(np.std(each, ddof=1)) for each in columns if len(each) > 1]
    size = max(abs(value) for each in columns for value in each)
    spread = float(np.mean(spreads)) if spreads else 0
    decimals = decimals_for(spread if spread > NO_VARIATION * size else 0, size)
    counts = ("" if len(each) == runners else f" (n\u00a0=\u00a0{len(each)})" for each in columns)
    cells = zip((_mean_and_sd(each, decimals) for each in columns), counts, strict=True)
    return [str(runners), *((mean + count).strip() for mean, count in cells)]


def with_bounds(value: float, low: float, high: float, decimals: int | None = None) -> str:
    decimals = decimals_for((high - low) / 2, value) if decimals is None else decimals
    bounds = f" ({fixed(low, decimals)} to {fixed(high, decimals)})" if math.isfinite(low) else ""
    return fixed(value, decimals) + bounds


def statistic(letter: str, value: float, *freedoms: float) -> str:
    """As in `F(2, 22) = 4.31`."""
    if not math.isfinite(value):
        return ""
    shown = ",\u00a0".join(fixed(each, 1).removesuffix(".0") for each in freedoms)
    return f"{letter}({shown}) =\u00a0{fixed(value, 2 if abs(value) < 100 else 0)}"


def p_cell(p: float) -> str:
    return p_value(p) if math.isfinite(p) else ""


def plain(value: float) -> str:
    """A number that the user gave."""
    return significant(value, 10)


def opening(recordings: Collection[str], sheets: Mapping[str, SheetCells], simulated: bool) -> str:
    """Of a methods paragraph."""
    kind = "simulated recording" if simulated else "recording"
    runners = len({sheets[name]["runner"] for name in recordings})
    cohort = f"{counted(len(recordings), kind)} of {counted(runners, 'runner')}"
    return f"We analysed {cohort} with strideflow {__version__}."


def trimming(trim_s: float) -> str:
    ends = f"Treadmill trials lost {trim_s:g} s at each end, and any" if trim_s else "Any"
    return f"{ends} overground trials were cut to their steady legs."


def _sources(outcomes: Outcomes, measures: list[str]) -> str:
    def sites_of(name: str) -> str:
        sites = {site for own in outcomes.medians(name).values() for site in own}
        return joined(sorted(map(names.site_words, sites)))

    by_sites = group_by(measures, sites_of)
    usual, *others = sorted(by_sites, key=lambda sites: -len(by_sites[sites]))
    exceptions = "; ".join(f"{in_words(by_sites[sites])} from the {sites}" for sites in others)
    return f"Stride measures came from the {usual}" + (f", but {exceptions}." if others else ".")


def preparation(
    outcomes: Outcomes,
    measures: Sequence[str],
    trim_s: float,
    simulated: bool,
    covariates: Sequence[str] = (),
) -> Iterator[str]:
    """The first sentences of a methods paragraph: from recordings to each runner's values."""
    used = {recording for name in measures for recording in outcomes.values(name)}
    yield opening(used.intersection(*map(outcomes.values, covariates)), outcomes.sheets, simulated)
    if of_strides := list(filter(names.is_of_strides, measures)):
        yield trimming(trim_s)
        yield _sources(outcomes, of_strides)
        yield (
            "Each was the median over a leg's running strides, averaged over both legs where both "
            "were measured."
        )


def wide_rows(cells: Mapping[tuple[str, tuple[str, ...]], object]) -> list[Record]:
    """From each cell, by its runner and the parts of its column's name."""
    names: dict[tuple[str, ...], str] = {}
    taken = {"runner", "simulated"}
    for parts in dict.fromkeys(parts for _, parts in cells):
        name = re.sub(r"[\s@]+", "_", "_".join(parts))
        while name in taken:
            name += "_"
        names[parts] = name
        taken.add(name)
    return [
        {"runner": runner} | {name: cells.get((runner, parts)) for parts, name in names.items()}
        for runner in sorted({runner for runner, _ in cells}, key=natural)
    ]


def write_paper(analysis: Analysis[Any], paper: Paper, wide: list[Record], outcome: Record) -> None:
    """The report reads the `outcome`, and the `paper` with it."""
    first, *others = paper["header"]
    header = [f"{first} (simulated data)" if analysis.simulated else first, *others]
    lines = ([cell.replace("\u00a0", " ") for cell in row] for row in (header, *paper["rows"]))
    write_lines(analysis.outputs["table"], lines, FOR_EXCEL)
    text = "\n".join([paper["methods"], "", "References", *references_in(paper["methods"]), ""])
    write_text(analysis.outputs["methods"], text)
    analysis.write_table("wide", wide)
    write_json(analysis.outputs["outcome"], {**outcome, "paper": paper})
