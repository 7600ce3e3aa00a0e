"""The running strides at a foot or a leg, however its sensor is mounted.

The sensor's own movement gives its axes: the foot turns mostly about the left-right axis,
and points its sole at the ground while it is still. So no step depends on x, y and z.

The rules that tell a running stride from any other are our own. With a foot's IMU:

1. The foot must swing and travel, along the ground more than up. Skipping and stairs fail this.
2. If it is down for well under half of the stride, there is flight, and it is a run.
3. Near a half, a jog has little flight or none. But it still bounces on the leg as on a spring,
   which takes less time than a walker's vault over it. So a brief contact decides, or a cadence
   beyond a walker's.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from strideflow._core.body import Quantity
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array, Span
from strideflow._gait.activity.gaits import SURELY_RUNNING_STRIDE_S, Votes
from strideflow._gait.events import landings
from strideflow._gait.events.foot import foot_events
from strideflow._gait.events.grid import RATE_HZ, UNKNOWN, Events, grid_stretches
from strideflow._gait.findings import idle_spans
from strideflow._gait.measures.limits import is_foot_imu, knows_stance, shows_impacts
from strideflow._signal.resample import (
    Stretch,
    common_spans,
    overlap,
    union,
    within,
    without,
)
from strideflow._signal.rhythm import SHORTEST_STRIDE_S

#: Without a toe-off, only cadence tells a run from a walk.
_LONGEST_STRIDE_S, _LONGEST_UNCHECKED_STRIDE_S = 1.05, 0.9
#: Duty factors. A walker's toe-off is found early, so that a brisk walk can read 0.47.
_SURE_FLIGHT_BELOW, _HIGHEST_DUTY_FACTOR = 0.45, 0.55
_LONGEST_BOUNCE_S = 0.4
#: A running foot pitches through at least this, and travels at least this fast.
_LEAST_SWING_DEG, _SLOWEST_M_S = 35, 0.8
#: Rise over level distance. Stairs have 0.5 to 0.7.
_STEEPEST_GRADE = 0.45
#: Contacts further apart than this have a pause between them.
_PAUSE_S = 1.6
_SHORTEST_STRETCH_S = 2
#: Without a toe-off, a stride is judged by the median of so many. Any gait needs so many in a row.
_JUDGED_STRIDES, _FEWEST_IN_A_ROW = 3, 2
#: Two strides are alike from this correlation, when each is cut into so many parts.
_LIKE_FROM, _LIKENESS_PARTS = 0.65, 16


def _in_a_row(holds: Array) -> Array:
    return ndimage.binary_opening(holds, np.ones(_FEWEST_IN_A_ROW))


def _travels(events: Events, stride_s: Array) -> Array:
    assert events.path is not None
    path = events.path
    swing_deg, length_m, rise_m = (
        each[:-1] for each in (path.swing_deg, path.length_m, path.rise_m)
    )
    is_level = np.abs(rise_m) < _STEEPEST_GRADE * length_m
    return (swing_deg > _LEAST_SWING_DEG) & (length_m > _SLOWEST_M_S * stride_s) & is_level


def _runs(events: Events, has_stance: bool) -> Array:
    """For each contact but the last, whether the stride that it starts is a run's."""
    stride_s = np.diff(events.contact) / RATE_HZ
    if has_stance:
        stance_s = (events.toe_off - events.contact)[:-1] / RATE_HZ
        duty = stance_s / np.maximum(stride_s, 0.01)
        flies = duty < _SURE_FLIGHT_BELOW
        is_brief = (stance_s < _LONGEST_BOUNCE_S) | (stride_s < SURELY_RUNNING_STRIDE_S)
        bounces = (duty < _HIGHEST_DUTY_FACTOR) & is_brief
        runs = (duty > 0) & (flies | bounces) & _travels(events, stride_s)
    else:
        usual_s = ndimage.median_filter(stride_s, _JUDGED_STRIDES, mode="nearest")
        runs = usual_s <= _LONGEST_UNCHECKED_STRIDE_S
    return runs & (stride_s >= SHORTEST_STRIDE_S) & (stride_s <= _LONGEST_STRIDE_S)


def _strides_s(events: Events) -> Array:
    """(start, end) from each contact to the next."""
    return events.seconds(np.column_stack([events.contact[:-1], events.contact[1:]]))


def _running(events: Events, has_stance: bool, idle: list[Span]) -> Events:
    """Keep contacts that begin or end a running stride."""
    is_idle = within(_strides_s(events).mean(axis=1), idle)
    runs = _in_a_row(_runs(events, has_stance) & ~is_idle)
    begins, ends = np.append(runs, False), np.insert(runs, 0, False)
    following = np.where(begins, np.roll(events.contact, -1), UNKNOWN)
    keep = begins | ends
    contact, toe_off, flat = events.contact[keep], events.toe_off[keep], events.flat[keep]
    path = events.path and events.path.take(keep)
    return Events(events.stretch, contact, toe_off, flat, following[keep], path)


def _contacts(stretch: Stretch, streams: list[Stream], shows_shock: bool) -> Array:
    first = streams[0]
    if streams[-1].quantity == Quantity.GYR:
        acc = stretch.values[:3] if first.quantity == Quantity.ACC else None
        return landings.leg_contacts(stretch.values[-3:], acc, shows_shock)
    if first.site.is_foot and not first.gravity_free:
        return landings.foot_accelerometer_contacts(stretch.values)
    return landings.leg_accelerometer_contacts(stretch.values)


def _all_events(streams: list[Stream], spans: list[Span]) -> Iterator[Events]:
    """Of any gait. Each stretch is taken in its own axes."""
    trusts_acc = shows_impacts(streams)
    spans = overlap(common_spans(streams), spans)
    spans = [(start, end) for start, end in spans if end - start > _SHORTEST_STRETCH_S]
    for stretch in grid_stretches(streams, spans):
        if is_foot_imu(streams):
            events = foot_events(stretch, trusts_acc)
        else:
            events = Events.of_contacts(stretch, _contacts(stretch, streams, trusts_acc))
        if events is not None and len(events.contact) > 1:
            yield events


def _resembles_a_neighbour(events: Events) -> Array:
    """For each stride, by its correlation with the one before or after. Noise has no such strides."""
    edges = np.linspace(events.contact[:-1], events.contact[1:], _LIKENESS_PARTS + 1, axis=1)
    totals = np.cumsum(events.stretch.values, axis=1, dtype=float)
    parts = np.diff(totals[:, edges.astype(int)])
    parts -= parts.mean(axis=-1, keepdims=True)
    # (quantity, axis, stride, part), so that the accelerometer and the gyroscope count alike.
    shapes = parts.reshape(-1, 3, *parts.shape[1:])
    shapes /= np.sqrt(np.sum(shapes**2, axis=(1, 3), keepdims=True)) + 1e-12
    correlations = np.sum(shapes[:, :, :-1] * shapes[:, :, 1:], axis=(1, 3)).mean(axis=0)
    is_like_next = correlations > _LIKE_FROM
    return np.append(is_like_next, False) | np.insert(is_like_next, 0, False)


def judged_strides(streams: list[Stream], spans: list[Span]) -> tuple[list[Span], list[Span]]:
    """Within the spans: when a foot's IMU shows running strides, and when it shows others."""
    running, others = list[Span](), list[Span]()
    for events in _all_events(streams, spans):
        strides_s, runs = _strides_s(events).round(3), _runs(events, has_stance=True)
        runs &= _resembles_a_neighbour(events)
        is_other = ~runs & (np.ptp(strides_s, axis=1) < _PAUSE_S)
        running += map(tuple, strides_s[_in_a_row(runs)].tolist())
        others += map(tuple, strides_s[_in_a_row(is_other)].tolist())
    return union(running), union(others)


def detect(
    recording: Recording, site: str, idle: list[Span] | None = None, turns: Sequence[Span] = ()
) -> list[Events]:
    """The running strides at one site, for each stretch without a gap or a turn of the sensor.

    `idle` is when the wearer does not run. Without it, the site's own signal decides.
    """
    streams = recording.motion([site])
    has_stance = knows_stance(streams)
    if idle is None:
        idle = [] if has_stance else idle_spans(Votes(Recording("", streams)).activity())
    spans = without(common_spans(streams), list(turns))
    found = (_running(events, has_stance, idle) for events in _all_events(streams, spans))
    return [events for events in found if len(events.contact)]


def cycles(found: list[Events]) -> Array:
    """(start, end) in seconds of every whole stride."""
    strides = [np.zeros((0, 2))]
    for events in found:
        spans = events.seconds(np.column_stack([events.contact, events.next_contact]))
        strides.append(spans[events.next_contact != UNKNOWN])
    return np.concatenate(strides)
