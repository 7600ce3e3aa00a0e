"""Tell running from walking and standing, with an accelerometer worn anywhere. The rule is our own.

1. Each sensor votes, ten times a second: it moves if its effort is high enough, and it runs if the
   effort is higher still and its movement repeats as quickly as a runner's stride.
2. The majority of the sensors decides, and then the majority over three seconds.
"""

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.body import Quantity
from strideflow._core.recording import GRAVITY, Piece, Recording, Stream
from strideflow._core.types import Array, Span
from strideflow._gait.activity.rhythm import coarse, rhythm
from strideflow._signal.filters import moving_mean
from strideflow._signal.resample import common_spans

#: Effort is the root mean square of acceleration about its mean, over this long.
_EFFORT_S = 1.0
_STANDING_BELOW_M_S2 = 0.1 * GRAVITY
#: A walker's trunk and arms stay below this. A walker's legs do not, but their stride is longer.
_RUNNING_FROM_M_S2 = 0.5 * GRAVITY
_LONGEST_RUNNING_STRIDE_S = 0.92
#: A bout shorter than about half of this counts as part of what surrounds it.
_VOTE_S = 3.0
_TICK_S = 0.1


class Activity(TypedDict):
    """When the runner does not run. Walking stands for any movement that is not running."""

    walking: list[Span]
    standing: list[Span]


def _votes(piece: Piece, rate_hz: float, time_s: Array) -> Array:
    """(moves, runs) by one sensor, at each time."""
    values, coarse_hz = coarse(piece.values, rate_hz)
    count = round(_EFFORT_S * coarse_hz)
    power = sum((axis - moving_mean(axis, count)) ** 2 for axis in values)
    effort = np.sqrt(np.maximum(0, moving_mean(np.asarray(power), count)))
    time_s = time_s - piece.start_s
    effort = np.interp(time_s * coarse_hz, np.arange(len(effort)), effort)
    is_quick = rhythm(values, coarse_hz).at(time_s) <= _LONGEST_RUNNING_STRIDE_S
    return np.array([effort > _STANDING_BELOW_M_S2, is_quick & (effort > _RUNNING_FROM_M_S2)])


def _spans(holds: Array, edges_s: Array) -> list[Span]:
    changes = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return [(start, end) for start, end in edges_s[changes].round(3).reshape(-1, 2).tolist()]


def _accelerometers(recording: Recording) -> list[Stream]:
    return recording.of(Quantity.ACC)


def judged_spans(recording: Recording) -> list[Span]:
    """Those in which all accelerometers record, for long enough to tell."""
    accelerometers = _accelerometers(recording)
    spans = common_spans(accelerometers) if accelerometers else []
    return [(start, end) for start, end in spans if end - start >= 2 * _EFFORT_S]


def activity(recording: Recording) -> Activity:
    """By the majority of the accelerometers, while all of them record."""
    found: Activity = {"walking": [], "standing": []}
    accelerometers = _accelerometers(recording)
    for start, end in judged_spans(recording):
        edges_s = np.linspace(start, end, round((end - start) / _TICK_S) + 1)
        time_s = (edges_s[1:] + edges_s[:-1]) / 2
        votes = [_votes(acc.piece_at(time_s[0]), acc.rate, time_s) for acc in accelerometers]
        by_most = (np.mean(votes, axis=0) >= 0.5).astype(float)
        moves, runs = (moving_mean(vote, round(_VOTE_S / _TICK_S)) >= 0.5 for vote in by_most)
        found["walking"] += _spans(moves & ~runs, edges_s)
        found["standing"] += _spans(~moves, edges_s)
    return found


def idle_spans(found: Activity) -> list[Span]:
    return sorted((start, end) for start, end in found["walking"] + found["standing"])
