"""Find what a sensor's signal cannot support, stride by stride, and say why. The rules are our own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from strideflow._core.body import MOTION, Quantity
from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array
from strideflow._gait.events.grid import Events, FootPath
from strideflow._gait.findings import Placement
from strideflow._gait.measures import limits
from strideflow._gait.measures.columns import NO_TOE_OFF
from strideflow._gait.measures.declared import IMPACT_WITHIN_S, MEASURES, Need
from strideflow._gait.placement.advice import why_withheld
from strideflow._signal.faults import clipped, clipped_percent, has_dead_axis, noise

#: A stride's measures rest on the signal from the swing before contact to that after the next.
_BEFORE_CONTACT_S, _AFTER_NEXT_S = 0.2, 0.1
_USUAL_STRIDE_S = 0.7
_LOWEST_HZ = {
    Need.FOOT_IMU: limits.LOWEST_STANCE_RATE_HZ,
    Need.PEAK_RATE: limits.LOWEST_PEAK_RATE_HZ,
}


class Fault(NamedTuple):
    spoils: Need
    #: It holds no `; `, which parts the reasons in a cell.
    reason: str
    #: For each contact, or for all.
    applies: Array | bool = True


def _name_faults(placement: Placement) -> Iterator[Fault]:
    if reason := why_withheld(placement):
        yield Fault(Need.ACCELERATION if placement["wrong_segment"] else Need.SIDE, reason)


def _kind_faults(streams: list[Stream]) -> Iterator[Fault]:
    if streams[0].gravity_free:
        yield Fault(Need.ACCELERATION, "the accelerometer lacks gravity")
    if streams[0].quantity != Quantity.ACC:
        yield Fault(Need.IMPACT, "there is no accelerometer")
    if not limits.is_foot_imu(streams):
        yield Fault(Need.FOOT_IMU, "there is no foot sensor with accelerometer and gyroscope")


def _signal_faults(streams: list[Stream]) -> Iterator[Fault]:
    slowest = min(stream.rate for stream in streams)
    for need, lowest_hz in _LOWEST_HZ.items():
        if not limits.reaches(streams, lowest_hz):
            yield Fault(need, f"the rate of {slowest:.3g} Hz is under {lowest_hz} Hz")
    for stream in streams:
        sensor = MOTION[stream.quantity].name
        affected = Need.ACCELERATION if stream.quantity == Quantity.ACC else Need.FOOT_IMU
        if has_dead_axis(stream):
            yield Fault(affected, f"an axis of the {sensor} is dead")
        if noise(stream) > limits.most_noise(stream):
            yield Fault(affected, f"the {sensor} is too noisy")
    is_fast = limits.reaches(streams, limits.LOWEST_STANCE_RATE_HZ)
    if is_fast and streams[0].quantity == Quantity.ACC and not limits.shows_impacts(streams):
        yield Fault(Need.ACCELERATION, "the accelerometer clips")
    if streams[0].site.side is None:
        yield Fault(Need.SIDE, "the site's name gives no side")


def _clipped_times(stream: Stream) -> Array:
    times = [p.start_s + np.arange(p.values.shape[1]) / stream.rate for p in stream.pieces]
    return np.concatenate(times)[clipped(stream.joined, stream.quantity)]


def _path_faults(path: FootPath) -> Iterator[Fault]:
    if np.isnan(path.gravity_m_s2).all():
        return
    if np.nanmedian(path.drift_deg_s) > limits.MOST_DRIFT_DEG_S:
        yield Fault(Need.SUMMED_ROTATION, "the gyroscope drifts")
    error = abs(np.nanmedian(path.gravity_m_s2) / GRAVITY - 1)
    if error > limits.MOST_SCALE_ERROR:
        need = Need.ACCELERATION if error > limits.MOST_GRAVITY_ERROR else Need.TRUE_SCALE
        yield Fault(need, "the sensor does not average 1 g over a stride")


class Inspector:
    """Knows one site's sensor. The first fault that applies to a measure gives its reason."""

    def __init__(self, streams: list[Stream], placement: Placement) -> None:
        self._streams = streams
        self._lasting = [*_name_faults(placement), *_kind_faults(streams), *_signal_faults(streams)]
        self._clipped_s = [_clipped_times(stream) for stream in streams]
        self._clipped_percent = [clipped_percent(each) for each in streams]

    def _clipping_faults(self, events: Events) -> Iterator[Fault]:
        contact_s = events.seconds(events.contact)
        next_s = events.seconds(events.next_contact)
        next_s = np.where(np.isnan(next_s), contact_s + _USUAL_STRIDE_S, next_s)
        start_s, end_s = contact_s - _BEFORE_CONTACT_S, next_s + _AFTER_NEXT_S
        for stream, times in zip(self._streams, self._clipped_s, strict=True):
            reason = f"the {MOTION[stream.quantity].name} clips"
            count = np.searchsorted(times, end_s) - np.searchsorted(times, start_s)
            percent = 100 * count / (stream.rate * (end_s - start_s))
            yield Fault(Need.FOOT_IMU, reason, percent > limits.HEAVY_CLIPPING_PERCENT)
            is_acc = stream.quantity == Quantity.ACC
            integrals = Need.SUMMED_ACCELERATION if is_acc else Need.SUMMED_ROTATION
            yield Fault(integrals, reason, percent > limits.LIGHT_CLIPPING_PERCENT)
            if is_acc:
                first, last = (np.searchsorted(times, contact_s + lag) for lag in IMPACT_WITHIN_S)
                yield Fault(Need.IMPACT, reason, last > first)

    def faults(self, events: Events) -> Iterator[Fault]:
        yield from self._lasting
        yield from self._clipping_faults(events)
        if events.path is not None:
            # A gyroscope that clips also upsets these checks, which would blame the wrong thing.
            if self._clipped_percent[-1] <= limits.LIGHT_CLIPPING_PERCENT:
                yield from _path_faults(events.path)
            yield Fault(Need.TOE_OFF, NO_TOE_OFF, events.toe_off <= events.contact)

    def reasons(self, events: Events) -> list[dict[str, str]]:
        """For each contact, the measures to withhold, each with its reason."""
        found: list[dict[str, str]] = [{} for _ in events.contact]
        for fault in self.faults(events):
            spoilt = [column for column, each in MEASURES.items() if each.needs & fault.spoils]
            for stride in np.flatnonzero(np.broadcast_to(fault.applies, len(found))):
                for column in spoilt:
                    found[stride].setdefault(column, fault.reason)
        return found
