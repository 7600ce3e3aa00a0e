"""The identification study, as the project plans it."""

from collections import Counter
from dataclasses import replace

from typing_extensions import override

from strideflow._core.text import column_key
from strideflow._core.types import CohortRow, StudyColumns, runner_count
from strideflow._readers.sheets.cohort import SheetRecording
from strideflow._studies.entries import (
    HELD_OUT,
    KNOWN_RUNNERS,
    MEASURES_MODEL,
    RESNETS,
    STRIDE_WINDOW_S,
    UNSEEN_GROUPS,
    UNSEEN_RUNNERS,
    ModelEntry,
    ProtocolEntry,
)
from strideflow._studies.identification.curve import MOST_VISITS, curve_sizes
from strideflow._studies.identification.settings import IdentificationSettings, IdentificationSplits
from strideflow._studies.spec import Context
from strideflow._studies.window_spec import SpectrogramStudySpec

#: Only `recommended` can compare runners that it has never seen. That needs runners to learn from
#: and runners to test on, in each of two folds.
_FEWEST_TO_VERIFY = 8
_VERIFICATION = replace(
    UNSEEN_RUNNERS, permutable=False, fewest_runners=0, verifies_with="recommended"
)
#: Blocks of the training recordings are only the fallback for a project without a test set.
_BLOCKS = replace(KNOWN_RUNNERS, permutable=True, gives_way_to=HELD_OUT.name)
_VISITS = ProtocolEntry(
    "visits",
    "held-out recordings, by visits",
    HELD_OUT.opening,
    "with one, two and three visits per runner",
)
_CURVE = ProtocolEntry(
    "runner_curve",
    "held-out recordings, by cohort size",
    HELD_OUT.opening,
    "on cohorts of growing size",
)


def _runners_with_several_visits(recordings: list[CohortRow]) -> int:
    trained = [recording for recording in recordings if recording.role == "train"]
    visits = {(recording.runner, recording.columns["visit"]) for recording in trained}
    return sum(count > 1 for count in Counter(runner for runner, _ in visits).values())


class Spec(SpectrogramStudySpec[IdentificationSettings]):
    title = "Runner identification"
    paper = "Mayerhofer et al. 2025"
    settings_type = IdentificationSettings
    split_settings = IdentificationSplits
    models = {
        **RESNETS,
        "recommended": ModelEntry(
            ".identity:Identity",
            cheap=True,
            describes_alone=True,
            final_cost=3,
            shortest_window_s=STRIDE_WINDOW_S,
        ),
        "stride_measures": MEASURES_MODEL,
    }
    protocols = (HELD_OUT, UNSEEN_GROUPS, _BLOCKS, _VISITS, _CURVE, _VERIFICATION)
    study_class = ".study:Identification"
    answers_class = ".answers:IdentityAnswers"
    permutation_test = ".study:renaming_test"
    tests_known_runners = True

    @override
    def default_test(self, names: list[str], context: Context) -> list[str] | None:
        overground = [name for name in names if name in context.overground]
        return overground if 0 < len(overground) < len(names) else None

    @override
    def columns(
        self, recording: SheetRecording, settings: IdentificationSettings, context: Context
    ) -> StudyColumns:
        return {"visit": recording.facts.get(column_key(settings["visit_column"]), "")}

    @override
    def unmet_need(
        self,
        protocol: str,
        settings: IdentificationSettings,
        recordings: list[CohortRow],
        models: list[str],
    ) -> str | None:
        tested = {recording.runner for recording in recordings if recording.role == "test"}
        if not tested and protocol != KNOWN_RUNNERS.name:
            return "needs a `test` selector or overground recordings"
        if protocol == _VISITS.name and _runners_with_several_visits(recordings) < 2:
            return f"needs two runners with several values of `{settings['visit_column']}`"
        if protocol == _VERIFICATION.name and "recommended" not in models:
            return "needs the `recommended` model"
        return None

    @override
    def shortfall(
        self,
        protocol: ProtocolEntry,
        settings: IdentificationSettings,
        recordings: list[CohortRow],
    ) -> str | None:
        if runner_count(recordings) < 2:
            return "needs two runners to tell apart"
        needed = _FEWEST_TO_VERIFY * settings["folds"] // 2
        tested = [recording for recording in recordings if recording.role == "test"]
        if protocol.name == _VERIFICATION.name and runner_count(tested) < needed:
            return f"needs at least {needed} runners with test recordings"
        return None

    @override
    def training_sets(self, family: str, settings: IdentificationSettings, runners: int) -> int:
        if family == _VISITS.name:
            return MOST_VISITS
        if family == _CURVE.name:
            sizes = curve_sizes(runners, settings["runner_step"], settings["curve_points"])
            return len(sizes) * len(settings["curve_data_percent"])
        return super().training_sets(family, settings, runners)
