"""Signals in memory: what readers produce and everything else consumes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from strideflow._core.body import MOTION, PLATE, Channel, Quantity, Site
from strideflow._core.types import Array, Span

GRAVITY = 9.80665


@dataclass
class Piece:
    """Evenly spaced samples without a gap, as (axis, sample)."""

    start_s: float
    values: Array


@dataclass
class Stream:
    """One quantity at one site, on its own clock."""

    site: Site
    quantity: Quantity
    rate_hz: float | None
    pieces: list[Piece]
    rows: int = 0
    gravity_free: bool = False
    #: Which of the recording's files holds it. Only streams of one file surely share a clock.
    file_number: int = 0
    #: A force that an insole estimates from pressure.
    from_insole: bool = False
    #: Acceleration that the file had with Apple's sign.
    sign_was_reversed: bool = False

    @property
    def rate(self) -> float:
        """The rate, for code that runs after a missing one has been refused."""
        assert self.rate_hz is not None
        return self.rate_hz

    @property
    def channels(self) -> list[Channel]:
        axes = "xyz" if self.quantity in MOTION else [""]
        return [Channel.of(self.site, self.quantity, axis) for axis in axes]

    @property
    def spans(self) -> list[Span]:
        return [(p.start_s, p.start_s + p.values.shape[1] / self.rate) for p in self.pieces]

    @property
    def joined(self) -> Array:
        """(axis, sample) of all pieces, end to end."""
        parts = [piece.values for piece in self.pieces]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def piece_at(self, time_s: float) -> Piece:
        """The piece that holds a time within `spans`."""
        spans = zip(self.pieces, self.spans, strict=True)
        return next(piece for piece, (start, end) in spans if start <= time_s < end)


@dataclass
class SignalFile:
    """A file as understood. Piece times count from `origin_s` on the file's own clock."""

    format: str
    streams: list[Stream]
    warnings: list[str] = field(default_factory=list)
    origin_s: float | None = None
    #: Its clock is a trial's frame numbers, which only that trial's other exports share.
    counts_frames: bool = False
    #: Its header says that its clock is not that of other devices.
    is_unsynchronised: bool = False
    #: The columns and other parts that were not used.
    ignored: list[str] = field(default_factory=list)


@dataclass
class Recording:
    """Streams recorded together, on one time axis."""

    name: str
    streams: list[Stream]
    warnings: list[str] = field(default_factory=list)
    #: For the plate and each microphone, unless it shares its file with worn sensors: the
    #: `offset_s` that would leave that file where it is.
    offsets_s: dict[str, float] = field(default_factory=dict)
    #: The files' columns and other parts that were not used.
    ignored: list[str] = field(default_factory=list)
    #: Whether the sites' names stand, whatever the signals look like.
    trusts_sites: bool = False

    def find(self, site: str, quantity: Quantity) -> Stream | None:
        return next((s for s in self.streams if (s.site, s.quantity) == (site, quantity)), None)

    @property
    def plate(self) -> Stream | None:
        return self.find(PLATE, Quantity.FORCE)

    @property
    def sites(self) -> list[Site]:
        return sites_of(self.streams)

    @property
    def worn_sites(self) -> list[Site]:
        return sites_of(self.motion())

    @property
    def site_rates_hz(self) -> dict[str, float]:
        """Of each worn site's slowest sensor."""
        return {site: min(each.rate for each in self.motion([site])) for site in self.worn_sites}

    def of(self, quantity: Quantity) -> list[Stream]:
        return [stream for stream in self.streams if stream.quantity == quantity]

    def without(self, quantity: Quantity) -> "Recording":
        return replace(self, streams=[each for each in self.streams if each.quantity != quantity])

    def motion(self, sites: Sequence[str] | None = None) -> list[Stream]:
        """Accelerometers and gyroscopes in the order of `sites`, or of the files."""
        wanted = sites or self.sites
        return [found for site in wanted for q in MOTION if (found := self.find(site, q))]


def sites_of(signals: Iterable[Stream | Channel]) -> list[Site]:
    """Each once, in order."""
    return list(dict.fromkeys(signal.site for signal in signals))


def channels_of(streams: list[Stream]) -> list[Channel]:
    return [channel for stream in streams for channel in stream.channels]
