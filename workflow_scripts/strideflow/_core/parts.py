"""The parts of a sample that a model can be asked to do without."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from strideflow._core.body import Channel, Segment, Site
from strideflow._core.recording import sites_of
from strideflow._core.types import Array

PartKind = Literal["site", "channel", "phase", "measure"]
#: Fifths of the stride.
PHASES = tuple(f"{start}-{start + 20} %" for start in range(0, 100, 20))


class Part(NamedTuple):
    kind: PartKind
    name: str


def channel_parts(channels: list[Channel]) -> dict[Part, list[int]]:
    """Each sensor and each channel, with its positions among the channels."""
    parts = {
        Part("site", str(site)): [at for at, channel in enumerate(channels) if channel.site == site]
        for site in sites_of(channels)
    }
    return parts | {Part("channel", str(channel)): [at] for at, channel in enumerate(channels)}


def swapped(own: Array, donated: Array, positions: list[int]) -> Array:
    """A copy of (sample, position, ...) with the donors' values at those positions."""
    values = own.copy()
    values[:, positions] = donated[:, positions]
    return values


def phase_site(sites: Sequence[Site]) -> Site:
    """Phases count from this sensor's peak of acceleration. On a foot or a shank, that is its landing."""
    return min(sites, key=lambda site: (not site.is_foot, site.segment != Segment.SHANK))
