"""What a sensor must give for each measure. docs/strides.md has the errors at these limits."""

from strideflow._core.body import Quantity
from strideflow._core.recording import Stream
from strideflow._signal.faults import clipped_percent, has_dead_axis, noise

#: For toe-off, and all that needs the foot's movement in stance.
LOWEST_STANCE_RATE_HZ = 60
#: The trunk's contact time rests on its slow movement alone.
LOWEST_TRUNK_RATE_HZ = 45
#: A slower sensor adds its own jitter to the variability of stride time.
LOWEST_TIMING_RATE_HZ = 45
#: For peaks, of acceleration and of eversion velocity.
LOWEST_PEAK_RATE_HZ = 100
#: Clocks run this much slower than their nominal rate.
_RATE_TOLERANCE = 0.03

#: Percent of a stride's samples. Integrals suffer from light clipping, and timing from heavy.
LIGHT_CLIPPING_PERCENT = 1
HEAVY_CLIPPING_PERCENT = 5

#: Below 25 Hz, where the foot's movement lies.
_MOST_NOISE = {Quantity.ACC: 1.5, Quantity.GYR: 15.0}
#: How fast gravity may seem to turn.
MOST_DRIFT_DEG_S = 15
#: How far the mean acceleration of a stride may be from 1 g, for sizes and for anything.
MOST_SCALE_ERROR = 0.12
MOST_GRAVITY_ERROR = 0.3


def reaches(streams: list[Stream], rate_hz: float) -> bool:
    return all(stream.rate >= (1 - _RATE_TOLERANCE) * rate_hz for stream in streams)


def most_noise(stream: Stream) -> float:
    """At a low rate, fast running cannot be told from noise, and gets as much room again."""
    usual = _MOST_NOISE[stream.quantity]
    return usual if reaches([stream], LOWEST_PEAK_RATE_HZ) else 2 * usual


def is_foot_imu(streams: list[Stream]) -> bool:
    has_both = len(streams) == 2 and not streams[0].gravity_free
    return has_both and streams[0].site.is_foot


def has_sound_gyroscope(streams: list[Stream]) -> bool:
    gyr = streams[-1]
    return gyr.quantity == Quantity.GYR and not has_dead_axis(gyr) and noise(gyr) <= most_noise(gyr)


def shows_impacts(streams: list[Stream]) -> bool:
    """Whether a site has an accelerometer that is fast enough, and does not clip heavily."""
    first = streams[0]
    if first.quantity != Quantity.ACC or not reaches(streams, LOWEST_STANCE_RATE_HZ):
        return False
    return clipped_percent(first) <= HEAVY_CLIPPING_PERCENT


def knows_stance(streams: list[Stream]) -> bool:
    return is_foot_imu(streams) and shows_impacts(streams)
