"""What every study's section has: a verdict, warnings, results, methods and exclusions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Generic, TypeAlias, TypeVar, cast

from strideflow._core.grouping import group_by
from strideflow._core.predictions import PERIODICITY, column, key_of
from strideflow._core.types import Record
from strideflow._evaluation.confounds import find_confounds
from strideflow._gait.periodicity import aperiodic_warning
from strideflow._prepare.index import idle_share
from strideflow._report import finding, methods, networks, overview
from strideflow._report.published import Published, beside
from strideflow._report.results import StudyResults
from strideflow._report.section import Section, percent

SettingsT = TypeVar("SettingsT", covariant=True)
#: In what, the paper's way, and ours.
Departure: TypeAlias = tuple[str, str, str]
_FRAMEWORK = (
    "Network library",
    "Keras",
    "PyTorch, with its own constants in Adam and batch normalisation",
)
#: With fewer labels than this per runner, a label is much the same as the runner's name.
_FEW_LABELS_PER_RUNNER = 1.25
_NOTABLE_IDLE_SHARE = 0.005


class StudyReport(ABC, Generic[SettingsT]):
    #: The paper's runners and sensors, in a few words.
    published_source = ""

    def __init__(self, results: StudyResults[SettingsT], folder: Path) -> None:
        """Figures are also saved in `folder`."""
        folder.mkdir(parents=True, exist_ok=True)
        self.results, self.settings, about = results, results.settings, results.about
        self.section = Section(about["name"], about["title"], about["simulated"], folder)

    @abstractmethod
    def task(self) -> str:
        """What the model did, in the past tense, for the finding."""

    @abstractmethod
    def method(self) -> Iterator[str]:
        """The study's own sentences for the methods paragraph."""

    def describe(self) -> None:
        """Add the study's own tables and figures to `section`."""

    def departures(self) -> Iterable[Departure]:
        """Those that no key shows."""
        return ()

    def published(self) -> Iterable[Published]:
        return ()

    def _check_labels(self, column: str) -> None:
        """Warn of whatever else could explain a model's success."""
        section, about, recordings = (
            self.section,
            self.results.about,
            self.results.index["recordings"],
        )
        confounds = find_confounds(recordings, about["facts"], column, about["seed"])
        section.warnings += confounds.warnings
        if confounds.unchecked:
            section.text(f"Not checked for confounding: {'; '.join(confounds.unchecked)}.")
        cases = {(recording["runner"], recording["label"]) for recording in recordings.values()}
        runners = {runner for runner, _ in cases}
        lenient = [name for name, words in about["protocols"].items() if words["sees_test_runners"]]
        if lenient and len(cases) < _FEW_LABELS_PER_RUNNER * len(runners):
            section.warnings.append(
                f"Nearly every runner has just one `{column}`, so recognising the runner is enough to "
                f"score well under {', '.join(lenient)}. Only unseen_runner shows whether `{column}` "
                "itself is detected."
            )

    def _check_running(self) -> None:
        share = idle_share(self.results.index)
        # Studies without that key cut only running strides or steps.
        if share >= _NOTABLE_IDLE_SHARE and "running_only" in cast(Record, self.settings):
            self.section.warnings.append(
                f"{percent(share)} of the time in this study's windows is walking or standing. "
                "`running_only: true` leaves that out of treadmill trials."
            )

    def _check_periodicity(self) -> None:
        results = self.results
        rows = results.rows.get(results.key("recommended", results.about["protocol"]))
        if rows and PERIODICITY in rows[0]:
            warning = aperiodic_warning(column(rows, PERIODICITY), "the test windows")
            if warning:
                self.section.warnings.append(
                    f"{warning} predictions.csv has each one's `periodicity`."
                )

    def _list_by_reason(self, caption: str, reasons: dict[str, str]) -> None:
        names_by_reason = group_by(reasons, reasons.__getitem__)
        rows = [(reason, ", ".join(names)) for reason, names in names_by_reason.items()]
        self.section.table(caption, ("Reason", "Recordings"), rows)

    def written(self) -> Section:
        results, section, about = self.results, self.section, self.results.about
        if about["label_column"]:
            self._check_labels(about["label_column"])
        self._check_running()
        self._check_periodicity()
        networks.warn_of_undertraining(section, results)
        if head := results.scores["headline"]:
            opening = about["protocols"][head["protocol"]]["opening"]
            is_own = head["model"] in about["own_models"]
            section.sentence = finding.sentence(
                head, opening, self.task(), section.simulated, is_own
            )
            if key_of(head) in results.undertrained:
                section.sentence += " That network is undertrained."
            overview.models_compared(section, results, head)
            overview.paired_differences(section, results, head)
        self.describe()
        networks.describe(section, results)
        beside(section, about["paper"], self.published(), self.published_source)
        trained = {row["model"] for row in results.predictions.trainings}
        framework = [_FRAMEWORK] if trained - set(about["own_models"]) else []
        section.text(methods.paragraph(results, self.method()), "Methods")
        section.table(
            f"Departures from {about['paper']}",
            ("Setting", "The paper, or its preset", "Used"),
            [*about["departures"], *self.departures(), *framework],
        )
        self._list_by_reason("Recordings left out", results.index["left_out"])
        recordings = results.index["recordings"].items()
        notes = {name: " ".join(row["notes"]) for name, row in recordings if row["notes"]}
        self._list_by_reason("Notices", notes)
        return section
