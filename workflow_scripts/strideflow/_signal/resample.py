"""Put streams with their own rates and gaps on one sampling grid."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from strideflow._core.recording import Piece, Stream
from strideflow._core.types import Array, Span

_ON_GRID = 1e-3


@lru_cache(maxsize=8)
def _anti_aliasing_taps(ratio: float) -> Array:
    """Zero-phase low-pass: flat to 0.4 of the new rate, 70 dB down from its Nyquist rate."""
    half = math.ceil(22 / ratio)
    taps = np.sinc(0.9 * ratio * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, 7.0)
    return taps / taps.sum()


def sampled(piece: Piece, rate_hz: float, start_s: float, new_hz: float, count: int) -> Array:
    """`count` samples at `new_hz` from `start_s`, band-limited if the rate falls."""
    first, step = (start_s - piece.start_s) * rate_hz, rate_hz / new_hz
    if abs(step - 1) * count < _ON_GRID and abs(first - round(first)) < _ON_GRID:
        return piece.values[:, round(first) : round(first) + count]
    # Imported late: it costs more than most batches, which need no resampling.
    from scipy import ndimage

    positions = (first + step * np.arange(count))[None]
    result = np.empty((len(piece.values), count), np.float32)
    for axis, out in zip(piece.values, result, strict=True):
        if step > 1.02:
            axis = ndimage.convolve1d(axis, _anti_aliasing_taps(1 / step), mode="mirror")
        ndimage.map_coordinates(axis, positions, out, order=5, mode="mirror")
    return result


def overlap(first: list[Span], second: list[Span]) -> list[Span]:
    """Where two sorted lists of spans intersect."""
    result, i, j = [], 0, 0
    while i < len(first) and j < len(second):
        start, end = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if start < end:
            result.append((start, end))
        i, j = (i + 1, j) if first[i][1] < second[j][1] else (i, j + 1)
    return result


def covered(starts: Array, ends: Array, spans: list[Span]) -> Array:
    """How much of the time from each start to its end lies in the spans."""
    parts = (ends.clip(*span) - starts.clip(*span) for span in spans)
    return sum(parts, np.zeros(len(starts)))


def union(spans: Iterable[Span]) -> list[Span]:
    """Sorted, with those that overlap or touch made one."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            first, last = merged.pop()
            start, end = first, max(last, end)
        merged.append((start, end))
    return merged


def without(spans: list[Span], holes: list[Span]) -> list[Span]:
    """Sorted spans, less sorted holes, which may overlap each other."""
    between, start = [], -math.inf
    for hole_start, hole_end in holes:
        if hole_start > start:
            between.append((start, hole_start))
        start = max(start, hole_end)
    return overlap(spans, [*between, (start, math.inf)])


def within(times: Array, spans: Array | list[Span]) -> Array:
    """Whether each time lies in one of the sorted spans: an odd number of their edges precede it."""
    return np.searchsorted(np.ravel(spans), times) % 2 == 1


def nearest(times: Array, marks: Array) -> Array:
    """For each time, the number of the closest of the sorted marks."""
    return np.searchsorted((marks[1:] + marks[:-1]) / 2, times)


def duration(spans: list[Span]) -> float:
    return sum(end - start for start, end in spans)


def common_spans(streams: list[Stream]) -> list[Span]:
    """When every stream has samples."""
    spans = streams[0].spans
    for stream in streams[1:]:
        spans = overlap(spans, stream.spans)
    return spans


@dataclass
class Stretch:
    """Channels of several streams without a gap, as (channel, sample)."""

    start_s: float
    rate_hz: float
    values: Array

    @property
    def end_s(self) -> float:
        return self.start_s + self.values.shape[1] / self.rate_hz

    def at(self, times: Array) -> Array:
        """Linear interpolation at `times` of any shape; the channel axis comes last but one."""
        position = np.clip((times - self.start_s) * self.rate_hz, 0, self.values.shape[1] - 1)
        left = np.minimum(position.astype(int), self.values.shape[1] - 2)
        share = position - left
        mixed = self.values[:, left] * (1 - share) + self.values[:, left + 1] * share
        return np.moveaxis(mixed, 0, -2).astype(np.float32)


def stretches(streams: list[Stream], spans: list[Span], rate_hz: float) -> list[Stretch]:
    """The streams' channels over each span, which must lie within `common_spans`."""
    result = []
    for start, end in spans:
        pieces = [stream.piece_at((start + end) / 2) for stream in streams]
        # Start on a sample of the first stream, so that equal rates need no interpolation.
        lead, lead_hz = pieces[0], streams[0].rate
        start = lead.start_s + math.ceil((start - lead.start_s) * lead_hz - _ON_GRID) / lead_hz
        count = math.floor((end - start) * rate_hz + _ON_GRID)
        if count > 1:
            sources = zip(pieces, streams, strict=True)
            parts = [sampled(piece, of.rate, start, rate_hz, count) for piece, of in sources]
            result.append(Stretch(start, rate_hz, np.concatenate(parts)))
    return result
