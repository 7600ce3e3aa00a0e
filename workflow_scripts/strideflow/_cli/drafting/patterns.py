"""Paths whose structure is given: by a pattern of the user's, or by Motion-BIDS."""

import re
from pathlib import Path

from strideflow._cli.drafting import sites
from strideflow._cli.drafting.fields import RUNNER, speed_field
from strideflow._cli.drafting.structure import Guess
from strideflow._core.errors import StrideflowError
from strideflow._readers.formats.companions import bids_entities

EXAMPLE = '"{runner}/{shoe}_{site}.csv"'
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}|(\*)")
_MOST_PLACEHOLDERS = 10
_RESERVED = ("file", "recording")


def compiled(pattern: str) -> re.Pattern[str]:
    """`{name}` and `*` each stand for text within one folder or file name."""
    found = list(_PLACEHOLDER.finditer(pattern))
    names = [each[1] for each in found if not each[2]]
    are_columns = all(name.isidentifier() and name not in _RESERVED for name in names)
    if RUNNER not in names or not are_columns or len(found) > _MOST_PLACEHOLDERS:
        raise StrideflowError(
            f"--pattern {pattern!r} needs {{runner}}, and at most {_MOST_PLACEHOLDERS} placeholders, "
            f"each `*` or the name of a condition or `site`. An example is {EXAMPLE}."
        )
    parts, end = [], 0
    for at, each in enumerate(found):
        parts.append(re.escape(pattern[end : each.start()].replace("\\", "/")))
        if each[2]:
            parts.append("[^/]*")
        elif any(earlier[1] == each[1] for earlier in found[:at]):
            parts.append(f"(?P={each[1]})")
        else:
            parts.append(f"(?P<{each[1]}>[^/]+?)")
        end = each.end()
    return re.compile("".join(parts) + re.escape(pattern[end:].replace("\\", "/")))


def by_pattern(pattern: re.Pattern[str], relative: Path) -> Guess | None:
    found = pattern.fullmatch(relative.as_posix())
    if found is None:
        return None
    conditions = found.groupdict()
    runner, text = conditions.pop(RUNNER), conditions.pop("site", "")
    guess = Guess(runner, "_".join([runner, *conditions.values()]), text, conditions=conditions)
    whole = (0, len(text))
    if sites.find_address(text) == whole:
        guess.site, guess.address = "", text
    elif (
        place := sites.find_part(text, True) or sites.find_side(text, True)
    ) and place.span == whole:
        guess.site = place.site
    for name in ("speed", "speed_m_s"):
        if speed := speed_field(conditions.get(name, "")):
            conditions["speed_m_s"] = speed[0].value
    return guess


def by_bids(path: Path) -> Guess:
    """Tracking systems that ran together differ only in `tracksys`."""
    entities = bids_entities(path)
    entities.pop("tracksys", None)
    recording = "_".join(f"{key}-{label}" for key, label in entities.items())
    runner = f"sub-{entities.pop('sub')}"
    conditions = {"visit" if key == "ses" else key: label for key, label in entities.items()}
    return Guess(runner, recording, conditions=conditions)
