"""The section of a study that fits models: a verdict, warnings, results and methods."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from typing_extensions import override

from strideflow._core.predictions import PERIODICITY, column, key_of
from strideflow._evaluation.confounds import MODEL_RISK
from strideflow._evaluation.rows import Headline
from strideflow._gait.activity.periodicity import aperiodic_warning
from strideflow._gait.findings import NOT_RUNNING
from strideflow._prepare.index import idle_share
from strideflow._report import examples, explanation, finding, methods, networks, overview
from strideflow._report.published import BESIDE_THE_PAPER, Published, beside
from strideflow._report.results import StudyResults
from strideflow._report.section import Section, percent
from strideflow._report.section_writer import METHODS, MORE_RESULTS, SectionWriter, SettingsT

#: In what, the paper's way, and ours.
Departure: TypeAlias = tuple[str, str, str]
_PYTORCH = "PyTorch, with its own constants in Adam and batch normalisation"
_FRAMEWORK = ("Network library", "Keras", _PYTORCH)
#: With fewer labels than this per runner, a label is much the same as the runner's name.
_FEW_LABELS_PER_RUNNER = 1.25
_NOTABLE_IDLE_SHARE = 0.005


class StudyReport(SectionWriter[SettingsT]):
    results: StudyResults[SettingsT]
    #: The paper's runners and sensors, in a few words.
    published_source = ""

    @abstractmethod
    def task(self) -> str:
        """What the model did, in the past tense, for the finding."""

    @abstractmethod
    def method(self) -> Iterator[str]:
        """The study's own sentences for the methods paragraph."""

    def describe(self) -> None:
        """Add the study's own tables and figures to `section`."""

    def show_example(self) -> None:
        """Add a figure of what the models read."""
        examples.windows_figure(self.section, self.results)
        if self.results.about["reads_spectrograms"]:
            self.section.fold = "Spectrograms"
            examples.spectrograms_figure(self.section, self.results)

    def departures(self) -> Iterable[Departure]:
        """Those that no key shows."""
        return ()

    def published(self) -> Iterable[Published]:
        return ()

    def _check_labels(self, column: str) -> None:
        """Warn of whatever else could explain a model's success."""
        about, recordings = self.results.about, self.results.recordings
        self.check_confounds(column, MODEL_RISK)
        cases = {(recording.runner, recording.label) for recording in recordings}
        runners = {runner for runner, _ in cases}
        lenient = [one["title"] for one in about["protocols"].values() if one["sees_test_runners"]]
        if lenient and len(cases) < _FEW_LABELS_PER_RUNNER * len(runners):
            self.section.warnings.append(
                f"Nearly every runner has just one `{column}`, so recognising the runner is enough to "
                f"score well on {'; '.join(lenient)}. Only unseen runners show whether `{column}` "
                "itself is detected."
            )

    def _check_running(self) -> None:
        share = idle_share(self.results.index)
        # Studies without that key cut only running strides or steps.
        if share >= _NOTABLE_IDLE_SHARE and "running_only" in self.results.about["settings"]:
            self.section.warnings.append(
                f"{percent(share)} of the time in this study's windows is {NOT_RUNNING}. "
                "`running_only: true` leaves that out of treadmill trials."
            )

    def _check_periodicity(self) -> None:
        results = self.results
        rows = results.rows.get(results.key("recommended", results.about["protocol"]))
        if rows and PERIODICITY in rows[0]:
            warning = aperiodic_warning(column(rows, PERIODICITY), "the test windows")
            if warning:
                hint = "predictions.csv has each one's `periodicity`."
                self.section.warnings.append(f"{warning} {hint}")

    def _state_finding(self, tabulated: Headline) -> None:
        """It quotes what `predict` quotes, so that the two never disagree."""
        results, section, about = self.results, self.section, self.results.about
        head = results.scores["for_new_runs"] or tabulated
        model = f"the {results.named(head['model'])} model"
        if head["model"] in about["own_models"]:
            model = f"the lab's own model {head['model']}"
        openings = {name: protocol["opening"] for name, protocol in about["protocols"].items()}
        column, claim = about["label_column"] or "", f"{model} {self.task()}"
        opening = openings[head["protocol"]]
        section.sentence = finding.sentence(head, opening, claim, section.simulated, column)
        if head["protocol"] != tabulated["protocol"]:
            section.sentence += (
                f" {finding.aside(tabulated, openings[tabulated['protocol']], column)}"
            )
        if key_of(head) in results.undertrained:
            section.sentence += " That network is undertrained."
        section.gauge = finding.gauge(head, column)

    def _state_methods(self) -> None:
        results, about = self.results, self.results.about
        trained = {row["model"] for row in results.predictions.trainings}
        framework = [_FRAMEWORK] if trained - set(about["own_models"]) else []
        sentences = [*self.method(), *explanation.methods(results)]
        self.state_methods(methods.paragraph(results, sentences))
        header = ("Setting", "The paper, or its preset", "Used")
        departures = [*about["departures"], *self.departures(), *framework]
        self.section.table(f"Departures from {about['paper']}", header, departures)

    @override
    def written(self) -> Section:
        results, section, about = self.results, self.section, self.results.about
        head = results.scores["headline"]
        if head:
            self._state_finding(head)
            overview.models_compared(section, results, head)
            explanation.against_the_measures(section, results, head)
            overview.groups_left_out(section, results, head)
        self.show_example()
        section.fold = explanation.WHY_IT_WORKS
        explanation.importance(section, results)
        if head:
            explanation.chosen_measures(section, results, head)
        section.fold = MORE_RESULTS
        if about["label_column"]:
            self._check_labels(about["label_column"])
        self._check_running()
        self._check_periodicity()
        networks.warn_of_undertraining(section, results)
        if head:
            overview.per_runner_figure(section, results, head)
            overview.paired_differences(section, results, head, results.scores["comparisons"])
        self.describe()
        section.fold = "How the networks learned"
        networks.describe(section, results)
        section.fold = BESIDE_THE_PAPER
        beside(section, about["paper"], self.published(), self.published_source)
        section.fold = METHODS
        self._state_methods()
        self.list_exceptions()
        return section
