"""The experience study, as the project plans it."""

from collections.abc import Mapping

from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Label, StudyColumns
from strideflow._readers.sheets.cohort import SheetRecording
from strideflow._studies.entries import UNSEEN_RUNNERS, AnalysisEntry, ModelEntry
from strideflow._studies.experience.settings import (
    ExperienceSettings,
    PcaSettings,
    SpmSettings,
    StrideSettings,
)
from strideflow._studies.experience.speeds import condition_of
from strideflow._studies.spec import Context, StudySpec

_AVERAGE_S = 3.5


class Spec(StudySpec[ExperienceSettings]):
    title = "Novice versus experienced"
    paper = "Carter, Rivadulla and Preatoni"
    settings_type = ExperienceSettings
    cut_settings = StrideSettings
    models = {
        "pca_svm": ModelEntry(".pca_svm:PcaSvm", PcaSettings, cheap=True, title="PCA-SVM"),
        "recommended": ModelEntry(".stride_form:StrideForm", cheap=True),
    }
    protocols = (UNSEEN_RUNNERS,)
    analysis = AnalysisEntry(
        ".analysis:compare_groups",
        {"spm": "spm.csv", "participants": "participants.csv", "groups": "work/groups.json"},
        "windows",
        SpmSettings,
    )
    own_inputs = ("features", "windows")
    cutter = ".stride_averages:cut_stride_averages"
    study_class = ".study:Experience"
    # Strides cut at the other foot are half a stride out of phase.
    shared_facts = ("stride_site", "contact_rules")
    needs_every_site = False
    limits_own_folds = True
    windows_keep_time = False
    published_duration_s = 240
    published_sites = 6

    @override
    def settled(self, settings: ExperienceSettings, context: Context) -> ExperienceSettings:
        return {**settings, "condition": condition_of(settings, context.cohort)}

    @override
    def labels(
        self, cells: dict[str, str], column: str, settings: ExperienceSettings, context: Context
    ) -> Mapping[str, Label]:
        self.need_two_labels(cells.values(), column, exactly=True)
        return cells

    @override
    def columns(
        self, recording: SheetRecording, settings: ExperienceSettings, context: Context
    ) -> StudyColumns:
        if not settings["condition"]:
            return {"condition": ""}
        column = context.cohort.column(settings["condition"], "studies.experience.condition")
        if column not in recording.facts:
            raise StrideflowError(
                f"{recording.place}: `{column}`, the experience study's condition, is empty. Fill it."
            )
        return {"condition": recording.facts[column]}

    @override
    def samples_in(self, duration_s: float, settings: ExperienceSettings, view: str) -> float:
        return duration_s / _AVERAGE_S + 1

    @override
    def fits_per_fold(self, model: str, settings: ExperienceSettings, sites: int) -> float:
        """Every combination of sites, most of them small."""
        return 2**sites / 3
