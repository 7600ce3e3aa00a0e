"""Cut a recording into bouts of running, each with its mean waveforms, and take its medians."""

import numpy as np

from strideflow._core.body import MOTION, Channel, Side, Site
from strideflow._core.recording import Stream
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array, Span
from strideflow._core.words import spoken
from strideflow._gait.measures import limits
from strideflow._gait.measures.columns import StrideRow
from strideflow._gait.measures.waveforms import (
    bouts,
    in_body_axes,
    over_spans,
    resultant,
    whole_strides,
)
from strideflow._prepare.cut import Cut, CutRequest, View
from strideflow._signal.faults import clipped_percent, has_dead_axis
from strideflow._signal.resample import Stretch
from strideflow._studies.compare.channels import AXES, RESULTANT, timed_by
from strideflow._studies.measured.medians import Trial, cut_if_needed, plain_cut, worn_streams
from strideflow._studies.measured.settings import MedianSettings

_POINTS = 101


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


def _stances(rows: list[StrideRow], strides: Array) -> Array:
    """Those that start the strides. A withheld toe-off is NaN, and so lies within no bout."""
    toe_offs = {row["contact_s"]: row["toe_off_s"] for row in rows}
    return np.reshape([(start, toe_offs[start]) for start, _ in strides], (-1, 2))


def _bout_means(parts: list[Stretch], cycles: Array, spans: list[Span], channels: int) -> Array:
    """(bout, channel, point); NaN where the parts hold no cycle."""
    means = np.full((len(spans), channels, _POINTS), np.nan, np.float32)
    middles = cycles.mean(axis=1)
    for mean, (start, end) in zip(means, spans, strict=True):
        curves = over_spans(parts, cycles[(middles >= start) & (middles <= end)], _POINTS)
        if len(curves):
            mean[:] = curves.mean(axis=0)
    return means


def _cut(request: CutRequest, settings: MedianSettings) -> Cut:
    streams, trial = worn_streams(request.recording, settings), Trial.of(request, settings)
    strides = {site: whole_strides(trial.rows[site]) for site in trial.sites}
    spans, noted = bouts(max(strides.values(), key=len)), trial.noted()
    if not streams or not spans:
        return plain_cut([], trial.spans, noted)
    sizes, over_stride, over_stance, notes = [], [], [], []
    for stream in streams:
        timer = _timing_site(stream.site, trial.sites)
        noted[timed_by(stream.site)] = timer
        frames = request.strides[stream.site]["body_axes"] if stream.site in request.strides else []
        size, turned, fault = resultant(stream), in_body_axes(stream, frames), _fault(stream)
        if wrong := [site for site in (stream.site, timer) if site in request.misnamed]:
            fault = f"the signal contradicts the name of {wrong[0]}"
        if fault:
            size, turned = [], []
            what = f"{spoken(stream.site)}'s {MOTION[stream.quantity].measures}"
            notes.append(f"The waveform of the {what} was left out: {fault}.")
        stances = _stances(trial.rows[timer], strides[timer])
        sizes.append(_bout_means(size, strides[timer], spans, 1)[:, 0])
        over_stride.append(_bout_means(turned, strides[timer], spans, len(AXES)))
        over_stance.append(_bout_means(turned, stances, spans, len(AXES)))
    channels = [Channel.of(stream.site, stream.quantity, RESULTANT) for stream in streams]
    start_s, end_s = np.array(spans).T
    by_axis = {"stride_axes": np.stack(over_stride, 1), "stance_axes": np.stack(over_stance, 1)}
    view = View(start_s, end_s, np.stack(sizes, 1), arrays=by_axis)
    return Cut(channels, trial.rate_hz, {MAIN_VIEW: view}, notes=notes, facts=noted)


def cut_bouts(request: CutRequest, settings: MedianSettings) -> Cut:
    return cut_if_needed(lambda: _cut(request, settings), settings)
