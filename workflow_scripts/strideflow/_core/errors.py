"""The exception that users see."""

import difflib
from collections.abc import Iterable

_MOST_PROBLEMS = 500
OUT_OF_MEMORY = (
    "There is not enough memory. Split long recordings into shorter files, run fewer jobs at a time, "
    "or use a machine with more."
)


class StrideflowError(Exception):
    """Bad input. The message names the place, the cause and the remedy."""


class UnfitCohort(StrideflowError):
    """The sheets show that a study cannot work. The project's other targets still can."""


def refuse(problems: Iterable[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    unique = list(dict.fromkeys(problems))
    if len(unique) == 1:
        raise StrideflowError(unique[0])
    if unique:
        lines = [f"- {problem}" for problem in unique[:_MOST_PROBLEMS]]
        rest = ["- The rest show once these are mended."] if unique[_MOST_PROBLEMS:] else []
        raise StrideflowError("\n".join([f"{len(unique)} problems:", *lines, *rest]))


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    items = [str(name) for name in names]
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return (", ".join(items[:most]) or "none") + more


def nearest(word: object, choices: Iterable[object]) -> str:
    """The closing words of a message about an unknown name."""
    options = list(map(str, choices))
    close = difflib.get_close_matches(word[:200], options, n=1) if isinstance(word, str) else []
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {listed(options, 30)}."
