"""The names of outcomes: `contact_time_s`, `contact_time_s@sacrum`, or a column of the sheets.

The plan reads this too, so the measures' declarations, which need NumPy, load only when asked for.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from strideflow._core.body import PLATE, Segment, Site
from strideflow._core.cells import number, number_or_duration
from strideflow._core.errors import StrideflowError, nearest
from strideflow._core.types import SheetCells
from strideflow._core.words import Named, spoken, words_and_unit
from strideflow._studies.measured.facts import AT

if TYPE_CHECKING:
    from strideflow._gait.measures.measure import Measure

#: Before a column of the sheets that is named like a measure, as in recordings.csv.
OF_THE_SHEET = "sheet_"


def _declared() -> Mapping[str, "Measure"]:
    from strideflow._gait.measures.declared import MEASURES

    return MEASURES


def parts_of(name: str) -> tuple[str, str]:
    """Its measure, and its site or nothing."""
    measure, _, site = name.partition(AT)
    return measure, site


def is_of_strides(name: str) -> bool:
    return parts_of(name)[0] in _declared()


def as_site(name: str) -> Site:
    return PLATE if name == Segment.PLATE else Site(name)


def sites_meant(name: str, sites: Iterable[str]) -> list[Site]:
    """The site of that name. Failing that, a segment's name means all of its sites."""
    known = list(map(Site, sites))
    named = [site for site in known if site == as_site(name)]
    return named or [site for site in known if site.segment == name]


def site_words(site: str) -> str:
    return "force plate" if as_site(site) == PLATE else spoken(site)


def named(name: str) -> Named:
    if not is_of_strides(name):
        return words_and_unit(name)
    measure, site = parts_of(name)
    words, unit = _declared()[measure].name
    return Named(f"{words} at the {site_words(site)}" if site else words, unit)


def level_words(level: str, column: str) -> str:
    """A bare number says nothing without its unit, or else its column."""
    if number(level) is None:
        return level
    name = words_and_unit(column)
    return name.with_unit(level) if name.unit else f"{name.words} {level}"


def is_shown_at(measure: str, site: str) -> bool:
    return _declared()[measure].is_shown_at(as_site(site))


def check_site(name: str, key: str) -> None:
    """Of a stride measure."""
    measure, site = parts_of(name)
    if AT in name and not is_shown_at(measure, site):
        raise StrideflowError(
            f"Config: `{key}` has {name!r}, but a sensor at {site!r} cannot give `{measure}`. "
            "Correct the site; docs/strides.md lists where each measure comes from."
        )


def unknown(name: str, key: str, columns: Iterable[str]) -> StrideflowError:
    return StrideflowError(
        f"Config: `{key}` has {name!r}, which is neither a stride measure nor a column of the "
        f"sheets. {nearest(name, [*_declared(), *columns])}"
    )


def column_of(name: str) -> str:
    """The sheets' column, for a name that is not of strides."""
    bare = name.removeprefix(OF_THE_SHEET)
    return bare if is_of_strides(bare) else name


def sheet_values(name: str, sheets: Mapping[str, SheetCells]) -> dict[str, float]:
    """By each recording whose cell is filled. A time counts in seconds."""
    column = column_of(name)
    filled = {recording: cells[column] for recording, cells in sheets.items() if column in cells}
    return {recording: number_or_duration(cell) for recording, cell in filled.items()}
