"""What shared code asks a study before any job runs. Specs are light enough for the Snakefile."""

import inspect
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

from strideflow._core.errors import StrideflowError
from strideflow._core.schema import subset
from strideflow._core.types import CohortRow, Json, Label, SheetCells, StudyColumns, runner_count
from strideflow._core.words import counted
from strideflow._core.yaml_files import packaged
from strideflow._readers.sheets.cohort import Cohort, SheetRecording
from strideflow._studies.entries import (
    HELD_OUT,
    WINDOWS,
    AnalysisEntry,
    ModelEntry,
    PaperSize,
    ProtocolEntry,
    SampleEntry,
)
from strideflow._studies.settings import FoldSettings, SampleSettings

SettingsT = TypeVar("SettingsT", bound=SampleSettings)


def lone_classes(recordings: list[CohortRow]) -> list[str]:
    """The classes that only one runner has. Neither an amount nor a runner's own name is one."""
    if all(recording.label == recording.runner for recording in recordings):
        return []
    cases = {(recording.label, recording.runner) for recording in recordings}
    runners = Counter(label for label, _ in cases if isinstance(label, str))
    return sorted(label for label, count in runners.items() if count == 1)


def need_two_labels(
    study: str,
    labels: Iterable[Label],
    column: str,
    exactly: bool = False,
    hint: str = "",
    key: str = "label",
) -> None:
    count = len(set(labels))
    if count < 2 or (exactly and count > 2):
        raise StrideflowError(
            f"{study}: column `{column}` has {counted(count, 'different value')} in the study's "
            f"recordings, and needs {'exactly' if exactly else 'at least'} two. Fill it in, or "
            f"change `{key}` or `select`.{hint}"
        )


@dataclass(frozen=True)
class Context:
    """The rest of the project, as far as a study's checks need it."""

    cohort: Cohort
    overground: set[str]
    #: The config's folder.
    folder: Path


class StudySpec(Generic[SettingsT]):
    """A study's name is that of its folder. In `module:name` paths, a leading dot means that folder."""

    title: str
    paper = ""
    #: What it answers, for a study that `init` may suggest.
    asks = ""
    size = PaperSize()
    #: All of the study's keys, and those that shape its folds.
    settings_type: type[SettingsT]
    split_settings: type = FoldSettings
    samples: SampleEntry = WINDOWS
    #: The key that names the label's column, or its several columns.
    label_key = "label"
    #: A study without models is not split, trained or scored: its `analysis` gives its results.
    models: Mapping[str, ModelEntry] = {}
    #: The most demanding comes first: the first one that runs is quoted.
    protocols: tuple[ProtocolEntry, ...] = ()
    #: The model that an error is judged against.
    baseline: str | None = None
    analysis: AnalysisEntry | None = None
    #: Whether a runner can be tested only after being trained on.
    tests_known_runners = False

    study_class = "strideflow._studies.study:Study"
    report_class = ".report:Report"
    answers_class = "strideflow._studies.answers:LabelAnswers"
    permutation_test = "strideflow._studies.permutation:permutation_test"

    @property
    def name(self) -> str:
        return type(self).__module__.split(".")[-2]

    @property
    def presets(self) -> Json:
        """`paper`, and what `quick` changes in it."""
        return packaged(Path(inspect.getfile(type(self))).with_name("presets.yaml"))

    def full_path(self, path: str) -> str:
        return f"strideflow._studies.{self.name}{path}" if path.startswith(".") else path

    # Settings

    def settled(self, settings: SettingsT, context: Context) -> SettingsT:
        """Refuse keys that do not fit each other, and fill in what depends on the project."""
        return settings

    def check_model(self, name: str, entry: ModelEntry, settings: SettingsT) -> None:
        """Refuse a model that cannot work with these settings."""

    def named_sites(self, settings: SettingsT) -> list[str]:
        """Sites that some recording must have."""
        return list(settings["sites"]) if "sites" in settings else []

    def suggestion(self, sheets: dict[str, SheetCells], has_plate: bool) -> Json | None:
        """The keys that `init` suggests for a drafted sheet, if the study suits it."""
        return None

    # Recordings

    def labels(
        self, cells: dict[str, str], column: str, settings: SettingsT, context: Context
    ) -> Mapping[str, Label]:
        """`cells` has the label column's filled cells, by recording."""
        need_two_labels(self.name, cells.values(), column, key=self.label_key)
        return cells

    def default_test(self, names: list[str], context: Context) -> list[str] | None:
        """The holdout protocol's test recordings, where the config selects neither side."""
        return None

    def columns(
        self, recording: SheetRecording, settings: SettingsT, context: Context
    ) -> StudyColumns:
        """Further columns of the sample table."""
        return {}

    def checked_cohort(
        self, recordings: list[CohortRow], sheets: dict[str, SheetCells], settings: SettingsT
    ) -> list[str]:
        """Gives notices, or raises `UnfitCohort`. `sheets` has the recordings' cells, by name."""
        return []

    # Protocols

    def protocol(self, name: str) -> ProtocolEntry | None:
        return next((protocol for protocol in self.protocols if protocol.name == name), None)

    def unmet_need(
        self,
        protocol: str,
        settings: SettingsT,
        recordings: list[CohortRow],
        models: list[str],
    ) -> str | None:
        """Why a protocol does not apply to this project."""
        if protocol == HELD_OUT.name and not any(recording.role for recording in recordings):
            return "needs a `test` selector"
        return None

    def shortfall(
        self, protocol: ProtocolEntry, settings: SettingsT, recordings: list[CohortRow]
    ) -> str | None:
        """Why the cohort is too small for a protocol that applies."""
        if not protocol.fewest_runners:
            return None
        if runner_count(recordings) < protocol.fewest_runners:
            return f"needs {protocol.fewest_runners} runners"
        lone, labels = lone_classes(recordings), {recording.label for recording in recordings}
        return "needs two runners in each class" if lone and len(labels) - len(lone) < 2 else None

    # Cost

    def training_sets(self, family: str, settings: SettingsT, runners: int) -> int:
        """How many folds a family of protocols has."""
        return 1 if family == HELD_OUT.name else subset(settings, FoldSettings)["folds"] or runners

    def fits_per_fold(self, model: str, settings: SettingsT, sites: int) -> float:
        """For its sensor sets and its search."""
        return 1


AnySpec: TypeAlias = StudySpec[Any]
