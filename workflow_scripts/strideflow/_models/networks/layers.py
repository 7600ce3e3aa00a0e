"""What the one-dimensional networks share."""

_FEWEST_UNITS = 4


def sized(units: int, width: float) -> int:
    """A published number of filters or units, at the network's `width`."""
    return max(_FEWEST_UNITS, round(units * width))
