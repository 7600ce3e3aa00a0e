"""Name a sensor that nobody has named, where its signal is sure."""

from dataclasses import replace

from strideflow._core.body import Quantity, Segment, Site
from strideflow._core.recording import Recording, Stream
from strideflow._gait.findings import Look, Placement, seen_site
from strideflow._gait.understanding import understand
from strideflow._readers.checks import mark_weightless
from strideflow._readers.recording import UNNAMED_SITE
from strideflow._readers.time.sums import restore_gravity


def placements_in(streams: list[Stream]) -> dict[str, Placement]:
    """Of one file's sensors. One that the file does not name is under `UNNAMED_SITE`."""
    timed = (stream for stream in streams if stream.rate_hz)
    named = [replace(stream, site=stream.site or Site(UNNAMED_SITE)) for stream in timed]
    recording = Recording("", named)
    if all(recording.find(each.site, Quantity.ACC) for each in recording.of(Quantity.GRAVITY)):
        restore_gravity(recording)
    mark_weightless(recording)
    return dict(understand(recording)["placements"])


def guessed_site(name: str, placement: Placement) -> str | None:
    """For a name that gives no segment, such as `left` or a device's address. Its side stands."""
    site, seen = Site(name), seen_site(placement)
    if site.segment != Segment.OTHER or seen is None or placement["copy_of"]:
        return None
    if site.side and placement["look"] != Look.TRUNK:
        return f"{site.side}_{placement['look']}"
    return seen
