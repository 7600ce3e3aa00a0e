"""What cutting notes of a recording: each sensor's medians, under keys that say of what."""

from collections.abc import Mapping

#: The slowest rate among the sensors that strides were found with.
RATE = "rate_hz"
#: Between a measure and its site, also in a config.
AT = "@"
#: The kinds of figure: the median of the best sensors, and that of any sensor.
BEST, ANY = "", "any:"


def at_site(measure: str, site: str, kind: str = BEST) -> str:
    """The key of one site's figure."""
    return f"{kind}{measure}{AT}{site}"


def by_site(measure: str, facts: Mapping[str, str | float], kind: str = BEST) -> dict[str, float]:
    prefix = at_site(measure, "", kind)
    return {key.removeprefix(prefix): float(facts[key]) for key in facts if key.startswith(prefix)}
