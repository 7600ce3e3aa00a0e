"""The recordings of a project: their files, their runner and what the sheets say about them."""

from dataclasses import dataclass, field

from strideflow._core.cells import number, spaced
from strideflow._core.errors import StrideflowError, listed, nearest
from strideflow._core.schema import Selector
from strideflow._core.text import column_key, tidy
from strideflow._core.types import SheetCells
from strideflow._readers.settings import FileRow
from strideflow._readers.sheets.headings import measure_of, plain

IDS = ("recording", "runner")


@dataclass
class SheetRecording:
    """One recording. `files` is all that reading it depends on; `facts` is the rest."""

    name: str
    runner: str
    place: str
    files: list[FileRow] = field(default_factory=list)
    facts: SheetCells = field(default_factory=dict)
    #: With its rows, in a sheet of new runs. A project's sheet is refused instead.
    problems: list[str] = field(default_factory=list)

    @property
    def mass_kg(self) -> float | None:
        return number(self.facts.get("mass_kg", ""))

    @property
    def is_overground(self) -> bool:
        """Unless the config says which are."""
        return self.facts.get("surface", "").lower() == "overground"

    @property
    def speed_m_s(self) -> float | None:
        return number(self.facts.get("speed_m_s", ""))


@dataclass
class Cohort:
    recordings: dict[str, SheetRecording]
    columns: list[str]
    notices: list[str]
    #: Columns with times that a workbook shows as `h:mm`, and that read like `m:ss`.
    hour_columns: set[str] = field(default_factory=set)

    def column(self, name: str, key: str) -> str:
        """The sheets' column that the config key `key` names."""
        wanted = column_key(name)
        measure = measure_of(wanted)
        spellings = [wanted, measure.column] if measure and measure.is_same else [wanted]
        spellings += [column for column in self.columns if plain(column) == plain(wanted)]
        for spelling in spellings:
            if spelling in self.columns:
                return spelling
        raise StrideflowError(
            f"Config: `{key}` needs the column {name!r}, which is in neither sheet. "
            f"Add it, or change `{key}`. {nearest(name, self.columns)}"
        )

    def refuse_hours(self, column: str, study: str) -> None:
        """For a column that is read as an amount."""
        if column in self.hour_columns:
            raise StrideflowError(
                f"{study}: the workbook shows `{column}` as hours and minutes, such as 1:35, which "
                "could as well be minutes and seconds. Format those cells as h:mm:ss, or give seconds."
            )

    def selected(self, selector: Selector, key: str, among: list[str] | None = None) -> list[str]:
        """The recordings that match every column of a selector, in any of its values."""
        names = list(self.recordings) if among is None else among
        for given, wanted in selector.items():
            column = self.column(given, key)
            cells = {each.facts.get(column, "") for each in self.recordings.values()} - {""}
            matched: set[str] = set()
            for value in wanted if isinstance(wanted, list) else [wanted]:
                matching = {cell for cell in cells if _matches(cell, value, column in IDS)}
                if not matching:
                    raise StrideflowError(
                        f"Config: `{key}` selects no recording with {column} = {value!r} (the "
                        f"sheets have: {listed(sorted(cells))}). Correct it; put ids in quotes."
                    )
                matched |= matching
            names = [name for name in names if self.recordings[name].facts.get(column) in matched]
        if not names:
            raise StrideflowError(
                f"Config: `{key}` selects no recording; none meets all of {selector}. Loosen it."
            )
        return names


def _matches(cell: str, value: object, is_id: bool) -> bool:
    if is_id:
        return cell == spaced(tidy(str(value)))
    if isinstance(value, bool):
        return cell.lower() in (("true", "yes", "on") if value else ("false", "no", "off"))
    as_number = number(cell)
    # Snakemake hands on a date with a time as `2024-03-02 10:00:00`, however it was written.
    return spaced(tidy(str(value))).lower() in (cell.lower(), cell.replace("T", " ", 1)) or (
        as_number is not None and as_number == number(str(value))
    )


def spelling_clashes(values: set[str], column: str, place: object) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for value in sorted(values):
        spellings.setdefault(value.casefold(), []).append(value)
    return [
        f"{place}: column `{column}` has {' and '.join(map(repr, same))}, which differ only in "
        "letter case. Spell them alike if they are the same, or clearly apart if not."
        for same in spellings.values()
        if len(same) > 1
    ]
