"""The performance study, as the project plans it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from typing_extensions import override

from strideflow._core.cells import number_or_duration
from strideflow._core.errors import StrideflowError, refuse
from strideflow._core.types import Label
from strideflow._studies.entries import (
    FORM,
    MEASURES_MODEL,
    RESNETS,
    SPECTROGRAMS,
    UNSEEN_GROUPS,
    UNSEEN_RUNNERS,
    ModelEntry,
    ProtocolEntry,
)
from strideflow._studies.performance.settings import PerformanceSettings, PerformanceSplits
from strideflow._studies.spec import Context, need_two_labels
from strideflow._studies.window_spec import SpectrogramStudySpec

#: Two to learn a difference from, one to validate on, and one to test on.
_FEWEST_RUNNERS = 4
_AMOUNT = replace(UNSEEN_RUNNERS, fewest_runners=_FEWEST_RUNNERS, is_like_new_run=True)
_FAST_SLOW = ProtocolEntry(
    "unseen_runner_fast_slow",
    "unseen runners as fast versus slow",
    UNSEEN_RUNNERS.opening,
    "as fast versus slow, divided at the median of the runners not tested",
    fewest_runners=_FEWEST_RUNNERS,
)
#: Race times that differ by more than this factor mix hours and minutes up.
_WIDEST_RATIO = 10


def _refuse_mixed_clocks(cells: Iterable[str], column: str) -> None:
    clocks = sorted((cell for cell in cells if ":" in cell), key=number_or_duration)
    if clocks and number_or_duration(clocks[-1]) > _WIDEST_RATIO * number_or_duration(clocks[0]):
        raise StrideflowError(
            f"performance: `{column}` runs from {clocks[0]} to {clocks[-1]}. Two parts mean "
            "minutes and seconds; write times with hours in three, as 1:02:00."
        )


class Spec(SpectrogramStudySpec[PerformanceSettings]):
    title = "Performance prediction"
    paper = "Mayerhofer et al. 2025"
    settings_type = PerformanceSettings
    split_settings = PerformanceSplits
    models = {**RESNETS, "recommended": FORM, "stride_measures": MEASURES_MODEL}
    models["training_mean"] = ModelEntry(".study:TrainingMean", runs="always")
    protocols = (_AMOUNT, replace(UNSEEN_GROUPS, is_like_new_run=True), _FAST_SLOW)
    baseline = "training_mean"
    samples = replace(
        SPECTROGRAMS, not_overground="Overground: its free speed could give away the race time."
    )
    study_class = ".study:Performance"

    @override
    def labels(
        self, cells: dict[str, str], column: str, settings: PerformanceSettings, context: Context
    ) -> Mapping[str, Label]:
        context.cohort.refuse_hours(column, self.name)
        amounts, problems = {}, []
        for name, cell in cells.items():
            try:
                amounts[name] = number_or_duration(cell)
            except ValueError as error:
                runner = context.cohort.recordings[name].runner
                place = f"performance: `{column}` of runner {runner!r}"
                problems.append(f"{place} is {cell!r}: {error}.")
        refuse(problems)
        _refuse_mixed_clocks(cells.values(), column)
        need_two_labels(self.name, amounts.values(), column)
        return amounts

    @override
    def training_sets(self, family: str, settings: PerformanceSettings, runners: int) -> int:
        return min(settings["scored_folds"], settings["folds"])
