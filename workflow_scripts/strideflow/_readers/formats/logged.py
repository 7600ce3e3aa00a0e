"""What the files of week-long loggers share: blocks of samples, each with one time stamp."""

from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path

import numpy as np

from strideflow._core.errors import StrideflowError
from strideflow._core.types import Array, Span
from strideflow._readers.formats.frames import array_table
from strideflow._readers.formats.length import check_logged
from strideflow._readers.formats.table import Table

#: A logger's true rate is within this share of the one that it was set to.
_RATE_ERROR = 0.1
#: Read to either side of a span, as a block's stamp is not that of its first sample.
_MARGIN_S = 15


def wanted_places(
    path: Path, size: int, time_at: Callable[[int], float], span_s: Span, rate_hz: float
) -> range:
    """Of `size` blocks or bytes. `time_at` is that of the next block, and infinite after the last."""
    places, first_s = range(size), time_at(0)
    last = bisect_left(places, np.inf, key=time_at) - 1
    if last < 0:
        raise StrideflowError(f"{path}: it holds no samples. Check that the logger was recording.")
    end_s = time_at(last) - first_s
    check_logged(path, min(span_s[1], end_s) - span_s[0], rate_hz, columns=7)
    start = bisect_left(places, first_s + min(span_s[0], end_s) - _MARGIN_S, key=time_at)
    is_to_the_end = span_s[1] + _MARGIN_S >= end_s
    stop = (
        size if is_to_the_end else bisect_left(places, first_s + span_s[1] + _MARGIN_S, key=time_at)
    )
    return range(start, stop)


def sample_times(counts: Array, stamped: Array, stamps_s: Array, rate_hz: float) -> Array:
    """Each block has so many samples, and the time of the one at its place `stamped`.

    Between two blocks that follow each other, the rate is the one that their stamps give.
    """
    firsts = np.cumsum(counts) - counts
    anchors = firsts + stamped
    steps_s = np.diff(stamps_s) / np.maximum(1, np.diff(anchors))
    follows = np.abs(steps_s * rate_hz - 1) < _RATE_ERROR
    usual_s = float(np.median(steps_s[follows])) if follows.any() else 1 / rate_hz
    onwards = np.append(np.where(follows, steps_s, usual_s), usual_s)
    backwards = np.append(usual_s, np.where(follows, steps_s, usual_s))
    since = np.arange(counts.sum()) - np.repeat(anchors, counts)
    steps = np.where(since < 0, np.repeat(backwards, counts), np.repeat(onwards, counts))
    return np.repeat(stamps_s, counts) + since * steps


def logged_table(path: Path, times_s: Array, first_s: float, signals: dict[str, Array]) -> Table:
    """`signals` are (sample, axis), by headings with `{}` for the axis. The file begins at `first_s`."""
    channels = [
        (heading.format(axis), column.astype(np.float32))
        for heading, values in signals.items()
        for axis, column in zip("xyz", values.T, strict=True)
    ]
    table = array_table(path, [("time (s)", times_s), *channels])
    table.skipped_s = float(times_s[0]) - first_s
    return table
