"""Which recordings repeat each other. The plan needs this too."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime

from strideflow._core.cells import natural
from strideflow._core.grouping import group_by
from strideflow._core.types import SheetCells
from strideflow._studies.measured.names import level_words
from strideflow._studies.reliability.settings import RepeatSettings

#: Words that tell when a repeat came, from the earliest to the latest.
_STAGES = (
    "pre|pretest|before|baseline|start|test|first",
    "mid|during|second",
    "post|posttest|after|end|retest|third",
    "follow|followup|fourth",
)
_DATE_FORMS = [
    f"%{a}{mark}%{b}{mark}%{year}" for a, b in ("dm", "md") for mark in "/.-" for year in "Yy"
]


def _stage(name: str) -> int | None:
    word = re.match(r"[a-z]*", name.lower())
    stages = (at for at, words in enumerate(_STAGES) if word and word[0] in words.split("|"))
    return next(stages, None)


def _by_date(repeats: list[str]) -> list[str] | None:
    """None unless they are dates whose order is the same however they can be read."""
    orders = set()
    for form in _DATE_FORMS:
        with suppress(ValueError):
            days = {name: datetime.strptime(name, form) for name in repeats}
            orders.add(tuple(sorted(days, key=days.__getitem__)))
    return list(orders.pop()) if len(orders) == 1 else None


def _as_counted(repeats: list[str]) -> list[str]:
    """By their numbers, if they differ in nothing else. A day before a year does not count so."""
    forms = {re.sub(r"\d+(\.\d+)?", "0", name) for name in repeats}
    is_counted = len(forms) == 1 and not re.match(r"\d\d?[/.-]\d\d?[/.-]", repeats[0])
    return sorted(repeats, key=natural) if is_counted else _by_date(repeats) or repeats


def in_order(cells: Iterable[str]) -> list[str]:
    """As their names tell, and else as the sheet lists them. A baseline comes first in any case."""
    by_stage = group_by(dict.fromkeys(cells), _stage)
    stages = [0, None, *range(1, len(_STAGES))]
    return [name for stage in stages if stage in by_stage for name in _as_counted(by_stage[stage])]


def condition_columns(settings: RepeatSettings) -> list[str]:
    given = settings.get("condition") or []
    return [given] if isinstance(given, str) else given


def by_condition(
    settings: RepeatSettings, sheets: Mapping[str, SheetCells]
) -> dict[str, dict[str, SheetCells]]:
    """The recordings' cells, by the values of their condition. Without one, its name is empty."""
    columns = condition_columns(settings)
    found = group_by(sheets, lambda name: ", ".join(sheets[name][column] for column in columns))
    return {
        each: {name: sheets[name] for name in found[each]} for each in sorted(found, key=natural)
    }


def condition_words(condition: str, settings: RepeatSettings) -> str:
    columns = condition_columns(settings)
    return level_words(condition, columns[0]) if len(columns) == 1 else condition
