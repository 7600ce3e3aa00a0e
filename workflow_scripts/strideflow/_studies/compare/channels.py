"""The names of the compare study's waveforms."""

from strideflow._core.body import MOTION, Channel, Quantity
from strideflow._core.words import capitalised, spoken
from strideflow._studies.measured.facts import at_site

#: Ends the name of a channel that holds a sensor's size over all three axes.
RESULTANT = "r"
#: The segment's axes, each with the name of the rotation about it.
AXES = {"forward": "roll", "left": "pitch", "up": "yaw"}
_DIRECTIONS = {"forward": "forward", "left": "leftward", "up": "upward"}


def timed_by(site: str) -> str:
    """The key of the site whose contacts start the strides of a site's waveforms."""
    return at_site("timed_by", site)


def channel_words(channel: Channel, site: str) -> str:
    """`site` is how its site is to be written."""
    _, words, unit = MOTION[channel.quantity]
    if channel.axis in AXES:
        is_acc = channel.quantity == Quantity.ACC
        words = f"{_DIRECTIONS[channel.axis]} {words}" if is_acc else f"{AXES[channel.axis]} rate"
    return f"{capitalised(spoken(site))}: {words} ({unit})"
