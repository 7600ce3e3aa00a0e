"""What cutting notes of a recording, beside its waveforms."""

from collections.abc import Mapping

#: The slowest rate among the sensors that strides were found with.
RATE = "rate_hz"
#: Where those sensors were. Two segments give one measure with different errors, so none are mixed.
SEGMENT = "stride_segment"
#: Ends the name of a channel that holds a sensor's size over all three axes.
RESULTANT = "r"
_AT = "@"


def at_site(measure: str, site: str) -> str:
    """The key of one site's median."""
    return f"{measure}{_AT}{site}"


def medians(measure: str, facts: Mapping[str, str | float]) -> dict[str, float]:
    """By site."""
    prefix = at_site(measure, "")
    return {key.removeprefix(prefix): float(facts[key]) for key in facts if key.startswith(prefix)}


def timed_by(site: str) -> str:
    """The key of the site whose contacts start the strides of a site's waveforms."""
    return at_site("timed_by", site)
