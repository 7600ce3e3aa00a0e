"""The running strides at a foot or a leg, however its sensor is mounted.

The sensor's own movement gives its axes: the foot turns mostly about the left-right axis,
and points its sole at the ground while it is still. So no step depends on x, y and z. The rules
that tell running from walking are our own.
"""

import numpy as np
from scipy import ndimage

from strideflow._core.body import Quantity
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Array, Span
from strideflow._gait.activity.gaits import activity, idle_spans
from strideflow._gait.activity.rhythm import SHORTEST_STRIDE_S
from strideflow._gait.events import landings
from strideflow._gait.events.foot import foot_events
from strideflow._gait.events.grid import RATE_HZ, UNKNOWN, Events
from strideflow._gait.measures import limits
from strideflow._signal.faults import clipped_percent
from strideflow._signal.resample import Stretch, common_spans, stretches, within

#: With a toe-off, the duty factor tells running from walking; without, only cadence can.
_LONGEST_STRIDE_S = 1.05
_LONGEST_UNCHECKED_STRIDE_S = 0.9
_HIGHEST_DUTY_FACTOR = 0.53
_SHORTEST_STRETCH_S = 2
#: A stride is judged by the median of so many, and needs so many in a row.
_JUDGED_STRIDES, _FEWEST_IN_A_ROW = 3, 2


def _running(events: Events, knows_stance: bool, idle: list[Span]) -> Events:
    """Keep contacts that begin or end a running stride."""
    stride_s = np.diff(events.contact) / RATE_HZ
    if knows_stance:
        duty = (events.toe_off - events.contact)[:-1] / RATE_HZ / np.maximum(stride_s, 0.01)
        usual = ndimage.median_filter(duty, _JUDGED_STRIDES, mode="nearest")
        runs = (duty > 0) & (usual < _HIGHEST_DUTY_FACTOR)
    else:
        usual_s = ndimage.median_filter(stride_s, _JUDGED_STRIDES, mode="nearest")
        is_idle = within(events.seconds(events.contact[:-1]), idle)
        runs = (usual_s <= _LONGEST_UNCHECKED_STRIDE_S) & ~is_idle
    runs &= (stride_s >= SHORTEST_STRIDE_S) & (stride_s <= _LONGEST_STRIDE_S)
    runs = ndimage.binary_opening(runs, np.ones(_FEWEST_IN_A_ROW))
    begins, ends = np.append(runs, False), np.insert(runs, 0, False)
    following = np.where(begins, np.roll(events.contact, -1), UNKNOWN)
    keep = begins | ends
    contact, toe_off, flat = events.contact[keep], events.toe_off[keep], events.flat[keep]
    path = events.path and events.path.take(keep)
    return Events(events.stretch, contact, toe_off, flat, following[keep], path)


def is_foot_imu(streams: list[Stream]) -> bool:
    has_both = len(streams) == 2 and not streams[0].gravity_free
    return has_both and streams[0].site.is_foot


def shows_impacts(streams: list[Stream]) -> bool:
    """Whether a site has an accelerometer that is fast enough, and does not clip heavily."""
    first = streams[0]
    if first.quantity != Quantity.ACC or not limits.reaches(streams, limits.LOWEST_STANCE_RATE_HZ):
        return False
    return clipped_percent(first) <= limits.HEAVY_CLIPPING_PERCENT


def _contacts(stretch: Stretch, streams: list[Stream], shows_shock: bool) -> Array:
    first = streams[0]
    if streams[-1].quantity == Quantity.GYR:
        acc = stretch.values[:3] if first.quantity == Quantity.ACC else None
        return landings.leg_contacts(stretch.values[-3:], acc, shows_shock)
    if first.site.is_foot and not first.gravity_free:
        return landings.foot_accelerometer_contacts(stretch.values)
    return landings.leg_accelerometer_contacts(stretch.values)


def detect(recording: Recording, site: str) -> list[Events]:
    """The running strides at one site, per gap-free stretch."""
    streams = recording.motion([site])
    trusts_acc = shows_impacts(streams)
    spans = [span for span in common_spans(streams) if span[1] - span[0] > _SHORTEST_STRETCH_S]
    knows_stance = trusts_acc and is_foot_imu(streams)
    # A walker's leg jolts twice a stride, which passes for running unless rotation shows the swing.
    has_rotation = streams[-1].quantity == Quantity.GYR
    idle = [] if has_rotation else idle_spans(activity(Recording(recording.name, streams)))
    found = []
    for stretch in stretches(streams, spans, RATE_HZ):
        if is_foot_imu(streams):
            events = foot_events(stretch, trusts_acc)
        else:
            events = Events.of_contacts(stretch, _contacts(stretch, streams, trusts_acc))
        if events is not None and len(events.contact) > 1:
            found.append(_running(events, knows_stance, idle))
    return [events for events in found if len(events.contact)]


def cycles(found: list[Events]) -> Array:
    """(start, end) in seconds of every whole stride."""
    strides = [np.zeros((0, 2))]
    for events in found:
        spans = events.seconds(np.column_stack([events.contact, events.next_contact]))
        strides.append(spans[events.next_contact != UNKNOWN])
    return np.concatenate(strides)
