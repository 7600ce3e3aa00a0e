"""What a foot's IMU reads in movements that are not running, from simple paths. All is simulated."""

import numpy as np
from scipy.spatial.transform import Rotation

from gait_truth import rotated
from strideflow._core.recording import GRAVITY


def _sensed(forward_m, up_m, pitch_deg, rate_hz):
    path = np.array([forward_m, 0 * up_m, up_m])
    pull = np.gradient(np.gradient(path, axis=1), axis=1) * rate_hz**2
    pull[2] += GRAVITY
    attitude = Rotation.from_euler("y", pitch_deg[:, None], degrees=True)
    gyr = np.outer([0, 1, 0], np.gradient(pitch_deg) * rate_hz)
    values = np.vstack([attitude.inv().apply(pull.T).T, gyr])
    hiss = np.random.default_rng(0).normal(size=values.shape) * np.repeat([0.15, 1.5], 3)[:, None]
    return rotated(values + hiss, 0)


def _cycles(seconds, rate_hz, per_minute):
    time_s = np.arange(seconds * rate_hz) / rate_hz
    return time_s * per_minute / 60 + 0.02 * np.sin(time_s)


def standing(seconds, rate_hz):
    sway = np.sin(2 * np.pi * _cycles(seconds, rate_hz, 20))
    return _sensed(0.002 * sway, 0 * sway, 0.3 * sway, rate_hz)


def noise(seconds, rate_hz, sd_m_s2=8):
    hiss = np.random.default_rng(0).normal(size=(6, seconds * rate_hz))
    return hiss * np.repeat([sd_m_s2, 15 * sd_m_s2], 3)[:, None] + np.eye(6)[:, [2]] * GRAVITY


def cycling(seconds, rate_hz, per_minute=90):
    """On a crank of 17 cm, with the ankle rocking the foot."""
    crank = 2 * np.pi * _cycles(seconds, rate_hz, per_minute)
    pitch_deg = 20 * np.sin(crank + 1) + 4 * np.sin(2 * crank)
    return _sensed(0.17 * np.cos(crank), -0.17 * np.sin(crank), pitch_deg, rate_hz)


def skipping(seconds, rate_hz, per_minute=125):
    in_the_air = np.maximum(0, np.sin(2 * np.pi * _cycles(seconds, rate_hz, per_minute))) ** 2
    return _sensed(0 * in_the_air, 0.1 * in_the_air, 20 * in_the_air, rate_hz)


def stairs(seconds, rate_hz, per_minute=70, direction=1):
    """Two steps of 17 by 28 cm with each stride, upwards or downwards."""
    whole, part = np.divmod(_cycles(seconds, rate_hz, per_minute), 1)
    swing = np.clip((part - 0.5) / 0.5, 0, 1)
    done = whole + swing - np.sin(2 * np.pi * swing) / (2 * np.pi)
    lifted = np.sin(np.pi * swing) ** 2
    return _sensed(0.56 * done, direction * 0.34 * done + 0.06 * lifted, 50 * lifted, rate_hz)
