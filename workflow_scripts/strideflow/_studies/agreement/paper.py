"""The agreement study's table for a journal, its methods, and its wide table."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.body import PLATE
from strideflow._core.grouping import group_by
from strideflow._core.types import Record
from strideflow._core.words import capitalised
from strideflow._studies.agreement.rows import MeasureRow, Outcome, PairRow
from strideflow._studies.agreement.settings import AnalysisSettings
from strideflow._studies.analysis import Analysis
from strideflow._studies.measured import journal, names
from strideflow._studies.measured.journal import INTERVAL, Paper

_BIAS_HEADER = (f"Bias ({INTERVAL})", "Statistic", "p", "Adjusted p", f"Cohen's d ({INTERVAL})")
LIMITS_HEADER = (
    *(f"Lower limit ({INTERVAL})", f"Upper limit ({INTERVAL})", "RMSE"),
    *(f"Proportional bias, slope ({INTERVAL})", "Slope's adjusted p"),
)
_SIZE_DECIMALS = 2


def _runner_means(pairs: list[PairRow]) -> dict[str, tuple[float, float]]:
    """Of the sensor, and of the reference."""
    by_runner = group_by(pairs, lambda pair: pair["runner"])
    values = {
        who: [(pair["sensor"], pair["reference"]) for pair in own] for who, own in by_runner.items()
    }
    return {who: tuple(np.mean(own, axis=0).round(9).tolist()) for who, own in values.items()}


def _figure_cells(row: MeasureRow) -> list[str]:
    if "loa_low" not in row:
        bias = journal.fixed(row["bias"], journal.decimals_for(abs(row["bias"])))
        return [bias, "not tested", *[""] * (len(_BIAS_HEADER) + len(LIMITS_HEADER) - 2)]
    decimals = journal.decimals_for((row["bias_high"] - row["bias_low"]) / 2)
    size = row["effect_size"], row["effect_size_low"], row["effect_size_high"]
    slope = (
        journal.with_bounds(row["slope"], row["slope_low"], row["slope_high"])
        if "slope" in row
        else ""
    )
    return [
        journal.with_bounds(row["bias"], row["bias_low"], row["bias_high"], decimals),
        journal.statistic("t", row["t"], row["df"]),
        *map(journal.p_cell, (row["p"], row["p_adjusted"])),
        journal.with_bounds(*size, _SIZE_DECIMALS),
        journal.with_bounds(
            row["loa_low"], row["loa_low_ci_low"], row["loa_low_ci_high"], decimals
        ),
        journal.with_bounds(
            row["loa_high"], row["loa_high_ci_low"], row["loa_high_ci_high"], decimals
        ),
        journal.fixed(row["rmse"], decimals),
        slope,
        journal.p_cell(row["slope_p_adjusted"]),
    ]


def _methods(outcome: Outcome, analysis: Analysis[AnalysisSettings]) -> Iterator[str]:
    settings = analysis.settings
    yield journal.opening(
        {pair["recording"] for pair in outcome["pairs"]}, analysis.facts, analysis.simulated
    )
    yield journal.trimming(settings["trim_s"])
    yield (
        f"In each recording, each sensor's median over its running strides was paired with that of the "
        f"{names.site_words(settings['reference'])}, over the time that both covered, and on the same leg "
        "where both told it. Differences are the sensor less the reference."
    )
    yield (
        "The bias is the mean of the runners' mean differences, with Student's t over runners, and Cohen's "
        "d (Bonett 2008). The 95 % limits of agreement allow for repeated recordings of a runner (Bland and "
        "Altman 2007), with intervals by the method of variance estimates recovery (Zou 2013). Runners "
        "count equally in the means, SDs and RMSE."
    )
    size = (
        "the reference (Krouwer 2008)"
        if names.as_site(settings["reference"]) == PLATE
        else "the mean of the two"
    )
    yield (
        f"Proportional bias is the slope of the difference on {size}, with standard errors that are robust "
        "over runners (Bell and McCaffrey 2002). The p-values of biases, and those of slopes, were adjusted "
        "by Holm's method (Holm 1979). Intervals are not adjusted."
    )


def paper(outcome: Outcome, analysis: Analysis[AnalysisSettings]) -> Paper:
    pairs = group_by(outcome["pairs"], lambda pair: (pair["measure"], pair["site"]))
    rows, last = [], ""
    for row in outcome["measures"]:
        means = _runner_means(pairs[row["measure"], row["site"]]).values()
        _, *described = journal.description(list(zip(*means, strict=True)), row["runners"])
        measure = "" if row["measure"] == last else names.named(row["measure"]).heading
        place = [
            measure,
            capitalised(names.site_words(row["site"])),
            f"{row['runners']} ({row['recordings']})",
        ]
        rows.append([*place, *described, *_figure_cells(row)])
        last = row["measure"]
    reference = capitalised(names.site_words(analysis.settings["reference"]))
    means_header = map(journal.mean_heading, ("Sensor", reference))
    return {
        "header": [
            "Measure",
            "Sensor",
            "n (recordings)",
            *means_header,
            *_BIAS_HEADER,
            *LIMITS_HEADER,
        ],
        "naming": 3,
        "rows": rows,
        "methods": " ".join(_methods(outcome, analysis)),
    }


def wide_table(outcome: Outcome) -> list[Record]:
    table: dict[tuple[str, tuple[str, ...]], object] = {}
    for case, pairs in group_by(
        outcome["pairs"], lambda pair: (pair["measure"], pair["site"])
    ).items():
        for runner, (sensor, reference) in _runner_means(pairs).items():
            table[runner, case], table[runner, (*case, "reference")] = sensor, reference
    return journal.wide_rows(table)
