"""Cut a recording into windows of fixed length."""

import numpy as np

from strideflow._prepare.cut import Cut, Unusable, View, motion_streams, running_spans
from strideflow._prepare.resample import Stretch, common_spans, stretches
from strideflow._readers.signals import Recording
from strideflow._types import Settings


def _view(parts: list[Stretch], rate_hz: float, window_s: float, hop_s: float) -> View:
    length, hop = round(window_s * rate_hz), max(1, round(hop_s * rate_hz))
    firsts, starts, offset = [np.zeros(0, int)], [np.zeros(0)], 0
    for part in parts:
        own = np.arange(0, part.values.shape[1] - length + 1, hop)
        firsts.append(offset + own)
        starts.append(part.start_s + own / rate_hz)
        offset += part.values.shape[1]
    start_s = np.concatenate(starts)
    return View(start_s, start_s + length / rate_hz, first=np.concatenate(firsts), length=length)


def cut(recording: Recording, settings: Settings, overground: bool) -> Cut:
    """No window spans a gap or a turn."""
    streams, rate = motion_streams(recording, settings), settings["rate_hz"]
    spans = running_spans(streams, settings["trim_s"], overground)
    parts = stretches(streams, spans, rate)
    prefixes = [key.removesuffix("window_s") for key in settings if key.endswith("window_s")]
    views = {
        p.rstrip("_"): _view(parts, rate, settings[f"{p}window_s"], settings[f"{p}hop_s"])
        for p in prefixes
    }
    longest = max((end - start for start, end in spans), default=0)
    for prefix in prefixes:
        if len(views[prefix.rstrip("_")].start_s):
            continue
        window_s = settings[f"{prefix}window_s"]
        window = f"one window (`{prefix}window_s`: {window_s:g} s)"
        if overground and any(end - start >= window_s for start, end in common_spans(streams)):
            raise Unusable(
                f"Its longest steady leg, {longest:.1f} s, is shorter than {window}.", bad=False
            )
        raise Unusable(
            f"Only {longest:.1f} s are left without a gap after trimming, shorter than {window}. "
            f"Lower `{prefix}window_s` or `trim_s`, or remove the recording.",
            bad=True,
        )
    notes = []
    if short := sum(end - start < settings["window_s"] for start, end in spans):
        notes.append(
            f"{short} {'leg(s)' if overground else 'piece(s)'} shorter than a window gave none."
        )
    channels = [channel for stream in streams for channel in stream.channels]
    return Cut(channels, rate, views, parts, notes)
