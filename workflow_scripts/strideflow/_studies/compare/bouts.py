"""Cut a recording into bouts of running, each with its mean waveforms, and take its medians."""

import numpy as np

from strideflow._core.body import MOTION, Channel, Side, Site
from strideflow._core.errors import listed
from strideflow._core.recording import Stream
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array, Span
from strideflow._core.words import spoken
from strideflow._gait.measures import limits
from strideflow._gait.measures.columns import StrideRow
from strideflow._gait.measures.sources import stride_sites
from strideflow._gait.measures.summary import (
    FEWEST_STRIDES,
    legs_of,
    site_medians,
)
from strideflow._gait.measures.waveforms import bouts, over_strides, resultant, whole_strides
from strideflow._prepare.cut import (
    Cut,
    CutRequest,
    Faulty,
    Unusable,
    View,
    motion_streams,
    running_spans,
)
from strideflow._signal.faults import clipped_percent, has_dead_axis
from strideflow._studies.compare import facts
from strideflow._studies.compare.settings import BoutSettings

_POINTS = 101


def _rows_by_site(request: CutRequest, settings: BoutSettings) -> dict[Site, list[StrideRow]]:
    """The contacts within the trimmed trial, at the study's stride sites."""
    recording = request.recording
    sites = stride_sites(recording, settings["stride_site"])
    lacks_it = settings["stride_site"] not in (None, *sites)
    if not recording.motion(sites) or (lacks_it and not sites[0].is_foot):
        has = listed(recording.sites)
        raise Faulty(
            f"It has no {settings['stride_site'] or 'known'} sensor to find strides with (it has: "
            f"{has}). Set `stride_site` to a worn sensor, or leave it out with `select`."
        )
    sites = [site for site in sites if site in (settings.get("sites") or sites)] or sites
    spans = running_spans(recording.motion(sites), settings["trim_s"], request.overground)
    by_site = {}
    for site in sites:
        rows = request.strides[site]["rows"]
        by_site[site] = [row for row in rows if any(a <= row["contact_s"] < b for a, b in spans)]
    return {
        site: rows
        for site, rows in by_site.items()
        if any(leg.has_enough_strides for leg in legs_of(rows))
    }


def _timing_site(site: Site, timers: list[Site]) -> Site:
    """The foot of its own side if there is one, and else the right."""
    return min(timers, key=lambda foot: (foot != site, foot.side != (site.side or Side.RIGHT)))


def _fault(stream: Stream) -> str | None:
    """Why its waveform would not compare with another recording's."""
    if stream.gravity_free:
        return "it lacks gravity"
    if has_dead_axis(stream):
        return "an axis is dead"
    if clipped_percent(stream) > limits.LIGHT_CLIPPING_PERCENT:
        return "it clips"
    return None


def _bout_means(stream: Stream, strides: Array, spans: list[Span]) -> Array:
    """(bout, point); NaN where the stream has no stride."""
    parts, means = resultant(stream), np.full((len(spans), _POINTS), np.nan, np.float32)
    middles = strides.mean(axis=1)
    for mean, (start, end) in zip(means, spans, strict=True):
        curves = over_strides(parts, strides[(middles >= start) & (middles <= end)], _POINTS)
        if len(curves):
            mean[:] = curves.mean(axis=0)
    return means


def cut_bouts(request: CutRequest, settings: BoutSettings) -> Cut:
    recording = request.recording
    streams = motion_streams(recording, settings, every_site=False)
    by_site = _rows_by_site(request, settings)
    if not by_site:
        raise Unusable(f"It shows fewer than {FEWEST_STRIDES} running strides.")
    strides = {site: whole_strides(rows) for site, rows in by_site.items()}
    spans = bouts(max(strides.values(), key=len))
    rate_hz = min(stream.rate for stream in recording.motion(list(by_site)))
    noted: dict[str, str | float] = {facts.RATE: rate_hz}
    noted[facts.SEGMENT] = str(next(iter(by_site)).segment)
    for site, rows in by_site.items():
        noted |= {facts.at_site(name, site): median for name, median in site_medians(rows).items()}
    waveforms, notes = [], []
    for stream in streams:
        timer = _timing_site(stream.site, list(strides))
        noted[facts.timed_by(stream.site)] = timer
        waveforms.append(_bout_means(stream, strides[timer], spans))
        fault = _fault(stream)
        if wrong := [site for site in (stream.site, timer) if site in request.misnamed]:
            fault = f"the signal contradicts the name of {wrong[0]}"
        if fault:
            waveforms[-1][:] = np.nan
            what = f"{spoken(stream.site)}'s {MOTION[stream.quantity].measures}"
            notes.append(f"The waveform of the {what} was left out: {fault}.")
    channels = [Channel.of(stream.site, stream.quantity, facts.RESULTANT) for stream in streams]
    start_s, end_s = np.array(spans).T
    view = View(start_s, end_s, np.stack(waveforms, axis=1))
    return Cut(channels, rate_hz, {MAIN_VIEW: view}, notes=notes, facts=noted)
