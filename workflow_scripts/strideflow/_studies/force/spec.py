"""The force study, as the project plans it."""

from typing_extensions import override

from strideflow._core.errors import UnfitCohort
from strideflow._core.types import CohortRow, StudyColumns
from strideflow._readers.sheets.cohort import SheetRecording
from strideflow._studies.entries import UNSEEN_RUNNERS, AnalysisEntry, ModelEntry, ProtocolEntry
from strideflow._studies.force.columns import FEWEST_RUNNERS
from strideflow._studies.force.settings import (
    ForceSettings,
    ForceSplits,
    FourierSettings,
    StepSettings,
    StrikeSettings,
)
from strideflow._studies.spec import Context, StudySpec

_SENSOR_CUT = ProtocolEntry(
    "unseen_runner_wearable_cut",
    "unseen runners, with steps cut by the sensors",
    "for unseen runners and without a plate to cut the steps",
    "with the steps of unseen runners cut from the sensors' own signals",
    starts_from=UNSEEN_RUNNERS.name,
    by_runner=True,
)
_STEP_S = 0.4
_PUBLISHED_SENSOR_SETS = 9


class Spec(StudySpec[ForceSettings]):
    title = "Ground reaction force"
    paper = "Oliveira et al. 2022"
    settings_type = ForceSettings
    cut_settings = StepSettings
    split_settings = ForceSplits
    models = {
        "fourier_pca": ModelEntry(".fourier_pca:FourierPca", FourierSettings, title="Fourier-PCA"),
        "no_sensor": ModelEntry(
            ".fourier_pca:NoSensor", FourierSettings, title="no-sensor baseline"
        ),
        "recommended": ModelEntry(".kernel:ForceKernel"),
    }
    protocols = (UNSEEN_RUNNERS, _SENSOR_CUT)
    baseline = "no_sensor"
    fewest_runners = FEWEST_RUNNERS
    analysis = AnalysisEntry(
        ".analysis:compare_forces",
        {"curves": "curves.h5", "statistics": "statistics.csv", "strikes": "strikes.csv"},
        "predictions",
        StrikeSettings,
    )
    cutter = ".steps:cut_steps"
    study_class = ".study:Force"
    answers_class = ".answers:ForceAnswers"
    cuts_with_columns = True
    stores_windows = False
    needs_every_site = False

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
    def checked_cohort(self, recordings: list[CohortRow], settings: ForceSettings) -> list[str]:
        """A recording without a plate needs no mass, and only its files can tell that."""
        if all(recording.columns["mass_kg"] is None for recording in recordings):
            raise UnfitCohort(
                "force: no recording has a `mass_kg`. Fill it in either sheet: force is modelled in "
                "body weights."
            )
        return []

    @override
    def validated_protocol(self, headline_protocol: str) -> str:
        return _SENSOR_CUT.name

    @override
    def samples_in(self, duration_s: float, settings: ForceSettings, view: str) -> float:
        return duration_s / _STEP_S + 1

    @override
    def fits_per_fold(self, model: str, settings: ForceSettings, sites: int) -> float:
        return _PUBLISHED_SENSOR_SETS
