"""What healthy runners show, by strideflow's own measures of the rbds data (Fukuchi et al. 2017).

Its sensors are computed from motion capture and feel no true impact, so no shock has a range here.
Nor has variability, which is far lower on a treadmill than outdoors.
tests/benchmarks/sensors.py prints both tables.
"""

import numpy as np

SOURCE = (
    "20 healthy runners who race, on a treadmill at 2.5, 3.5 and 4.5 m/s (Fukuchi et al. 2017), with "
    "sensor signals computed from motion capture"
)
SPEEDS_M_S = (2.5, 3.5, 4.5)
#: A range is still given this far outside those speeds.
_BEYOND_M_S = 0.3
#: So many SD hold 95 % of further runners: Student's t for 19 degrees of freedom, times √(1 + 1/20).
_PREDICTION_SDS = 2.145

#: At each speed: the mean, and the SD between runners.
MEANS_AND_SDS: dict[str, tuple[tuple[float, float], ...]] = {
    "cadence_steps_min": ((160.5, 9.73), (170.7, 10.9), (183.5, 13.1)),
    "stride_time_s": ((0.7502, 0.045), (0.7058, 0.0446), (0.6568, 0.0439)),
    "contact_time_s": ((0.2671, 0.0207), (0.2277, 0.0144), (0.201, 0.0121)),
    "flight_time_s": ((0.1082, 0.0178), (0.1251, 0.0151), (0.1275, 0.0158)),
    "duty_factor": ((0.3559, 0.0204), (0.3231, 0.0146), (0.3066, 0.0156)),
    "strike_angle_deg": ((12.19, 6.77), (14.99, 7.81), (17.25, 8)),
    "eversion_range_deg": ((10.21, 5.57), (11.82, 5.16), (13.83, 5.22)),
    "stride_length_m": ((1.89, 0.113), (2.503, 0.164), (2.999, 0.204)),
    "peak_force_bw": ((2.36, 0.117), (2.548, 0.0991), (2.661, 0.109)),
    "vertical_oscillation_m": ((0.1053, 0.0156), (0.1007, 0.0154), (0.0867, 0.0145)),
    "vertical_stiffness_bw_m": ((32.5, 4.29), (37.65, 5.23), (46.84, 7.39)),
    "impact_peak_bw": ((1.362, 0.186), (1.665, 0.138), (1.953, 0.182)),
    "loading_rate_bw_s": ((45.92, 11.9), (66.24, 15.1), (91.43, 18)),
}
#: The size of left minus right that 95 % of their recordings stay within, as a measure's column has it.
ASYMMETRY_UP_TO: dict[str, float] = {
    "contact_time_s": 5.8,
    "flight_time_s": 14.5,
    "duty_factor": 6.1,
    "strike_angle_deg": 7.1,
    "eversion_range_deg": 6.5,
    "peak_force_bw": 4.9,
    "impact_peak_bw": 29.4,
    "loading_rate_bw_s": 30.1,
}


def covers(speed_m_s: float) -> bool:
    return SPEEDS_M_S[0] - _BEYOND_M_S <= speed_m_s <= SPEEDS_M_S[-1] + _BEYOND_M_S


def range_at(column: str, speed_m_s: float | None) -> tuple[float, float] | None:
    """Without a speed, it spans the ranges of all three."""
    if column not in MEANS_AND_SDS or (speed_m_s is not None and not covers(speed_m_s)):
        return None
    means, sds = np.transpose(MEANS_AND_SDS[column])
    if speed_m_s is not None:
        # A parabola through the three means also follows them a little way past the ends.
        means = np.polyval(np.polyfit(SPEEDS_M_S, means, 2), [speed_m_s])
        sds = np.interp([speed_m_s], SPEEDS_M_S, sds)
    low, high = min(means - _PREDICTION_SDS * sds), max(means + _PREDICTION_SDS * sds)
    # Only an angle can be negative.
    low = low if column == "strike_angle_deg" else max(low, 0)
    return float(f"{low:.3g}"), float(f"{high:.3g}")
