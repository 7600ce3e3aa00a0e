"""What a sensor shows about each of its contacts: the raw material of the measures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strideflow._core.body import Side
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array, Span
from strideflow._gait.events.grid import RATE_HZ, Events, FootPath, samples
from strideflow._signal.filters import lowpass

#: Above this lies the ringing of the shoe and the sensor's mount.
_ROTATION_HZ = 30
#: The foot goes on rolling inwards for this long after it is flat.
_LOADING_PAST_FLAT_S = 0.04


def integral(rate: Array) -> Array:
    """Degrees from degrees a second, sample by sample."""
    return np.cumsum(rate) / RATE_HZ


@dataclass
class Movement:
    """One gap-free stretch of running. Times have one entry per contact, and signals per sample."""

    events: Events
    side: Side | None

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
    def path(self) -> FootPath:
        """Only for measures that need a foot's IMU."""
        assert self.events.path is not None
        return self.events.path

    @property
    def acceleration_g(self) -> Array:
        """The resultant."""
        return np.linalg.norm(self.events.stretch.values[:3], axis=0) / GRAVITY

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
        return roll if self.side == Side.LEFT else -roll

    def peaks_about_contact(self, signal: Array, within_s: Span) -> Array:
        before, after = map(samples, within_s)
        contacts = self.events.contact
        return np.array([signal[max(0, at + before) : at + after].max() for at in contacts])

    def peaks_in_loading(self, signal: Array) -> Array:
        """From contact to just past foot-flat."""
        starts = self.events.contact
        stops = np.maximum(self.events.flat + samples(_LOADING_PAST_FLAT_S), starts + 1)
        return np.array([signal[phase].max() for phase in map(slice, starts, stops)])
