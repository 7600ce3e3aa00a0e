"""Whether two sites hold the signal of one sensor. The test is our own.

The length of a vector is the same however it is turned. Two places on a body never give the same
lengths from moment to moment, not even two feet whose clocks happen to put them in step.
"""

import numpy as np

from strideflow._core.body import MOTION, Site
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array, Span
from strideflow._signal.resample import common_spans, overlap
from strideflow._signal.rhythm import coarse

#: The SD of their difference, as a share of their own. Noise and rounding stay under it.
_MOST_DIFFERENCE = 0.06
_SHORTEST_S, _LONGEST_S, _STEP_S = 2, 20, 0.02


def _lengths(stream: Stream, time_s: Array) -> Array:
    piece = stream.piece_at(time_s[0])
    first, last = ((time_s[[0, -1]] - piece.start_s) * stream.rate).astype(int)
    values, rate_hz = coarse(piece.values[:, first : last + 1], stream.rate)
    lengths = np.linalg.norm(values, axis=0)
    return np.interp((time_s - time_s[0]) * rate_hz, np.arange(len(lengths)), lengths)


def are_copies(recording: Recording, sites: tuple[Site, Site], moving: list[Span]) -> bool:
    """Two devices on one segment and side may well agree, and are not compared."""
    if len({(site.segment, site.side) for site in sites}) == 1:
        return False
    pairs = [[each for each in recording.of(quantity) if each.site in sites] for quantity in MOTION]
    pairs = [pair for pair in pairs if len(pair) == 2]
    spans = overlap(common_spans(recording.motion(sites)), moving)
    start, end = max(spans, key=lambda span: span[1] - span[0], default=(0, 0))
    if not pairs or end - start < _SHORTEST_S:
        return False
    time_s = np.arange(start + _STEP_S, min(end, start + _LONGEST_S) - _STEP_S, _STEP_S)
    for pair in pairs:
        first, second = (_lengths(stream, time_s) for stream in pair)
        if np.std(first - second) >= _MOST_DIFFERENCE * first.std():
            return False
    return True
