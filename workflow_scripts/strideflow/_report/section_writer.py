"""What every study's section has, whether or not the study fits models."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Generic, TypeVar

from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.types import CohortRow
from strideflow._evaluation.confounds import find_confounds
from strideflow._prepare.index import MISNAMED
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.references import references_in
from strideflow._report.results import SampledResults
from strideflow._report.section import Section

SettingsT = TypeVar("SettingsT", covariant=True)
#: The headings that detail is folded under.
MORE_RESULTS, METHODS = "More results", "Methods"


class SectionWriter(ABC, Generic[SettingsT]):
    def __init__(self, results: SampledResults[SettingsT], folder: Path) -> None:
        """Figures are also saved in `folder`."""
        self.results, self.settings, about = results, results.settings, results.about
        self.section = IllustratedSection(about["name"], about["title"], about["simulated"], folder)
        self.section.warnings += about["notices"]

    @abstractmethod
    def written(self) -> Section:
        """The whole section."""

    def state_methods(self, paragraph: str) -> None:
        """With the sources that it cites."""
        self.section.references = references_in(paragraph)
        self.section.text(paragraph, METHODS)
        self.section.text(" ".join(self.section.references), "References")

    def check_confounds(
        self,
        column: str,
        risk: str,
        recordings: Mapping[str, CohortRow] | None = None,
        ignored: Collection[str] = (),
    ) -> None:
        """`risk` ends each warning, with `{other}` for the other column, unless that is `ignored`.

        `recordings` have the column's cells as their labels, if the study's own have not.
        """
        about = self.results.about
        facts = {
            name: {key: cell for key, cell in cells.items() if key not in ignored}
            for name, cells in about["facts"].items()
        }
        labelled = recordings or self.results.index.recordings
        confounds = find_confounds(labelled, facts, column, about["seed"], risk)
        self.section.warnings += confounds.warnings
        if confounds.unchecked:
            self.section.text(f"Not checked for confounding: {'; '.join(confounds.unchecked)}.")

    def _list_by_reason(self, caption: str, reasons: dict[str, str]) -> None:
        names_by_reason = group_by(reasons, reasons.__getitem__)
        rows = [(reason, ", ".join(names)) for reason, names in names_by_reason.items()]
        self.section.table(caption, ("Reason", "Recordings"), rows)

    def list_exceptions(self) -> None:
        index = self.results.index
        self.section.fold = "Recordings left out, and notices"
        self._list_by_reason("Recordings left out", index.left_out)
        recordings = index.recordings.items()
        notes = {name: " ".join(row.notes) for name, row in recordings if row.notes}
        self._list_by_reason("Notices", notes)
        for fate, reasons in (("Left out", index.left_out), ("Kept", notes)):
            if names := [name for name, reason in reasons.items() if MISNAMED in reason]:
                self.section.warnings.append(
                    f"{fate}, with a sensor whose signal contradicts its name: {listed(names)}. "
                    "quality.csv says how to mend the sheet."
                )
