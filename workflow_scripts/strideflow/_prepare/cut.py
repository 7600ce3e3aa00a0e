"""What every way of cutting a recording into samples shares."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from strideflow._core.body import Channel, Quantity
from strideflow._core.errors import listed
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array, Span, StudyColumns
from strideflow._gait.activity.steady import steady_legs
from strideflow._gait.findings import Activity
from strideflow._prepare.settings import CutSettings
from strideflow._signal.faults import clipped_percent
from strideflow._signal.resample import Stretch, common_spans, overlap, stretches

if TYPE_CHECKING:
    # Models import this module, and a new stride measure must not train them again.
    from strideflow._gait.measures.columns import Strides


class Unusable(Exception):
    """A recording gives no samples, and is left out."""


class Faulty(Unusable):
    """The same, for a reason that the user should mend."""


@dataclass(frozen=True)
class CutRequest:
    #: Without its gyroscopes, if the study does without.
    recording: Recording
    overground: bool
    activity: Activity
    #: For a study that has a `stride_site` key: those at the feet and at that site, or at all.
    strides: "Strides" = field(default_factory=dict)
    #: A new run has to be long enough only for the samples that its model reads.
    only_view: str | None = None
    #: The study's further columns of the sample table, from the sheets.
    columns: StudyColumns = field(default_factory=StudyColumns)
    #: The sites whose signal contradicts their name.
    misnamed: Collection[str] = ()


@dataclass
class View:
    """One set of samples: `values` as (sample, channel, point), or slices of the signal."""

    start_s: Array
    end_s: Array
    values: "Array | None" = None
    first: "Array | None" = None
    length: int = 0
    #: Further arrays with one row per sample.
    arrays: dict[str, Array] = field(default_factory=dict)

    def take(self, rows: Array) -> "View":
        values, first = (None if each is None else each[rows] for each in (self.values, self.first))
        arrays = {name: array[rows] for name, array in self.arrays.items()}
        return View(self.start_s[rows], self.end_s[rows], values, first, self.length, arrays)


@dataclass
class Cut:
    """A recording's samples."""

    channels: list[Channel]
    rate_hz: float
    views: dict[str, View]
    #: The kept stretches, which sliced views index into end to end.
    signal: list[Stretch] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: What the study's methods text has to know of the cutting.
    facts: dict[str, str | float] = field(default_factory=dict)
    #: Further arrays, of the recording as a whole.
    arrays: dict[str, Array] = field(default_factory=dict)
    #: Set where the main view's spectrograms are wanted too.
    segment_s: float | None = None


#: Takes the study's own kind of `CutSettings`.
Cutter = Callable[[CutRequest, Any], Cut]


def as_used(recording: Recording, use_gyroscopes: object) -> Recording:
    return recording if use_gyroscopes else recording.without(Quantity.GYR)


def motion_streams(
    recording: Recording, settings: CutSettings, every_site: bool = True
) -> list[Stream]:
    """The study's accelerometers and gyroscopes, unless a site is missing or saturated."""
    streams = recording.motion(settings.get("sites"))
    missing = set(settings.get("sites") or []) - {stream.site for stream in streams}
    if not streams or (missing and every_site):
        has = listed(recording.sites)
        raise Faulty(
            f"It has no motion sensor at {listed(sorted(missing)) if missing else 'any site'} "
            f"(it has: {has}). Add the file to the sheet, or change `sites`."
        )
    refuse_saturated(streams, settings["max_clipped_percent"])
    return streams


def refuse_saturated(streams: list[Stream], limit: float | None) -> None:
    if limit is None:
        return
    for stream in streams:
        if (share := clipped_percent(stream)) > limit:
            raise Unusable(
                f"Saturated: {stream.site} {stream.quantity} clips in {share:.2g} % of samples, "
                f"above `max_clipped_percent` ({limit:g})."
            )


def running_spans(streams: list[Stream], trim_s: float, overground: bool) -> list[Span]:
    """A treadmill trial less its two ends, or the steady legs of an overground trial."""
    spans = common_spans(streams)
    if not spans:
        raise Faulty("Its sensors never record at the same time. Check `offset_s`.")
    if not overground:
        return overlap(spans, [(spans[0][0] + trim_s, spans[-1][1] - trim_s)])
    acc = [stream for stream in streams if stream.quantity == Quantity.ACC]
    if not acc:
        raise Faulty("Steady running is found from an accelerometer; add one to `sites`.")
    return [leg for part in stretches(acc, spans, acc[0].rate) for leg in steady_legs(part)]
