"""Cut a recording into windows of fixed length."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from strideflow._core.recording import Stream, channels_of
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Span
from strideflow._core.words import counted
from strideflow._gait.activity.gaits import idle_spans
from strideflow._prepare.cut import Cut, CutRequest, Unusable, View, motion_streams, running_spans
from strideflow._prepare.settings import SpectrogramSettings, WindowSettings
from strideflow._signal.resample import Stretch, common_spans, duration, stretches, without

#: A change of gait takes about this long, and is not timed more closely.
_CHANGE_S = 1.0


class Windowing(NamedTuple):
    window_s: float
    hop_s: float


def _view(parts: list[Stretch], rate_hz: float, windowing: Windowing) -> View:
    length = round(windowing.window_s * rate_hz)
    hop = max(1, round(windowing.hop_s * rate_hz))
    firsts, starts, offset = [np.zeros(0, int)], [np.zeros(0)], 0
    for part in parts:
        within_part = np.arange(0, part.values.shape[1] - length + 1, hop)
        firsts.append(offset + within_part)
        starts.append(part.start_s + within_part / rate_hz)
        offset += part.values.shape[1]
    start_s = np.concatenate(starts)
    return View(start_s, start_s + length / rate_hz, first=np.concatenate(firsts), length=length)


def _too_short(
    view: str, window_s: float, streams: list[Stream], spans: list[Span], overground: bool
) -> Unusable:
    key = f"{view}_window_s" if view else "window_s"
    window = f"one window (`{key}`: {window_s:g} s)"
    longest = max((end - start for start, end in spans), default=0)
    if overground and any(end - start >= window_s for start, end in common_spans(streams)):
        return Unusable(
            f"Its longest steady leg, {longest:.1f} s, is shorter than {window}.", bad=False
        )
    return Unusable(
        f"Only {longest:.1f} s are left without a gap after trimming, shorter than {window}. "
        f"Lower `{key}` or `trim_s`, or remove the recording.",
        bad=True,
    )


def _while_running(idle: list[Span], spans: list[Span], window_s: float) -> list[Span]:
    running = without(spans, [(start - _CHANGE_S, end + _CHANGE_S) for start, end in idle])
    if running != spans and all(end - start < window_s for start, end in running):
        raise Unusable(
            "It holds no window of running without walking or standing (`running_only`).", bad=False
        )
    return running


def cut_windows(
    request: CutRequest, settings: WindowSettings, further: Mapping[str, Windowing] | None = None
) -> Cut:
    """No window spans a gap or a turn. `further` names views with other window lengths."""
    streams, rate_hz = motion_streams(request.recording, settings), settings["rate_hz"]
    spans = running_spans(streams, settings["trim_s"], request.overground)
    notes = []
    if settings["running_only"] and not request.overground:
        running = _while_running(idle_spans(request.activity), spans, settings["window_s"])
        if lost_s := round(duration(spans) - duration(running), 1):
            notes.append(f"{lost_s:g} s of walking or standing were left out.")
        spans = running
    parts = stretches(streams, spans, rate_hz)
    windowings = {MAIN_VIEW: Windowing(settings["window_s"], settings["hop_s"]), **(further or {})}
    views = {}
    for name, windowing in windowings.items():
        if request.only_view in (None, name):
            views[name] = _view(parts, rate_hz, windowing)
            if not len(views[name].start_s):
                raise _too_short(name, windowing.window_s, streams, spans, request.overground)
    if short := sum(end - start < settings["window_s"] for start, end in spans):
        kind = "leg" if request.overground else "piece"
        notes.append(f"{counted(short, kind)} shorter than a window gave none.")
    return Cut(channels_of(streams), rate_hz, views, parts, notes)


def cut_spectrograms(request: CutRequest, settings: SpectrogramSettings) -> Cut:
    return replace(cut_windows(request, settings), segment_s=settings["segment_s"])
