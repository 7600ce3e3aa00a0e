"""Which recordings repeat each other. The plan needs this too."""

import re
from collections.abc import Iterable, Mapping

from strideflow._core.cells import natural
from strideflow._core.grouping import group_by
from strideflow._core.types import SheetCells
from strideflow._studies.measured.names import level_words
from strideflow._studies.reliability.settings import RepeatSettings

#: A repeat of such a name came before the others, wherever the alphabet puts it.
_FIRST = re.compile(r"(pre|before|baseline|test|start)(\b|_|test)(?!.*\d)", re.IGNORECASE)


def in_order(repeats: Iterable[str]) -> list[str]:
    return sorted(set(repeats), key=lambda name: (not _FIRST.match(name), natural(name)))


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
