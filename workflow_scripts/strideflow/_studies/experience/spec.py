"""The experience study, as the project plans it."""

from collections.abc import Mapping
from dataclasses import replace

from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Label, StudyColumns
from strideflow._readers.sheets.cohort import SheetRecording
from strideflow._studies.entries import (
    MEASURES_MODEL,
    UNSEEN_GROUPS,
    UNSEEN_RUNNERS,
    AnalysisEntry,
    ModelEntry,
    PaperSize,
    SampleEntry,
)
from strideflow._studies.experience.settings import (
    ExperienceSettings,
    PcaSettings,
    SpmSettings,
    StrideSettings,
)
from strideflow._studies.experience.speeds import condition_of
from strideflow._studies.spec import Context, StudySpec, need_two_labels


class Spec(StudySpec[ExperienceSettings]):
    title = "Novice versus experienced"
    paper = "Carter, Rivadulla and Preatoni"
    settings_type = ExperienceSettings
    size = PaperSize(duration_s=240, sites=6, sample_s=3.5)
    samples = SampleEntry(
        ".stride_averages:cut_stride_averages",
        StrideSettings,
        "strides",
        own_inputs=("features", "windows"),
        # Strides cut at the other foot are half a stride out of phase.
        shared_facts=("stride_site", "contact_rules"),
    )
    models = {
        "pca_svm": ModelEntry(".models:PcaSvm", PcaSettings, cheap=True, title="PCA-SVM"),
        "recommended": ModelEntry(".models:StrideForm", cheap=True),
        "stride_measures": MEASURES_MODEL,
    }
    protocols = (replace(UNSEEN_RUNNERS, limits_folds=True), UNSEEN_GROUPS)
    analysis = AnalysisEntry(
        ".analysis:compare_groups",
        {"spm": "spm.csv", "participants": "participants.csv", "groups": "work/groups.json"},
        "windows",
        SpmSettings,
    )
    study_class = ".study:Experience"

    @override
    def settled(self, settings: ExperienceSettings, context: Context) -> ExperienceSettings:
        return {**settings, "condition": condition_of(settings, context.cohort)}

    @override
    def labels(
        self, cells: dict[str, str], column: str, settings: ExperienceSettings, context: Context
    ) -> Mapping[str, Label]:
        need_two_labels(self.name, cells.values(), column, exactly=True)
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
    def fits_per_fold(self, model: str, settings: ExperienceSettings, sites: int) -> float:
        """Every combination of sites, most of them small."""
        return 2**sites / 3
