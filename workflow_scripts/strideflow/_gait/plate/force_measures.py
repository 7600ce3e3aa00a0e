"""The measures that Oliveira et al. 2022 take from a stance's vertical force curve."""

import numpy as np
from scipy import signal

from strideflow._core.types import Array

FORCE_MEASURES = (
    *("impact_peak_bw", "impact_time_s", "active_peak_bw", "active_time_s"),
    *("loading_rate_1_bw_s", "loading_rate_2_bw_s", "loading_rate_3_bw_s", "impulse_bw_s"),
)
_IMPACT_WITHIN_MS = 50
_VECTOR_MS = 15
#: A smaller bump is ripple, of the plate or of a truncated Fourier series.
_PROMINENCE_BW, _LOWEST_PEAK_BW = 0.02, 0.5
#: The bend that stands in for an impact peak lies within these. A body weight is as long as this.
_BEND_WITHIN_MS, _MS_PER_BW = (10, 100), 10
#: Shares of the impact peak, between which the second loading rate is taken.
_LOADING_SHARES = np.array([0.2, 0.8])
#: The foot's angle at contact, from which a strike is a rearfoot's, and up to which a forefoot's.
_REARFOOT_FROM_DEG, _FOREFOOT_TO_DEG = 8, -1.6


def _deflection_ms(force: Array) -> int:
    """Where the rise bends down most: the angle between two 15 ms vectors, from 10 to 100 ms.

    Angles are taken in body weights against hundredths of a second, as force is plotted.
    """
    first, last = _BEND_WITHIN_MS
    at = np.arange(first, max(first + 1, min(last, int(force.argmax()), len(force) - _VECTOR_MS)))
    back = np.maximum(at - _VECTOR_MS, 0)
    before = np.arctan2(force[at] - force[back], (at - back) / _MS_PER_BW)
    after = np.arctan2(force[at + _VECTOR_MS] - force[at], _VECTOR_MS / _MS_PER_BW)
    return int(at[np.argmin(after - before)])


def force_measures(curve_bw: Array, stance_s: float) -> dict[str, float]:
    """`has_impact_peak` is 1 for a true local maximum, 0 where the deflection stands in."""
    time_ms = np.arange(int(1000 * stance_s) + 1)
    force = np.interp(time_ms, np.linspace(0, 1000 * stance_s, len(curve_bw)), curve_bw)
    peaks = signal.find_peaks(force, prominence=_PROMINENCE_BW, height=_LOWEST_PEAK_BW)[0]
    peaks = peaks[peaks <= _IMPACT_WITHIN_MS]
    impact = int(peaks[np.argmax(force[peaks])]) if len(peaks) else _deflection_ms(force)
    middle = max(_IMPACT_WITHIN_MS, len(force) // 4)
    active = middle + int(force[middle:].argmax())
    rise = np.maximum.accumulate(force[: impact + 1])
    low, high = np.interp(_LOADING_SHARES * force[impact], rise, time_ms[: impact + 1])
    return {
        "impact_peak_bw": float(force[impact]),
        "impact_time_s": impact / 1000,
        "active_peak_bw": float(force[active]),
        "active_time_s": active / 1000,
        # From contact to the impact peak; over the middle 60 % of that rise; over the first 50 ms.
        "loading_rate_1_bw_s": 1000 * (force[impact] - force[0]) / impact,
        "loading_rate_2_bw_s": 600 * force[impact] / max(high - low, 1),
        "loading_rate_3_bw_s": (force[_IMPACT_WITHIN_MS] - force[0]) * 1000 / _IMPACT_WITHIN_MS,
        "impulse_bw_s": float(np.trapezoid(curve_bw, dx=stance_s / (len(curve_bw) - 1))),
        "has_impact_peak": int(len(peaks) > 0),
    }


def strike_from_angle(angle_deg: float) -> str:
    if angle_deg >= _REARFOOT_FROM_DEG:
        return "rearfoot"
    return "midfoot" if angle_deg > _FOREFOOT_TO_DEG else "forefoot"
