"""Estimate each outcome's reliability, find who changed by more, and write the tables."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.cells import natural
from strideflow._core.grouping import group_by
from strideflow._evaluation.linear.decisions import holm
from strideflow._evaluation.linear.design import Observation, cell_means
from strideflow._gait.measures.declared import MEASURES
from strideflow._studies.analysis import Analysis
from strideflow._studies.measured import facts, names
from strideflow._studies.measured.journal import write_paper
from strideflow._studies.measured.outcomes import Outcomes
from strideflow._studies.reliability import paper
from strideflow._studies.reliability.repeats import by_condition, in_order
from strideflow._studies.reliability.rows import Figures, MeasureRow, Outcome, RunnerValue
from strideflow._studies.reliability.scatter import SCATTER
from strideflow._studies.reliability.settings import AnalysisSettings, RepeatSettings
from strideflow._studies.reliability.statistics import MDC_PER_SEM, repeatability, strides_needed

_MEASURE_COLUMNS = ("measure", "runners", *Figures.__annotations__, "condition", "repeated_runners")
_DECIMALS = 12


def _strides_needed(name: str, outcomes: Outcomes, means: list[Observation]) -> int | None:
    if not names.is_of_strides(name):
        return None
    variances = [
        variance
        for key, sites in outcomes.medians(name).items()
        for site, variance in facts.by_site(
            names.parts_of(name)[0], outcomes.recordings[key].facts, SCATTER
        ).items()
        if site in sites
    ]
    by_repeat = group_by(means, lambda each: each.cell).values()
    squares = sum(len(own) * float(np.var([each.value for each in own])) for own in by_repeat)
    between = squares / (len(means) - len(by_repeat))
    return strides_needed(np.array(variances), between) if variances else None


def _figures(name: str, outcomes: Outcomes, means: list[Observation]) -> Figures:
    if (found := repeatability(means)) is None:
        return {}
    return {
        "icc": found.icc,
        "ci_low": found.icc_bounds[0],
        "ci_high": found.icc_bounds[1],
        "sem": found.sem,
        "mdc95": MDC_PER_SEM * found.sem,
        "sem_low": found.sem_bounds[0],
        "sem_high": found.sem_bounds[1],
        "f": found.f,
        "df": found.freedoms[0],
        "df_error": found.freedoms[1],
        "p": found.p,
        "shift_p": found.shift_p,
        "strides_needed": _strides_needed(name, outcomes, means),
    }


def _values(row: MeasureRow, means: list[Observation], order: list[str]) -> Iterator[RunnerValue]:
    by_runner = group_by(means, lambda each: each.runner)
    for runner in sorted(by_runner, key=natural):
        own = {each.cell[0]: each.value for each in by_runner[runner]}
        first, *_ = repeats = sorted(own, key=order.index)
        for repeat in repeats:
            value: RunnerValue = {
                "measure": row["measure"],
                "condition": row["condition"],
                "runner": runner,
                "repeat": repeat,
                "value": round(own[repeat], _DECIMALS),
                "first_repeat": first,
                "change": round(own[repeat] - own[first], _DECIMALS),
            }
            if "mdc95" in row:
                value["mdc95"], value["exceeds"] = row["mdc95"], abs(value["change"]) > row["mdc95"]
            yield value


def reliability(settings: RepeatSettings, outcomes: Outcomes) -> Outcome:
    repeats = in_order(cells[settings["repeat"]] for cells in outcomes.sheets.values())
    outcome: Outcome = {"measures": [], "values": [], "repeats": repeats}
    conditions = by_condition(settings, outcomes.sheets)
    for name in settings.get("measures") or MEASURES:
        for condition, sheets in conditions.items():
            own = Outcomes(
                {k: each for k, each in outcomes.recordings.items() if k in sheets}, sheets
            )
            if means := cell_means(own.observations(name, [settings["repeat"]])):
                by_runner = group_by(means, lambda each: each.runner).values()
                row: MeasureRow = {
                    "measure": name,
                    "runners": len(by_runner),
                    "condition": condition,
                    "repeated_runners": sum(len(each) > 1 for each in by_runner),
                    **_figures(name, own, means),
                }
                outcome["measures"].append(row)
                outcome["values"] += _values(row, means, repeats)
    tested = [row for row in outcome["measures"] if "shift_p" in row]
    for row, p in zip(
        tested, holm(np.array([row["shift_p"] for row in tested])).tolist(), strict=True
    ):
        row["shift_p_adjusted"] = p
    return outcome


def assess_reliability(analysis: Analysis[AnalysisSettings]) -> None:
    outcomes = Outcomes(analysis.index.recordings, analysis.facts)
    outcomes.require(analysis.settings.get("measures") or list(MEASURES), "reliability")
    outcome = reliability(analysis.settings, outcomes)
    changes = (row for row in outcome["values"] if row["repeat"] != row["first_repeat"])
    analysis.write_table("measures", outcome["measures"], _MEASURE_COLUMNS)
    analysis.write_table("changes", changes, list(RunnerValue.__annotations__))
    write_paper(
        analysis, paper.paper(outcome, outcomes, analysis), paper.wide_table(outcome), outcome
    )
