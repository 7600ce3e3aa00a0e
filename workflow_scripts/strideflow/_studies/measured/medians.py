"""Take each sensor's medians over the part of a recording that a study keeps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strideflow._core.body import PLATE, Quantity, Site
from strideflow._core.errors import listed
from strideflow._core.recording import Recording, Stream, channels_of
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Span
from strideflow._gait.measures.columns import StrideRow
from strideflow._gait.measures.sources import measure_sites, stride_sites
from strideflow._gait.measures.summary import FEWEST_STRIDES, legs_of, site_medians
from strideflow._prepare.cut import (
    Cut,
    CutRequest,
    Faulty,
    Unusable,
    View,
    motion_streams,
    running_spans,
)
from strideflow._prepare.settings import CutSettings
from strideflow._studies.measured import facts, names
from strideflow._studies.measured.settings import MedianSettings


def worn_streams(recording: Recording, settings: CutSettings) -> list[Stream]:
    """The study's accelerometers and gyroscopes. With a plate, it can do without any."""
    if recording.plate and not recording.motion(settings.get("sites")):
        return []
    return motion_streams(recording, settings, every_site=False)


def kept_spans(request: CutRequest, sites: list[Site], trim_s: float) -> list[Span]:
    """The trial less its ends, or its steady legs. A plate alone cannot show those."""
    if streams := request.recording.motion(sites):
        return running_spans(streams, trim_s, request.overground)
    plate = request.recording.of(Quantity.FORCE)
    return running_spans(plate, 0 if request.overground else trim_s, overground=False)


def rows_within(request: CutRequest, spans: list[Span]) -> dict[Site, list[StrideRow]]:
    """By each site that has any."""
    found = {
        Site(site): [row for row in own["rows"] if any(a <= row["contact_s"] < b for a, b in spans)]
        for site, own in request.strides.items()
    }
    return {site: rows for site, rows in found.items() if rows}


def plain_cut(streams: list[Stream], spans: list[Span], noted: dict[str, str | float]) -> Cut:
    """One that stores no signal."""
    start_s, end_s = np.reshape(spans, (-1, 2)).T
    rate_hz = min((stream.rate for stream in streams), default=0)
    return Cut(channels_of(streams), rate_hz, {MAIN_VIEW: View(start_s, end_s)}, facts=noted)


def _stride_sites(recording: Recording, settings: MedianSettings) -> list[Site]:
    sites = stride_sites(recording, settings["stride_site"])
    lacks_it = settings["stride_site"] not in (None, *sites)
    if not sites or (lacks_it and not sites[0].is_foot):
        raise Faulty(
            f"It has no {settings['stride_site'] or 'known'} sensor to find strides with (it has: "
            f"{listed(recording.sites)}). Set `stride_site` to a worn sensor, or leave it out with "
            "`select`."
        )
    return [site for site in sites if site in (settings.get("sites") or sites)] or sites


@dataclass
class Trial:
    """A recording's contacts, within the part that the study keeps."""

    recording: Recording
    settings: MedianSettings
    spans: list[Span]
    rows: dict[Site, list[StrideRow]]
    #: The stride sites that have enough strides.
    sites: list[Site]

    @classmethod
    def of(cls, request: CutRequest, settings: MedianSettings) -> "Trial":
        sites = _stride_sites(request.recording, settings)
        spans = kept_spans(request, sites, settings["trim_s"])
        rows = rows_within(request, spans)
        # An overground plate catches single steps, and no whole stride.
        enough = [
            site
            for site in sites
            if site in rows
            and (site == PLATE or any(leg.has_enough_strides for leg in legs_of(rows[site])))
        ]
        if not enough:
            raise Unusable(f"It shows fewer than {FEWEST_STRIDES} running strides.")
        return cls(request.recording, settings, spans, rows, enough)

    @cached_property
    def rate_hz(self) -> float:
        streams = self.recording.motion(self.sites) or self.recording.of(Quantity.FORCE)
        return min(stream.rate for stream in streams)

    def noted(self) -> dict[str, str | float]:
        noted: dict[str, str | float] = {facts.RATE: self.rate_hz}
        best = measure_sites(self.recording, self.sites)
        allowed = [*self.sites, *(self.settings.get("sites") or self.rows)]
        for site, rows in self.rows.items():
            for measure, median in site_medians(rows).items():
                noted[facts.at_site(measure, site, facts.ANY)] = median
                if site in best[measure] and site in allowed:
                    noted[facts.at_site(measure, site)] = median
        return noted


def cut_if_needed(cut: Callable[[], Cut], settings: MedianSettings) -> Cut:
    """A study of the sheets' columns alone needs no strides, and does not stop for want of them."""
    try:
        return cut()
    except Unusable as reason:
        wanted = settings.get("measures")
        if not wanted or any(map(names.is_of_strides, wanted)):
            raise
        empty = plain_cut([], [], {})
        empty.notes.append(f"Only its cells in the sheets are used. {reason}")
        return empty
