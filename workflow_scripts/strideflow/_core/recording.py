"""Signals in memory: what readers produce and everything else consumes."""

from dataclasses import dataclass, field

from strideflow._core.types import Array, Span

GRAVITY = 9.80665
MOTION = ("acc", "gyr")
#: The site and the quantity of a force plate's stream.
PLATE = "force"


@dataclass
class Piece:
    """Evenly spaced samples without a gap, as (axis, sample)."""

    start_s: float
    values: Array


@dataclass
class Stream:
    """One quantity (`acc`, `gyr`, `force` or `sound`) at one site, on its own clock."""

    site: str
    quantity: str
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
    def channels(self) -> list[str]:
        if self.quantity in MOTION:
            return [f"{self.site}_{self.quantity}_{axis}" for axis in "xyz"]
        return ["force_vertical_n" if self.quantity == PLATE else f"{self.site}_sound"]

    @property
    def spans(self) -> list[Span]:
        return [(p.start_s, p.start_s + p.values.shape[1] / self.rate) for p in self.pieces]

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

    def find(self, site: str, quantity: str) -> Stream | None:
        return next((s for s in self.streams if (s.site, s.quantity) == (site, quantity)), None)

    @property
    def plate(self) -> Stream | None:
        return self.find(PLATE, PLATE)

    def motion(self, sites: list[str] | None = None) -> list[Stream]:
        """Accelerometers and gyroscopes in the order of `sites`, or of the files."""
        wanted = sites or list(dict.fromkeys(stream.site for stream in self.streams))
        return [found for site in wanted for q in MOTION if (found := self.find(site, q))]


def channels_of(streams: list[Stream]) -> list[str]:
    return [channel for stream in streams for channel in stream.channels]


def site_of(channel: str) -> str:
    return channel.removesuffix("_sound") if channel.endswith("_sound") else channel[:-6]


def quantity_of(channel: str) -> str:
    return "sound" if channel.endswith("_sound") else channel[-5:-2]


def side_of(site: str) -> str | None:
    words = site.lower().replace("-", "_").replace(" ", "_").split("_")
    for side in ("left", "right"):
        if any(
            w.startswith(side) or w in (side[0], f"{side[0]}t", f"{side[0]}foot") for w in words
        ):
            return side
    return None


def is_foot(site: str) -> bool:
    return any(word in site.lower() for word in ("foot", "shoe", "insole", "dorsum", "heel"))
