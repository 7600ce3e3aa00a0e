"""A recording in a few thousand numbers, from which a reader can see whether it was understood."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.body import Quantity, Site
from strideflow._core.grouping import group_by, groups
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array, Span
from strideflow._gait.findings import Activity
from strideflow._gait.measures.columns import StrideRow, StrideSummary
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.summary import legs_of
from strideflow._gait.measures.waveforms import bouts, over_spans, resultant, whole_strides
from strideflow._signal.resample import common_spans, duration

_EXCERPT_S = 3
_STRIDE_POINTS = 61
_NEARLY_ALL = 0.9
#: More strides would not change the picture of their mean.
_MOST_AVERAGED = 500


class Detail(NamedTuple):
    measures: tuple[str, ...]
    #: Beyond this many strides of a foot, each point is the median of several.
    most_points: int
    excerpt_points: int
    #: Whether the excerpt has the rotation of sensors that give no strides.
    all_rotations: bool


IN_FULL = Detail(tuple(MEASURES), most_points=300, excerpt_points=600, all_rotations=True)
#: For a report that holds hundreds of recordings.
_CHARTED = tuple(column for column, measure in MEASURES.items() if measure.is_charted)
IN_BRIEF = Detail(_CHARTED, most_points=40, excerpt_points=225, all_rotations=False)


class Trace(TypedDict):
    site: str
    quantity: str
    time_s: list[float]
    size: list[float]


class Foot(TypedDict):
    site: str
    side: str
    bouts: list[Span]
    #: Those near the excerpt.
    contacts_s: list[float]
    toe_offs_s: list[float]
    #: By quantity: the mean size over a stride, and its SD.
    mean_stride: dict[str, list[list[float]]]
    #: By measure, with the times under `contact_s`.
    over_time: dict[str, list[float]]


class Preview(Activity):
    #: By the sensor that recorded longest.
    recorded: list[Span]
    #: The seconds of each site that recorded much less.
    short_s: Mapping[Site, float]
    excerpt: Span
    traces: list[Trace]
    feet: list[Foot]
    #: None without any sensor to find strides with.
    summary: StrideSummary | None


def _excerpt(choices: list[Span]) -> Span:
    """The middle of the longest span."""
    start, end = max(choices, key=lambda span: span[1] - span[0])
    middle = (start + end) / 2
    return max(start, middle - _EXCERPT_S / 2), min(end, middle + _EXCERPT_S / 2)


def _traces(stream: Stream, excerpt: Span, points: int) -> Iterator[Trace]:
    """One per piece. Of several samples, a point takes the largest, so that impacts stay."""
    step = math.ceil(_EXCERPT_S * stream.rate / points)
    for piece in stream.pieces:
        first, stop = (max(0, math.ceil((at - piece.start_s) * stream.rate)) for at in excerpt)
        size = np.linalg.norm(piece.values[:, first:stop], axis=0)
        if count := len(size) // step:
            peaks = size[: count * step].reshape(count, step).argmax(axis=1)
            peaks += step * np.arange(count)
            yield {
                "site": stream.site,
                "quantity": stream.quantity,
                "time_s": (piece.start_s + (first + peaks) / stream.rate).round(3).tolist(),
                "size": size[peaks].astype(float).round(1).tolist(),
            }


def _mean_stride(streams: list[Stream], strides: Array) -> dict[str, list[list[float]]]:
    some = strides[:: 1 + len(strides) // _MOST_AVERAGED]
    found: dict[str, list[list[float]]] = {}
    for stream in streams:
        curves = over_spans(resultant(stream), some, _STRIDE_POINTS)[:, 0]
        if len(curves):
            moments = np.array([curves.mean(axis=0), curves.std(axis=0)], float)
            found[stream.quantity] = moments.round(1).tolist()
    return found


def _medians(values: Array) -> Array:
    """Of each column's numbers. `np.nanmedian` is slow on so few."""
    ordered, counts = np.sort(values, axis=0), np.sum(~np.isnan(values), axis=0)
    middles = np.array([(counts - 1) // 2, counts // 2])
    return np.take_along_axis(ordered, middles, axis=0).mean(axis=0)


def _over_time(rows: list[StrideRow], detail: Detail) -> dict[str, list[float]]:
    columns = ("contact_s", *detail.measures)
    values = np.array([[row.get(column) for column in columns] for row in rows], float)
    if len(rows) > detail.most_points:
        # By time and not by count, so that no point joins the two sides of a pause.
        times = values[:, 0]
        bins = ((times - times[0]) / np.ptp(times) * (detail.most_points - 1)).round()
        values = np.array([_medians(values[rows]) for rows in groups(bins)])
    return dict(zip(columns, values.round(4).T.tolist(), strict=True))


def _foot(recording: Recording, rows: list[StrideRow], excerpt: Span, detail: Detail) -> Foot:
    strides = whole_strides(rows)
    near = [row for row in rows if excerpt[0] - 1 < row["contact_s"] < excerpt[1]]
    return {
        "site": rows[0]["site"],
        "side": rows[0]["side"],
        "bouts": bouts(strides),
        "contacts_s": [row["contact_s"] for row in near],
        "toe_offs_s": [row["toe_off_s"] for row in near if np.isfinite(row["toe_off_s"])],
        "mean_stride": _mean_stride(recording.motion([rows[0]["site"]]), strides),
        "over_time": _over_time(rows, detail),
    }


def _shown(recording: Recording, stride_sites: set[str], detail: Detail) -> list[Stream]:
    streams = recording.without(Quantity.SOUND).streams
    if detail.all_rotations or not stride_sites:
        return streams
    return [each for each in streams if each.quantity != Quantity.GYR or each.site in stride_sites]


def preview(
    recording: Recording,
    activity: Activity,
    rows: list[StrideRow],
    summary: StrideSummary | None,
    detail: Detail,
) -> Preview:
    streams = _shown(recording, {row["site"] for row in rows}, detail)
    sensors = group_by(recording.motion() or recording.streams, lambda each: each.site)
    spans_by_site = {site: common_spans(of_site) for site, of_site in sensors.items()}
    longest = max(spans_by_site, key=lambda site: duration(spans_by_site[site]))
    recorded = spans_by_site[longest] or recording.streams[0].spans
    seconds = {site: duration(spans) for site, spans in spans_by_site.items()}
    least_s = _NEARLY_ALL * seconds[longest]
    short_s = {site: each for site, each in seconds.items() if each < least_s}
    legs = sorted(legs_of(rows), key=lambda leg: (leg.site, leg.side))
    by_site = [leg.rows for leg in legs]
    with_strides = bouts(whole_strides(by_site[0])) if by_site else []
    excerpt = _excerpt(with_strides or activity["running"] or recorded)
    return {
        **activity,
        "recorded": recorded,
        "short_s": short_s,
        "excerpt": excerpt,
        "traces": [
            trace for stream in streams for trace in _traces(stream, excerpt, detail.excerpt_points)
        ],
        "feet": [_foot(recording, of_site, excerpt, detail) for of_site in by_site],
        "summary": summary,
    }
