"""The reliability study's table for a journal, its methods, and its wide table."""

from collections.abc import Iterator

from strideflow._core.grouping import group_by
from strideflow._core.types import Record
from strideflow._core.words import words_of
from strideflow._studies.analysis import Analysis
from strideflow._studies.measured import journal, names
from strideflow._studies.measured.journal import INTERVAL, Paper
from strideflow._studies.measured.outcomes import Outcomes
from strideflow._studies.reliability.repeats import condition_columns, condition_words
from strideflow._studies.reliability.rows import MeasureRow, Outcome, RunnerValue
from strideflow._studies.reliability.settings import AnalysisSettings, RepeatSettings
from strideflow._studies.reliability.statistics import STABLE_SHARE

FIGURES_HEADER = (
    f"ICC(2,1) ({INTERVAL})",
    "Statistic",
    "p",
    f"SEM ({INTERVAL})",
    "MDC95",
    "Strides needed",
)
_ICC_DECIMALS = 2


def heading(row: MeasureRow | RunnerValue, settings: RepeatSettings) -> str:
    condition = row["condition"] and f", {condition_words(row['condition'], settings)}"
    return names.named(row["measure"]).heading + condition


def _figure_cells(row: MeasureRow) -> list[str]:
    if "icc" not in row:
        return ["not estimated", *[""] * (len(FIGURES_HEADER) - 1)]
    decimals = journal.decimals_for(row["sem"])
    # Near 1, two decimals would round the interval away.
    of_icc = _ICC_DECIMALS + (row["ci_high"] >= 0.995)
    return [
        journal.with_bounds(row["icc"], row["ci_low"], row["ci_high"], of_icc),
        journal.statistic("F", row["f"], row["df"], row["df_error"]),
        journal.p_cell(row["p"]),
        journal.with_bounds(row["sem"], row["sem_low"], row["sem_high"], decimals),
        journal.fixed(row["mdc95"], decimals),
        str(row["strides_needed"] or ""),
    ]


def _methods(
    outcome: Outcome, outcomes: Outcomes, analysis: Analysis[AnalysisSettings]
) -> Iterator[str]:
    settings, rows = analysis.settings, outcome["measures"]
    measures = list(dict.fromkeys(row["measure"] for row in rows))
    yield from journal.preparation(outcomes, measures, settings["trim_s"], analysis.simulated)
    repeat, apart = (
        words_of(settings["repeat"]),
        " and ".join(map(words_of, condition_columns(settings))),
    )
    yield f"Each runner gave one value for each {repeat}" + (
        f", apart for each {apart}." if apart else "."
    )
    yield (
        "Reliability was taken as ICC(2,1): two-way random effects, absolute agreement, single values "
        "(Shrout and Fleiss 1979). Its F tests that it is over zero. It was judged by the lower end of "
        "its interval (Koo and Li 2016)."
    )
    if any(
        row["df_error"] % row["df"] or row["repeated_runners"] < row["runners"]
        for row in rows
        if "df" in row
    ):
        yield f"Runners who missed a {repeat} were kept, by adjusted mean squares (Henderson 1953)."
    yield (
        f"The standard error of measurement (SEM) includes any shift from one {repeat} to another. The "
        "minimal detectable change (MDC95) is 1.96 × √2 × SEM (de Vet et al. 2006)."
    )
    if any(row.get("strides_needed") for row in rows):
        yield (
            "The strides needed are those of one leg at which their scatter is at most "
            f"{100 * (1 - STABLE_SHARE):.0f} % of a median's variance among runners, by the Spearman-Brown "
            "formula, allowing for the correlation of successive strides."
        )
    yield "Models were fitted with statsmodels (Seabold and Perktold 2010)."


def paper(outcome: Outcome, outcomes: Outcomes, analysis: Analysis[AnalysisSettings]) -> Paper:
    settings, repeats = analysis.settings, outcome["repeats"]
    values = group_by(
        outcome["values"], lambda row: (row["measure"], row["condition"], row["repeat"])
    )
    rows = []
    for row in outcome["measures"]:
        own = (values.get((row["measure"], row["condition"], repeat), []) for repeat in repeats)
        described = journal.description(
            [[each["value"] for each in one] for one in own], row["runners"]
        )
        if row["repeated_runners"] < row["runners"]:
            described[0] += f" ({row['repeated_runners']} repeated)"
        rows.append([heading(row, settings), *described, *_figure_cells(row)])
    means = (
        journal.mean_heading(names.level_words(repeat, settings["repeat"])) for repeat in repeats
    )
    return {
        "header": ["Measure", "n", *means, *FIGURES_HEADER],
        "naming": 2,
        "rows": rows,
        "methods": " ".join(_methods(outcome, outcomes, analysis)),
    }


def wide_table(outcome: Outcome) -> list[Record]:
    repeats = outcome["repeats"]
    table: dict[tuple[str, tuple[str, ...]], object] = {}
    for own in group_by(outcome["values"], lambda row: (row["measure"], row["condition"])).values():
        for row in sorted(own, key=lambda row: repeats.index(row["repeat"])):
            parts = row["measure"], row["condition"], row["repeat"]
            table[row["runner"], tuple(filter(None, parts))] = row["value"]
    return journal.wide_rows(table)
