"""What the section of every study of measures has."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from strideflow._core.errors import listed
from strideflow._core.files import read_json
from strideflow._report.section_writer import METHODS, SectionWriter
from strideflow._studies.measured.journal import Paper, references_in

SettingsT = TypeVar("SettingsT", covariant=True)
#: More would not fit a journal's page.
MOST_PANELS = 24
_MOST_COLUMNS = 10


def among_panels(count: int) -> str:
    """Ends a figure's caption."""
    return f" Shown: {MOST_PANELS} of {count}." if count > MOST_PANELS else ""


class MeasuredReport(SectionWriter[SettingsT]):
    @cached_property
    def stored(self) -> Any:
        """What the analysis found."""
        return read_json(self.results.extras["outcome"])

    @property
    def paper(self) -> Paper:
        return self.stored["paper"]

    def main_table(
        self, caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]
    ) -> None:
        """It stays in view, however long. A cell that continues the one above stays blank."""
        self.section.table(caption, header, rows, folded=False, empty="")

    def main_tables(self, caption: str, second_caption: str, last: int) -> None:
        """The paper's table. If it is too wide for the page, its `last` columns stand apart."""
        header, rows, naming = self.paper["header"], self.paper["rows"], self.paper["naming"]
        if len(header) <= _MOST_COLUMNS:
            self.main_table(caption, header, rows)
            return
        self.main_table(caption, header[:-last], (row[:-last] for row in rows if any(row[:-last])))
        apart = ([*row[:naming], *row[-last:]] for row in rows)
        self.main_table(second_caption, [*header[:naming], *header[-last:]], apart)

    def warn_of_losses(self) -> None:
        if left_out := self.results.index.left_out:
            self.section.warnings.append(f"Left out, with the reasons below: {listed(left_out)}.")

    def describe_methods(self) -> None:
        section, folder = self.section, self.results.about["name"]
        section.fold = METHODS
        section.text(self.paper["methods"], METHODS)
        section.text(" ".join(references_in(self.paper["methods"])), "References")
        section.text(
            f"For a paper, `{folder}/table.csv` has the main table, `{folder}/methods.txt` this text, "
            f"and `{folder}/wide.csv` one row for each runner."
        )
