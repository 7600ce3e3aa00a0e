"""Cut a recording into windows of fixed length."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from strideflow._core.recording import Stream, channels_of
from strideflow._core.types import Span
from strideflow._core.words import counted
from strideflow._gait.findings import NOT_RUNNING, idle_spans
from strideflow._prepare.cut import (
    Cut,
    CutRequest,
    Faulty,
    Unusable,
    View,
    motion_streams,
    running_spans,
)
from strideflow._prepare.settings import WindowSettings
from strideflow._signal.resample import Stretch, common_spans, duration, stretches, without

#: A change of gait takes about this long, and is not timed more closely.
_CHANGE_S = 1.0


def _view(parts: list[Stretch], rate_hz: float, window_s: float, hop_s: float) -> View:
    length = round(window_s * rate_hz)
    hop = max(1, round(hop_s * rate_hz))
    firsts, starts, offset = [np.zeros(0, int)], [np.zeros(0)], 0
    for part in parts:
        within_part = np.arange(0, part.values.shape[1] - length + 1, hop)
        firsts.append(offset + within_part)
        starts.append(part.start_s + within_part / rate_hz)
        offset += part.values.shape[1]
    start_s = np.concatenate(starts)
    return View(start_s, start_s + length / rate_hz, first=np.concatenate(firsts), length=length)


def _too_short(
    key: str, window_s: float, streams: list[Stream], spans: list[Span], overground: bool
) -> Unusable:
    window = f"one window (`{key}`: {window_s:g} s)"
    longest = max((end - start for start, end in spans), default=0)
    if overground and any(end - start >= window_s for start, end in common_spans(streams)):
        return Unusable(f"Its longest steady leg, {longest:.1f} s, is shorter than {window}.")
    return Faulty(
        f"Only {longest:.1f} s are left without a gap after trimming, shorter than {window}. "
        f"Lower `{key}` or `trim_s`, or remove the recording."
    )


def _while_running(idle: list[Span], spans: list[Span], window_s: float) -> list[Span]:
    running = without(spans, [(start - _CHANGE_S, end + _CHANGE_S) for start, end in idle])
    if running != spans and all(end - start < window_s for start, end in running):
        raise Unusable("It holds no window of running without a break (`running_only`).")
    return running


def cut_windows(request: CutRequest, settings: WindowSettings) -> Cut:
    """No window spans a gap or a turn. Keys such as `cnn_window_s` give a further view, `cnn`."""
    streams, rate_hz = motion_streams(request.recording, settings), settings["rate_hz"]
    spans = running_spans(streams, settings["trim_s"], request.overground)
    notes = []
    if settings["running_only"] and not request.overground:
        running = _while_running(idle_spans(request.activity), spans, settings["window_s"])
        if lost_s := round(duration(spans) - duration(running), 1):
            notes.append(f"{lost_s:g} s of {NOT_RUNNING} were left out.")
        spans = running
    parts = stretches(streams, spans, rate_hz)
    lengths: Mapping[str, Any] = settings
    views = {}
    for key in (key for key in settings if key.endswith("window_s")):
        prefix = key.removesuffix("window_s")
        if request.only_view in (None, name := prefix.rstrip("_")):
            views[name] = _view(parts, rate_hz, lengths[key], lengths[f"{prefix}hop_s"])
            if not len(views[name].start_s):
                raise _too_short(key, lengths[key], streams, spans, request.overground)
    if short := sum(end - start < settings["window_s"] for start, end in spans):
        kind = "leg" if request.overground else "piece"
        notes.append(f"{counted(short, kind)} shorter than a window gave none.")
    segment_s = lengths.get("segment_s")
    return Cut(channels_of(streams), rate_hz, views, parts, notes, segment_s=segment_s)
