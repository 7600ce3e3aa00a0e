"""What the plan checks for every study of measures."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from typing_extensions import override

from strideflow._core.body import PLATE
from strideflow._core.cells import number_or_duration
from strideflow._core.errors import StrideflowError, UnfitCohort, refuse
from strideflow._core.types import SheetCells
from strideflow._core.words import counted
from strideflow._readers.sheets.cohort import Cohort
from strideflow._studies.measured import names
from strideflow._studies.settings import SampleSettings
from strideflow._studies.spec import StudySpec

SettingsT = TypeVar("SettingsT", bound=SampleSettings)
#: The files for a paper, which each of these studies writes beside its own.
PAPER_FILES = {
    "table": "table.csv",
    "methods": "methods.txt",
    "wide": "wide.csv",
    "outcome": "work/outcome.json",
}
#: Columns of these names tell repeats apart, and not conditions.
_REPEAT_COLUMNS = ("visit", "session", "day", "week", "trial", "run", "repeat", "repetition", "rep")
#: Unless their values say that something was done in between.
_AROUND_A_CHANGE = {"pre", "post", "before", "after"}
#: A column with more values is rather an amount, such as each runner's own speed, than a condition.
MOST_LEVELS = 8


def varying_columns(sheets: Mapping[str, SheetCells]) -> list[str]:
    """Those that all recordings have, with a few values."""
    shared = (
        key for key in next(iter(sheets.values())) if all(key in each for each in sheets.values())
    )
    counts = {column: len({cells[column] for cells in sheets.values()}) for column in shared}
    others = ("recording", "runner", "date", "time")
    return [key for key, count in counts.items() if 1 < count <= MOST_LEVELS and key not in others]


def is_a_repeat(column: str, sheets: Mapping[str, SheetCells]) -> bool:
    levels = {cells[column].lower() for cells in sheets.values()}
    return "retest" in levels or (column in _REPEAT_COLUMNS and not levels & _AROUND_A_CHANGE)


def refuse_design(problems: Iterable[str]) -> None:
    """The project's other targets can still run."""
    try:
        refuse(problems)
    except StrideflowError as error:
        raise UnfitCohort(str(error)) from None


def _is_number(cell: str) -> bool:
    try:
        number_or_duration(cell)
    except ValueError:
        return False
    return True


class MeasuredSpec(StudySpec[SettingsT]):
    @override
    def named_sites(self, settings: SettingsT) -> list[str]:
        return [site for site in super().named_sites(settings) if site != PLATE]

    def columns_named(self, given: str | list[str], key: str, cohort: Cohort) -> list[str]:
        """As the sheets spell them."""
        key = f"studies.{self.name}.{key}"
        wanted = [given] if isinstance(given, str) else given
        return list(dict.fromkeys(cohort.column(name, key) for name in wanted))

    def outcome_named(self, name: str, key: str, cohort: Cohort) -> str:
        """A stride measure comes before a column of its name."""
        key = f"studies.{self.name}.{key}"
        if names.is_of_strides(name):
            names.check_site(name, key)
            return name
        try:
            column = cohort.column(names.column_of(name), key)
        except StrideflowError:
            raise names.unknown(name, key, cohort.columns) from None
        cohort.refuse_hours(column, self.name)
        return names.OF_THE_SHEET + column if names.is_of_strides(column) else column

    def outcomes_named(self, given: Iterable[str], key: str, cohort: Cohort) -> list[str]:
        return list(dict.fromkeys(self.outcome_named(name, key, cohort) for name in given))

    def number_problems(self, wanted: list[str], sheets: Mapping[str, SheetCells]) -> Iterator[str]:
        """Of those `wanted` that are columns of the sheets."""
        for column in (names.column_of(name) for name in wanted if not names.is_of_strides(name)):
            filled = {name: cells[column] for name, cells in sheets.items() if column in cells}
            if texts := [name for name, cell in filled.items() if not _is_number(cell)]:
                yield (
                    f"{self.name}: column `{column}` must hold numbers, but has text in "
                    f"{counted(len(texts), 'cell')}, such as {filled[texts[0]]!r} for recording "
                    f"{texts[0]!r}. Write a number without its unit, or leave the cell empty."
                )
            elif len(set(map(number_or_duration, filled.values()))) < 2:
                state = "has the same value in" if filled else "is empty in"
                yield (
                    f"{self.name}: column `{column}` {state} all of the study's recordings, so nothing "
                    "can be estimated from it. Fill it in, or take it out of the study's keys."
                )

    def name_notices(self, wanted: list[str], sheets: Mapping[str, SheetCells]) -> Iterator[str]:
        for name in filter(names.is_of_strides, wanted):
            if any(name in cells for cells in sheets.values()):
                yield (
                    f"`{name}` is taken from the sensors. For the sheets' column of that name, write "
                    f"`{names.OF_THE_SHEET}{name}`."
                )
