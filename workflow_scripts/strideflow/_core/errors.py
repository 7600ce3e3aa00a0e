"""The one exception that users see."""

import difflib
from collections.abc import Iterable


class StrideflowError(Exception):
    """Bad input. The message names the place, the cause and the remedy."""


def refuse(problems: Iterable[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    unique = list(dict.fromkeys(problems))
    if len(unique) == 1:
        raise StrideflowError(unique[0])
    if unique:
        raise StrideflowError(f"{len(unique)} problems:\n" + "\n".join(f"- {p}" for p in unique))


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    items = [str(name) for name in names]
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return (", ".join(items[:most]) or "none") + more


def nearest(word: object, choices: Iterable[object]) -> str:
    """The closing words of a message about an unknown name."""
    options = list(map(str, choices))
    close = difflib.get_close_matches(str(word), options, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {listed(options, 30)}."
