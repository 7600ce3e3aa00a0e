"""What the section of every study of measures has."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from strideflow._core.errors import listed
from strideflow._core.files import read_json
from strideflow._core.schema import subset
from strideflow._core.words import joined
from strideflow._prepare.settings import CutSettings
from strideflow._report.section_writer import METHODS, SectionWriter
from strideflow._studies.measured import facts, names
from strideflow._studies.measured.journal import Paper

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

    def warn_of_losses(self, named: Sequence[str] = ()) -> None:
        """`named` are the outcomes that the config names."""
        left_out, sheets = self.results.index.left_out, self.results.about["facts"]
        has_columns = not all(map(names.is_of_strides, named))
        in_part = [name for name in left_out if has_columns and name in sheets]
        if wholly := [name for name in left_out if name not in in_part]:
            self.section.warnings.append(f"Left out, with the reasons below: {listed(wholly)}.")
        if in_part:
            self.section.warnings.append(
                f"The signals of {listed(in_part)} are left out, with the reasons below. Their cells in "
                "the sheets still count."
            )

    def warn_of_other_sites(self, named: Sequence[str]) -> None:
        """`sites` does not change which sensor gives the strides."""
        chosen = subset(self.results.about["settings"], CutSettings)["sites"]
        noted = (recording.facts for recording in self.results.recordings)
        giving = {site for each in noted for site in facts.by_site("stride_time_s", each)}
        are_taken = not named or any(
            names.is_of_strides(name) and facts.AT not in name for name in named
        )
        if chosen and are_taken and (others := sorted(giving - set(chosen))):
            self.section.warnings.append(
                f"The stride measures come from the {joined(map(names.site_words, others))}, though `sites` "
                "does not name that. To take them from another sensor, set `stride_site`."
            )

    def describe_methods(self) -> None:
        section, folder = self.section, self.results.about["name"]
        section.fold = METHODS
        self.state_methods(self.paper["methods"])
        section.text(
            f"For a paper, `{folder}/table.csv` has the main table, `{folder}/methods.txt` this text, "
            f"and `{folder}/wide.csv` one row for each runner."
        )
