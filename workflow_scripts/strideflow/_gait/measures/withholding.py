"""Find what a sensor's signal cannot support, stride by stride, and say why. The rules are our own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from strideflow._core.body import MOTION, Gives, Quantity, Site
from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array
from strideflow._gait.events.grid import Events, FootPath
from strideflow._gait.findings import Placement
from strideflow._gait.measures import limits
from strideflow._gait.measures.columns import NO_TOE_OFF
from strideflow._gait.measures.declared import MEASURES
from strideflow._gait.measures.measure import Need
from strideflow._gait.measures.movement import impact_within_s
from strideflow._gait.placement.advice import why_withheld
from strideflow._signal.faults import clipped, clipped_percent, has_dead_axis, noise

#: A stride's measures rest on the signal from the swing before contact to that after the next.
_BEFORE_CONTACT_S, _AFTER_NEXT_S = 0.2, 0.1
_USUAL_STRIDE_S = 0.7


class Fault(NamedTuple):
    spoils: Need
    #: It holds no `; `, which parts the reasons in a cell.
    reason: str
    #: For each contact, or for all.
    applies: Array | bool = True


def _name_faults(placement: Placement) -> Iterator[Fault]:
    if reason := why_withheld(placement):
        yield Fault(Need.ACCELERATION if placement["wrong_segment"] else Need.SIDE, reason)


def _of_foot_imu(site: Site) -> Need:
    """A foot times its stance by both of its sensors."""
    return Need.FOOT_IMU | Need.STANCE if site.is_foot else Need.FOOT_IMU


def _kind_faults(streams: list[Stream]) -> Iterator[Fault]:
    site = streams[0].site
    if not site.gives(Gives.STANCE):
        yield Fault(Need.STANCE, "there is no sensor on a foot, a shank or the trunk")
    if not site.gives(Gives.IMPACT):
        yield Fault(Need.IMPACT, "a sensor there does not show the landing")
    if streams[0].gravity_free:
        # A leg's landings are then found too roughly to set one stride against the next.
        timing = Need.FINE_TIMING if site.gives(Gives.CONTACTS) else Need.CONTACTS_ONLY
        yield Fault(Need.ACCELERATION | timing, "the accelerometer lacks gravity")
    if not limits.is_foot_imu(streams):
        yield Fault(_of_foot_imu(site), "there is no foot sensor with accelerometer and gyroscope")
    if streams[0].quantity == Quantity.GYR:
        yield Fault(Need.IMPACT | Need.STANCE, "there is no accelerometer")


def _rate_faults(streams: list[Stream]) -> Iterator[Fault]:
    is_trunk = streams[0].site.gives(Gives.BOUNCE)
    lowest_rates_hz = {
        Need.FOOT_IMU: limits.LOWEST_STANCE_RATE_HZ,
        Need.STANCE: limits.LOWEST_TRUNK_RATE_HZ if is_trunk else limits.LOWEST_STANCE_RATE_HZ,
        Need.PEAK_RATE: limits.LOWEST_PEAK_RATE_HZ,
        Need.FINE_TIMING: limits.LOWEST_TIMING_RATE_HZ,
    }
    slowest = min(stream.rate for stream in streams)
    for need, lowest_hz in lowest_rates_hz.items():
        if not limits.reaches(streams, lowest_hz):
            yield Fault(need, f"the rate of {slowest:.3g} Hz is under {lowest_hz} Hz")


def _signal_faults(streams: list[Stream]) -> Iterator[Fault]:
    for stream in streams:
        sensor, is_acc = MOTION[stream.quantity].name, stream.quantity == Quantity.ACC
        affected = Need.ACCELERATION if is_acc else _of_foot_imu(stream.site)
        if has_dead_axis(stream):
            yield Fault(affected, f"an axis of the {sensor} is dead")
        if noise(stream) > limits.most_noise(stream):
            yield Fault(affected, f"the {sensor} is too noisy")
        if is_acc and clipped_percent(stream) > limits.HEAVY_CLIPPING_PERCENT:
            yield Fault(Need.ACCELERATION, "the accelerometer clips")
    if streams[0].site.side is None:
        yield Fault(Need.SIDE, "the site's name gives no side")


def _clipped_times(stream: Stream) -> Array:
    times = [p.start_s + np.arange(p.values.shape[1]) / stream.rate for p in stream.pieces]
    return np.concatenate(times)[clipped(stream.joined, stream.quantity)]


def _scale_faults(gravity_m_s2: float) -> Iterator[Fault]:
    error = abs(gravity_m_s2 / GRAVITY - 1)
    if error > limits.MOST_SCALE_ERROR:
        need = Need.ACCELERATION if error > limits.MOST_GRAVITY_ERROR else Need.TRUE_SCALE
        yield Fault(need, "the sensor does not average 1 g over a stride")


def _path_faults(path: FootPath) -> Iterator[Fault]:
    if np.isnan(path.gravity_m_s2).all():
        return
    if np.nanmedian(path.drift_deg_s) > limits.MOST_DRIFT_DEG_S:
        yield Fault(Need.SUMMED_ROTATION, "the gyroscope drifts")
    yield from _scale_faults(float(np.nanmedian(path.gravity_m_s2)))


class Inspector:
    """Knows one site's sensor. The first fault that applies to a measure gives its reason."""

    def __init__(self, streams: list[Stream], placement: Placement | None) -> None:
        """A plate has no `placement`."""
        self._site, self._worn = streams[0].site, streams if placement else []
        self._lasting = [*_kind_faults(streams), *_rate_faults(streams)]
        if placement:
            self._lasting = [*_name_faults(placement), *self._lasting, *_signal_faults(streams)]
        self._clipped_s = [_clipped_times(stream) for stream in self._worn]
        self._clipped_percent = [clipped_percent(each) for each in self._worn]

    def _clipping_faults(self, events: Events) -> Iterator[Fault]:
        contact_s = events.seconds(events.contact)
        next_s = events.seconds(events.next_contact)
        next_s = np.where(np.isnan(next_s), contact_s + _USUAL_STRIDE_S, next_s)
        start_s, end_s = contact_s - _BEFORE_CONTACT_S, next_s + _AFTER_NEXT_S
        for stream, times in zip(self._worn, self._clipped_s, strict=True):
            reason = f"the {MOTION[stream.quantity].name} clips"
            count = np.searchsorted(times, end_s) - np.searchsorted(times, start_s)
            percent = 100 * count / (stream.rate * (end_s - start_s))
            yield Fault(_of_foot_imu(self._site), reason, percent > limits.HEAVY_CLIPPING_PERCENT)
            is_acc = stream.quantity == Quantity.ACC
            integrals = Need.SUMMED_ACCELERATION if is_acc else Need.SUMMED_ROTATION
            yield Fault(integrals, reason, percent > limits.LIGHT_CLIPPING_PERCENT)
            if is_acc:
                lags_s = impact_within_s(self._site)
                first, last = (np.searchsorted(times, contact_s + lag) for lag in lags_s)
                yield Fault(Need.IMPACT, reason, last > first)

    def faults(self, events: Events) -> Iterator[Fault]:
        yield from self._lasting
        yield from self._clipping_faults(events)
        # A gyroscope that clips also upsets these checks, which would blame the wrong thing.
        if events.path is not None and self._clipped_percent[-1] <= limits.LIGHT_CLIPPING_PERCENT:
            yield from _path_faults(events.path)
        if events.bounce is not None:
            yield from _scale_faults(events.bounce.gravity_m_s2)
        if self._site.gives(Gives.CONTACTS) and events.has_every_step:
            yield Fault(Need.IMPACT, "the leg's own landings are unclear")
        yield Fault(Need.TOE_OFF, NO_TOE_OFF, events.toe_off <= events.contact)
        if np.isnan(events.stretch.values[0, 0]):
            yield Fault(
                Need.WEIGHT, "the plate has too few steps in a row, and there is no mass_kg"
            )

    def reasons(self, events: Events) -> list[dict[str, str]]:
        """For each contact, the measures to withhold, each with its reason."""
        found: list[dict[str, str]] = [{} for _ in events.contact]
        expected = [each for each in MEASURES.values() if each.is_expected_at(self._site)]
        for fault in self.faults(events):
            spoilt = [each.column for each in expected if each.needs & fault.spoils]
            for stride in np.flatnonzero(np.broadcast_to(fault.applies, len(found))):
                for column in spoilt:
                    found[stride].setdefault(column, fault.reason)
        return found
