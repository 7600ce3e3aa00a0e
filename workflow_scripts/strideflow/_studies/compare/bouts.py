"""Cut a recording into bouts of running, each with its mean waveforms, and take its medians."""

from collections.abc import Iterator

import numpy as np

from strideflow._core.body import MOTION, Channel, Side, Site
from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.recording import Recording, Stream
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array, Span
from strideflow._core.words import spoken
from strideflow._gait.measures import limits
from strideflow._gait.measures.columns import MEASURES, StrideRow
from strideflow._gait.measures.strides import stride_rows, stride_sites
from strideflow._gait.measures.summary import summary_row
from strideflow._gait.measures.waveforms import bouts, over_strides, resultant, whole_strides
from strideflow._prepare.cut import (
    Cut,
    CutRequest,
    Unusable,
    View,
    as_used,
    motion_streams,
    running_spans,
)
from strideflow._signal.faults import clipped_percent, has_dead_axis
from strideflow._studies.compare import facts
from strideflow._studies.compare.settings import BoutSettings

_POINTS = 101
#: Fewer give a median that one stumble could move.
_FEWEST_STRIDES = 5


def _rows_by_site(
    request: CutRequest, recording: Recording, settings: BoutSettings
) -> dict[str, list[StrideRow]]:
    """The contacts within the trimmed trial, at the study's feet, or else at any."""
    sites = stride_sites(recording, settings["stride_site"])
    if not sites:
        has = listed(recording.sites)
        raise Unusable(
            f"It has no {settings['stride_site'] or 'foot'} sensor to find strides with (it has: "
            f"{has}). Set `stride_site` to a leg sensor, or leave it out with `select`.",
            bad=True,
        )
    sites = [site for site in sites if site in (settings.get("sites") or sites)] or sites
    spans = running_spans(recording.motion(sites), settings["trim_s"], request.overground)
    rows = (
        row
        for row in stride_rows(recording, settings["stride_site"])
        if row["site"] in sites and any(start <= row["contact_s"] < end for start, end in spans)
    )
    by_site = group_by(rows, lambda row: row["site"])
    return {
        site: by_site[site]
        for site in sites
        if len(whole_strides(by_site.get(site, []))) >= _FEWEST_STRIDES
    }


def _medians(by_site: dict[str, list[StrideRow]]) -> Iterator[tuple[str, float]]:
    """Each site's, if they are not withheld."""
    for site, rows in by_site.items():
        summary = summary_row(rows)
        for measure in MEASURES:
            if (median := summary[measure]) is not None:
                yield facts.at_site(measure, site), float(median)


def _timing_site(site: Site, timers: list[Site]) -> str:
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
    recording = as_used(request.recording, settings)
    streams = motion_streams(recording, settings, every_site=False)
    by_site = _rows_by_site(request, recording, settings)
    if not by_site:
        raise Unusable(f"It shows fewer than {_FEWEST_STRIDES} running strides.", bad=False)
    strides = {site: whole_strides(rows) for site, rows in by_site.items()}
    spans = bouts(max(strides.values(), key=len))
    rate_hz = min(stream.rate for stream in recording.motion(list(by_site)))
    noted: dict[str, str | float] = {facts.RATE: rate_hz, **dict(_medians(by_site))}
    waveforms, notes = [], []
    for stream in streams:
        timer = noted[facts.timed_by(stream.site)] = _timing_site(
            stream.site, list(map(Site, strides))
        )
        waveforms.append(_bout_means(stream, strides[timer], spans))
        if fault := _fault(stream):
            waveforms[-1][:] = np.nan
            what = f"{spoken(stream.site)}'s {MOTION[stream.quantity].measures}"
            notes.append(f"The waveform of the {what} was left out: {fault}.")
    channels = [Channel.of(stream.site, stream.quantity, facts.RESULTANT) for stream in streams]
    start_s, end_s = np.array(spans).T
    view = View(start_s, end_s, np.stack(waveforms, axis=1))
    return Cut(channels, rate_hz, {MAIN_VIEW: view}, notes=notes, facts=noted)
