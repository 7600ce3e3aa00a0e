"""The reliability study, as the project plans it."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from typing_extensions import override

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.types import CohortRow, Json, SheetCells
from strideflow._core.words import counted
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.entries import AnalysisEntry, SampleEntry
from strideflow._studies.measured import names
from strideflow._studies.measured.settings import MedianSettings
from strideflow._studies.measured.spec import (
    MOST_LEVELS,
    PAPER_FILES,
    MeasuredSpec,
    is_a_repeat,
    refuse_design,
    varying_columns,
)
from strideflow._studies.reliability.repeats import by_condition, condition_columns
from strideflow._studies.reliability.settings import (
    AnalysisSettings,
    ReliabilitySettings,
    RepeatSettings,
)
from strideflow._studies.spec import Context


def _most_repeated(sheets: dict[str, SheetCells], column: str) -> int:
    """The most runners that any two repeats share."""
    by_runner = group_by(sheets.values(), lambda cells: cells["runner"]).values()
    repeats = (sorted({cells[column] for cells in own}) for own in by_runner)
    return max(
        Counter(pair for own in repeats for pair in combinations(own, 2)).values(), default=0
    )


def _problems(sheets: dict[str, SheetCells], settings: ReliabilitySettings) -> Iterator[str]:
    repeat = settings["repeat"]
    for column in condition_columns(settings):
        if empty := [name for name, cells in sheets.items() if column not in cells]:
            yield (
                f"reliability: column `{column}`, which `condition` names, is empty for {listed(empty, 3)}. "
                "Fill it in, or leave those out with `select`."
            )
            return
    most = max(_most_repeated(own, repeat) for own in by_condition(settings, sheets).values())
    if most < FEWEST_RUNNERS:
        within = " within one `condition`" if condition_columns(settings) else ""
        yield (
            f"reliability: too few runners. Two values of `{repeat}` must share {FEWEST_RUNNERS}{within}, "
            f"and none share more than {most}. Number each runner's repeats alike, such as 1 and 2, "
            "or add runners."
        )
    for name in (each for each in settings.get("measures", []) if not names.is_of_strides(each)):
        column = names.column_of(name)
        cases = {(cells["runner"], cells[column]) for cells in sheets.values() if column in cells}
        if cases and len(cases) == len({runner for runner, _ in cases}):
            yield (
                f"reliability: column `{column}` has one value for each runner, so it was not repeated. "
                "Give it for each recording, or take it out of `measures`."
            )


def _notices(sheets: dict[str, SheetCells], settings: ReliabilitySettings) -> Iterator[str]:
    repeat, outcomes = settings["repeat"], set(map(names.column_of, settings.get("measures", [])))
    cases: list[list[SheetCells]] = []
    for condition, own in by_condition(settings, sheets).items():
        cases += group_by(own.values(), lambda cells: (cells["runner"], cells[repeat])).values()
        if _most_repeated(own, repeat) < FEWEST_RUNNERS:
            yield f"Too few runners were repeated in the condition {condition}, which is left out."
    if several := [case for case in cases if len(case) > 1]:
        columns = dict.fromkeys(column for case in several for cells in case for column in cells)
        differing = [
            f"`{column}`"
            for column in columns
            if column not in ("recording", *outcomes)
            and len({cells.get(column) for cells in sheets.values()}) <= MOST_LEVELS
            and any(len({cells.get(column) for cells in case}) > 1 for case in several)
        ]
        remedy = f" They differ in {listed(differing)}; name any true condition under `condition`."
        yield (
            f"Up to {counted(max(map(len, several)), 'recording')} share a runner and a `{repeat}`. They "
            f"are averaged, so the figures hold for such a mean.{remedy if differing else ''}"
        )


class Spec(MeasuredSpec[ReliabilitySettings]):
    title = "Reliability"
    asks = "are the measures repeatable?"
    settings_type = ReliabilitySettings
    label_key = "repeat"
    samples = SampleEntry(".scatter:cut_medians", MedianSettings, None, reads_every_site=True)
    analysis = AnalysisEntry(
        ".analysis:assess_reliability",
        {"measures": "measures.csv", "changes": "changes.csv"} | PAPER_FILES,
        "windows",
        AnalysisSettings,
    )

    @override
    def settled(self, settings: ReliabilitySettings, context: Context) -> ReliabilitySettings:
        cohort, settled = context.cohort, settings.copy()
        (settled["repeat"],) = self.columns_named(settings["repeat"], "repeat", cohort)
        settled["condition"] = self.columns_named(condition_columns(settings), "condition", cohort)
        if "measures" in settings:
            settled["measures"] = self.outcomes_named(settings["measures"], "measures", cohort)
        if settled["repeat"] in (*settled["condition"], *settled.get("measures", [])):
            raise StrideflowError(
                f"Config: `studies.reliability` names `{settled['repeat']}` as `repeat` and in another "
                "key too. Keep it in one."
            )
        return settled

    @override
    def suggestion(self, sheets: dict[str, SheetCells], has_plate: bool) -> Json | None:
        within = [column for column in varying_columns(sheets) if _most_repeated(sheets, column)]
        if not (repeats := [column for column in within if is_a_repeat(column, sheets)]):
            return None
        # A column is a condition only if enough runners are still repeated within it.
        conditions: list[str] = []
        for column in (each for each in within if each not in repeats):
            keys: RepeatSettings = {
                "repeat": repeats[0],
                "condition": [*conditions, column],
                "alpha": 1,
            }
            split = by_condition(keys, sheets).values()
            if any(_most_repeated(own, repeats[0]) >= FEWEST_RUNNERS for own in split):
                conditions.append(column)
        return {"repeat": repeats[0]} | ({"condition": conditions} if conditions else {})

    @override
    def checked_cohort(
        self,
        recordings: list[CohortRow],
        sheets: dict[str, SheetCells],
        settings: ReliabilitySettings,
    ) -> list[str]:
        measures = settings.get("measures", [])
        refuse_design(self.number_problems(measures, sheets))
        refuse_design(_problems(sheets, settings))
        return [*self.name_notices(measures, sheets), *_notices(sheets, settings)]
