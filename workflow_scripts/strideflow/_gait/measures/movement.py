"""What a sensor shows about each of its contacts: the raw material of the measures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strideflow._core.body import PLATE, Gives, Side, Site
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array, Span
from strideflow._gait.events.grid import RATE_HZ, Bounce, Events, FootPath, samples
from strideflow._signal.filters import lowpass
from strideflow._signal.vectors import directions

#: Above this lies the ringing of the shoe and the sensor's mount.
_ROTATION_HZ = 30
#: The foot goes on rolling inwards for this long after it is flat.
_LOADING_PAST_FLAT_S = 0.04
_STEP_POINTS = 60


def impact_within_s(site: Site) -> Span:
    """About contact, where the peak of acceleration is looked for. It reaches the trunk later."""
    return -0.02, 0.12 if site.gives(Gives.BOUNCE) else 0.08


def integral(rate: Array) -> Array:
    """Over time, sample by sample."""
    return np.cumsum(rate) / RATE_HZ


@dataclass
class Movement:
    """One gap-free stretch of running. Times have one entry per contact, and signals per sample."""

    events: Events
    site: Site

    @property
    def contact_s(self) -> Array:
        return self.events.seconds(self.events.contact)

    @property
    def toe_off_s(self) -> Array:
        return self.events.seconds(self.events.toe_off)

    @property
    def stance_s(self) -> Array:
        return self.toe_off_s - self.contact_s

    @property
    def stride_s(self) -> Array:
        """NaN for the contact that ends a bout."""
        return self.events.seconds(self.events.next_contact) - self.contact_s

    @property
    def fine_stride_s(self) -> Array:
        """`stride_s`, by the whole signal about each contact, which wavers less than one moment."""
        # Imported late, here and below: a job that only names the measures needs no SciPy.
        from strideflow._gait.events.steps import matched

        events = self.events
        if events.has_every_step or self.site == PLATE:
            return self.stride_s
        at = matched(events.stretch.values[:3], events.contact, events.stride / 2, per_stride=1)
        return np.where(np.isnan(self.stride_s), np.nan, np.diff(at, append=0) / RATE_HZ)

    @property
    def path(self) -> FootPath:
        """Only for measures that need a foot's IMU."""
        assert self.events.path is not None
        return self.events.path

    @property
    def acceleration_g(self) -> Array:
        """The resultant."""
        return np.linalg.norm(self.events.stretch.values[:3], axis=0) / GRAVITY

    @property
    def axial_acceleration_g(self) -> Array:
        """Gravity and the pull of the swing both act along a shank, on average."""
        acc = self.events.stretch.values[:3]
        return directions(acc.mean(axis=1)) @ acc / GRAVITY

    @cached_property
    def _rotation_deg_s(self) -> Array:
        """About the foot's forward, left and upward axes."""
        return self.path.axes @ lowpass(self.events.stretch.values[3:], RATE_HZ, _ROTATION_HZ)

    @property
    def pitch_deg_s(self) -> Array:
        """Positive while the toes come down."""
        return self._rotation_deg_s[1]

    @property
    def eversion_deg_s(self) -> Array:
        """Positive while the foot rolls inwards."""
        roll = self._rotation_deg_s[0]
        return roll if self.site.side == Side.LEFT else -roll

    @property
    def bounce(self) -> Bounce:
        """Only for measures that need the trunk."""
        assert self.events.bounce is not None
        return self.events.bounce

    def over_steps(self, acceleration: Array, times: int) -> Array:
        """(contact, point) until the next contact, integrated so many `times`. The last is NaN.

        A steady runner ends each stride at the speed and the height that it began with. A step need
        not, as the legs may differ. So each integral loses its mean over the stride about the step.
        """
        contact = self.events.contact
        values, places = acceleration.astype(float), np.arange(len(acceleration))
        middles, length = (contact[1:] + contact[:-1]) / 2, np.diff(contact)
        for _ in range(times):
            total = integral(values)
            before, after = (np.interp(middles + way * length, places, total) for way in (-1, 1))
            is_inside = (middles >= length) & (middles + length < len(values))
            means = (after - before) * RATE_HZ / (2 * length)
            if is_inside.any():
                values = values - np.interp(places, middles[is_inside], means[is_inside])
            values = integral(values)
        points = contact[:-1, None] + length[:, None] * np.linspace(0, 1, _STEP_POINTS)
        return np.vstack([np.interp(points, places, values), np.full(_STEP_POINTS, np.nan)])

    @cached_property
    def _force_curves(self) -> list[dict[str, float]]:
        from strideflow._gait.plate.force_measures import force_measures

        (force_bw,), events = self.events.stretch.values, self.events
        curves = (
            force_bw[at : end + 1] for at, end in zip(events.contact, events.toe_off, strict=True)
        )
        return [
            force_measures(curve, (len(curve) - 1) / RATE_HZ) | {"peak_bw": curve.max()}
            for curve in curves
        ]

    def of_force_curves(self, name: str) -> Array:
        """Only for a plate: one of `FORCE_MEASURES`, or `peak_bw`."""
        return np.array([measures[name] for measures in self._force_curves])

    def peaks_of_impact(self, signal: Array) -> Array:
        before, after = map(samples, impact_within_s(self.site))
        contacts = self.events.contact
        return np.array([signal[max(0, at + before) : at + after].max() for at in contacts])

    def peaks_in_loading(self, signal: Array) -> Array:
        """From contact to just past foot-flat."""
        starts = self.events.contact
        stops = np.maximum(self.events.flat + samples(_LOADING_PAST_FLAT_S), starts + 1)
        return np.array([signal[phase].max() for phase in map(slice, starts, stops)])
