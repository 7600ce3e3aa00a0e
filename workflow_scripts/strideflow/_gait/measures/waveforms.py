"""Signals over each stride, in forms that are the same however a sensor is turned."""

from itertools import product

import numpy as np

from strideflow._core.body import Side
from strideflow._core.recording import Stream
from strideflow._core.types import Array, Span
from strideflow._gait.measures.columns import BodyAxes, StrideRow
from strideflow._signal.resample import Stretch

#: Times are rounded, so one stride may end this far from where the next starts.
_TOUCHING_S = 0.001


def whole_strides(rows: list[StrideRow]) -> Array:
    """(start, end) in seconds, from one site's rows. Of both legs' strides, it takes the right's."""
    has_both_legs = {row["side"] for row in rows} >= set(Side)
    spans: list[Span] = []
    for row in rows:
        start_s, stride_s = row["contact_s"], row["stride_time_s"]
        overlaps = spans and start_s < spans[-1][1] - _TOUCHING_S
        if (
            np.isfinite(stride_s)
            and not overlaps
            and (row["side"] == Side.RIGHT or not has_both_legs)
        ):
            spans.append((start_s, start_s + stride_s))
    return np.reshape(spans, (-1, 2))


def bouts(strides: Array) -> list[Span]:
    """The spans in which each stride follows the last."""
    breaks = np.flatnonzero(strides[1:, 0] - strides[:-1, 1] > _TOUCHING_S) + 1
    parts = np.split(strides, breaks) if len(strides) else []
    return [(round(float(part[0, 0]), 4), round(float(part[-1, 1]), 4)) for part in parts]


def resultant(stream: Stream) -> list[Stretch]:
    sizes = ((each.start_s, np.linalg.norm(each.values, axis=0)) for each in stream.pieces)
    return [Stretch(start_s, stream.rate, size[None]) for start_s, size in sizes]


def in_body_axes(stream: Stream, frames: list[BodyAxes]) -> list[Stretch]:
    """Forward, left and up, for the times in which those are known."""
    parts = []
    for frame, piece in product(frames, stream.pieces):
        edges = (np.array(frame["span_s"]) - piece.start_s) * stream.rate
        first, last = edges.round().astype(int).clip(0, piece.values.shape[1])
        if last - first > 1:
            turned = np.array(frame["axes"], "f4") @ piece.values[:, first:last]
            parts.append(Stretch(piece.start_s + first / stream.rate, stream.rate, turned))
    return parts


def over_spans(parts: list[Stretch], spans: Array, points: int) -> Array:
    """(span, channel, point), for the strides or stances that lie within a part."""
    phases, curves = np.linspace(0, 1, points), []
    for part in parts:
        inside = spans[(spans[:, 0] >= part.start_s) & (spans[:, 1] <= part.end_s)]
        curves.append(part.at(inside[:, :1] + np.diff(inside) * phases))
    return np.concatenate(curves or [np.zeros((0, 1, points))], dtype=float)
