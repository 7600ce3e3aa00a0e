"""Tell running from walking, standing and other movement, with accelerometers worn anywhere.

The rules are our own. Ten times a second, each sensor says:

1. It moves, if its effort is high enough.
2. The movement is a gait, if it repeats and has impacts. Pedalling is one smooth wave.
3. The gait is a run, if it is as hard and as quick as one. Above the legs it must also show flight,
   in which the body falls freely. A walker vaults over the leg, and never does.

The majority of the sensors decides, and then the majority over three seconds.
"""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from strideflow._core.body import Gives, Quantity, Segment
from strideflow._core.recording import GRAVITY, Piece, Recording, Stream
from strideflow._core.types import Array, Span
from strideflow._gait.findings import Activity
from strideflow._signal.filters import moving_mean
from strideflow._signal.resample import nearest, overlap, union
from strideflow._signal.rhythm import coarse, rhythm

#: Effort is the root mean square of acceleration about its mean, over this long.
_EFFORT_S = 1.0
_STANDING_BELOW_M_S2 = 0.1 * GRAVITY
#: A walker's trunk and arms mostly stay below this. A walker's legs do not.
_RUNNING_FROM_M_S2 = 0.5 * GRAVITY
#: Between these two, a stride may be a slow jog's or a brisk walk's.
SURELY_RUNNING_STRIDE_S, _LONGEST_RUNNING_STRIDE_S = 0.82, 0.92
#: The correlation of the movement with itself one period later, which noise stays below.
_REPEATS_FROM = 0.3
#: A hard wave that is this pure, and slower than a runner's step, has no landing in it.
_PURE_OVERTONE, _LONGEST_STEP_S = 1.2, 0.45
#: The mean acceleration is taken over this long, which is several strides.
_MEAN_S = 2.2
#: In flight, the acceleration along its mean falls below this for this long.
_FLIGHT_BELOW_M_S2, _FLIGHT_S = 0.3 * GRAVITY, 0.06
#: A leg's swing pulls its sensor outwards, which lifts the mean acceleration above gravity.
_SWINGING_FROM_M_S2 = 1.1 * GRAVITY
#: A bout shorter than about half of this counts as part of what surrounds it.
_VOTE_S = 3.0
_TICK_S = 0.1
_SHORTEST_STILL_S = 3


class _Signs(NamedTuple):
    """What one sensor shows, as true or false for each tick."""

    records: Array
    moves: Array
    is_smooth: Array
    is_gait: Array
    runs: Array
    is_surely_quick: Array
    swings: Array


def _signs_of_piece(stream: Stream, piece: Piece, time_s: Array) -> _Signs:
    values, rate_hz = coarse(piece.values, stream.rate)
    time_s = time_s - piece.start_s

    def over(seconds: float, signal: Array) -> Array:
        return moving_mean(signal, round(seconds * rate_hz))

    def at_ticks(signal: Array) -> Array:
        return np.interp(time_s * rate_hz, np.arange(len(signal)), signal)

    power = np.sum((values - over(_EFFORT_S, values)) ** 2, axis=0)
    effort = np.sqrt(np.maximum(0, at_ticks(over(_EFFORT_S, power))))
    is_hard = effort > _RUNNING_FROM_M_S2

    mean = over(_MEAN_S, values)
    mean_size = np.linalg.norm(mean, axis=0)
    upward = over(_FLIGHT_S, (values * mean).sum(axis=0) / (mean_size + 1e-9))
    flies = at_ticks(over(_EFFORT_S, upward < _FLIGHT_BELOW_M_S2)) > 0
    swings = at_ticks(mean_size) > _SWINGING_FROM_M_S2
    on_a_leg = stream.site.gives(Gives.CONTACTS) or stream.site.segment == Segment.POCKET
    needs_no_flight = stream.gravity_free or on_a_leg

    beat = rhythm(values, rate_hz)
    window = nearest(time_s, beat.time_s)
    period_s, repeats = beat.period_s[window], beat.likeness[window] >= _REPEATS_FROM
    is_pure = (beat.overtone[window] < _PURE_OVERTONE) & (period_s > _LONGEST_STEP_S)
    is_smooth = is_hard & repeats & is_pure
    is_gait = repeats & ~is_smooth
    is_quick = period_s <= _LONGEST_RUNNING_STRIDE_S
    return _Signs(
        records=np.ones(len(time_s), bool),
        moves=effort > _STANDING_BELOW_M_S2,
        is_smooth=is_smooth,
        is_gait=is_gait,
        runs=is_gait & is_hard & is_quick & (flies | swings | needs_no_flight),
        is_surely_quick=period_s <= SURELY_RUNNING_STRIDE_S,
        swings=swings,
    )


def _is_long_enough(span: Span) -> bool:
    return span[1] - span[0] >= 2 * _EFFORT_S


def _signs(stream: Stream, time_s: Array) -> _Signs:
    table = np.zeros((len(_Signs._fields), len(time_s)), bool)
    for piece, span in zip(stream.pieces, stream.spans, strict=True):
        if _is_long_enough(span):
            ticks = slice(*np.searchsorted(time_s, span))
            table[:, ticks] = _signs_of_piece(stream, piece, time_s[ticks])
    return _Signs(*table)


def _mostly(holds: Array) -> Array:
    return moving_mean(holds, round(_VOTE_S / _TICK_S)) >= 0.5 if len(holds) else holds


class Votes:
    """What each of a recording's accelerometers says, while any records for long enough to tell."""

    def __init__(self, recording: Recording) -> None:
        accelerometers = recording.of(Quantity.ACC)
        recorded = (span for stream in accelerometers for span in stream.spans)
        self._judged = union(filter(_is_long_enough, recorded))
        edges = [np.linspace(a, b, round((b - a) / _TICK_S) + 1) for a, b in self._judged]
        self._starts = np.concatenate([np.zeros(0), *(each[:-1] for each in edges)])
        self._ends = np.concatenate([np.zeros(0), *(each[1:] for each in edges)])
        time_s = (self._starts + self._ends) / 2
        self._signs = {str(stream.site): _signs(stream, time_s) for stream in accelerometers}

    @cached_property
    def _any_runs(self) -> Array:
        return _mostly(np.any([signs.runs for signs in self._signs.values()], axis=0))

    def _spans(self, holds: Array) -> list[Span]:
        changes = np.flatnonzero(np.diff(holds, prepend=False, append=False))
        found = zip(self._starts[changes[::2]], self._ends[changes[1::2] - 1], strict=True)
        spans = overlap(list(found), self._judged)
        return [(round(float(start), 3), round(float(end), 3)) for start, end in spans]

    def _by_majority(self, votes: list[Array]) -> Array:
        """A sensor that lies still while another runs has come off, and has no vote."""
        voting = [each.records & (each.moves | ~self._any_runs) for each in self._signs.values()]
        return _mostly(2 * np.sum(votes, axis=0) >= np.sum(voting, axis=0).clip(1))

    def activity(self, lower_legs: Collection[str] = ()) -> Activity:
        """A sensor that is known to be on one of the `lower_legs` must also swing, to run."""
        if not self._judged:
            return {"running": [], "walking": [], "standing": [], "other": []}
        votes_to_run, votes_for_gait = [], []
        for site, signs in self._signs.items():
            hops = signs.runs & ~signs.swings & (site in lower_legs)
            votes_to_run.append(signs.runs & ~hops)
            votes_for_gait.append(signs.is_gait & ~hops)
        moves = self._by_majority([signs.moves for signs in self._signs.values()])
        runs = moves & self._by_majority(votes_to_run)
        walks = moves & ~runs & self._by_majority(votes_for_gait)
        return {
            "running": self._spans(runs),
            "walking": self._spans(walks),
            "standing": self._spans(~moves),
            "other": self._spans(moves & ~runs & ~walks),
        }

    def unclear(self, site: str) -> list[Span]:
        """When a foot moves in a way that is neither surely a run, nor surely no gait."""
        if site not in self._signs:
            return []
        signs = self._signs[site]
        by_all = self._by_majority([each.runs for each in self._signs.values()])
        surely_runs = by_all & signs.runs & signs.is_surely_quick & signs.swings
        return self._spans(signs.moves & ~surely_runs & ~_mostly(signs.is_smooth))

    def still(self, site: str) -> list[Span]:
        """When a sensor lies still, although another runs."""
        if site not in self._signs:
            return []
        signs = self._signs[site]
        spans = self._spans(signs.records & ~signs.moves & self._any_runs)
        return [(start, end) for start, end in spans if end - start >= _SHORTEST_STILL_S]
