"""The force study, as the project plans it."""

from dataclasses import replace

from typing_extensions import override

from strideflow._core.errors import UnfitCohort
from strideflow._core.types import CohortRow, SheetCells, StudyColumns
from strideflow._readers.sheets.cohort import SheetRecording
from strideflow._studies.entries import (
    MEASURES_MODEL,
    UNSEEN_GROUPS,
    UNSEEN_RUNNERS,
    AnalysisEntry,
    ModelEntry,
    PaperSize,
    ProtocolEntry,
    SampleEntry,
)
from strideflow._studies.force.settings import (
    ForceSettings,
    ForceSplits,
    FourierSettings,
    StepSettings,
    StrikeSettings,
)
from strideflow._studies.spec import Context, StudySpec

_BY_PLATE = replace(
    UNSEEN_RUNNERS,
    title="unseen runners, with steps cut by the plate",
    opening="for unseen runners whose steps were cut by the plate",
    fewest_runners=3,
)
_SENSOR_CUT = ProtocolEntry(
    "unseen_runner_wearable_cut",
    "unseen runners, with steps cut by the sensors",
    "for unseen runners and without a plate to cut the steps",
    "with the steps of unseen runners cut from the sensors' own signals",
    starts_from=UNSEEN_RUNNERS.name,
    fewest_runners=_BY_PLATE.fewest_runners,
    is_like_new_run=True,
)
_BY_GROUP = replace(
    UNSEEN_GROUPS,
    opening=f"{UNSEEN_GROUPS.opening} and no plate to cut the steps",
    method=f"{UNSEEN_GROUPS.method}, with steps cut from the sensors' own signals",
    is_like_new_run=True,
)
_PUBLISHED_SENSOR_SETS = 9


class Spec(StudySpec[ForceSettings]):
    title = "Ground reaction force"
    paper = "Oliveira et al. 2022"
    settings_type = ForceSettings
    size = PaperSize(sample_s=0.4)
    samples = SampleEntry(".steps:cut_steps", StepSettings, kind=None, reads_columns=True)
    split_settings = ForceSplits
    models = {
        "fourier_pca": ModelEntry(".fourier_pca:FourierPca", FourierSettings, title="Fourier-PCA"),
        "no_sensor": ModelEntry(
            ".fourier_pca:NoSensor", FourierSettings, title="no-sensor baseline"
        ),
        "recommended": ModelEntry(".kernel:ForceKernel"),
        "stride_measures": replace(
            MEASURES_MODEL, path=".from_measures:ForceFromMeasures", cheap=False
        ),
    }
    protocols = (_BY_PLATE, _SENSOR_CUT, _BY_GROUP)
    baseline = "no_sensor"
    analysis = AnalysisEntry(
        ".statistics:compare_forces",
        {"curves": "curves.h5", "statistics": "statistics.csv", "strikes": "strikes.csv"},
        "predictions",
        StrikeSettings,
    )
    study_class = ".study:Force"
    answers_class = ".answers:ForceAnswers"

    @override
    def named_sites(self, settings: ForceSettings) -> list[str]:
        """Cutting checks the sites, and may leave a faulty microphone out of every recording."""
        return []

    @override
    def columns(
        self, recording: SheetRecording, settings: ForceSettings, context: Context
    ) -> StudyColumns:
        return {"mass_kg": recording.mass_kg, "speed_m_s": recording.speed_m_s}

    @override
    def checked_cohort(
        self, recordings: list[CohortRow], sheets: dict[str, SheetCells], settings: ForceSettings
    ) -> list[str]:
        """A recording without a plate needs no mass, and only its files can tell that."""
        if all(recording.columns["mass_kg"] is None for recording in recordings):
            raise UnfitCohort(
                "force: no recording has a `mass_kg`. Fill it in either sheet: force is modelled in "
                "body weights."
            )
        return []

    @override
    def fits_per_fold(self, model: str, settings: ForceSettings, sites: int) -> float:
        return _PUBLISHED_SENSOR_SETS
