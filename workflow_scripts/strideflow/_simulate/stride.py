"""One stride of a body segment, and what a sensor on it reads. Phase 0 is its side's contact."""

import numpy as np
from scipy.spatial.transform import Rotation

from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._simulate.traits import BACK_PUSH_PHASE, Gait

POINTS = 1024
PHASE = np.arange(POINTS) / POINTS
_TURN = 2 * np.pi * PHASE
#: Where a sensor rings after landing: how strongly in m/s², and how long after contact in seconds.
_RINGING = {"foot": (120, 0.0), "shank": (60, 0.006)}
_RINGING_HZ = (55, 110)
#: Per m/s² of ringing, on each axis of the accelerometer and, in deg/s, of the gyroscope.
_RINGING_MIX = np.array([[-0.5], [0.3], [1], [1], [1.5], [0.5]])


def _bump(centre: float, width: float) -> Array:
    """A periodic Gaussian of height 1."""
    return np.exp(-0.5 * (((PHASE - centre + 0.5) % 1 - 0.5) / width) ** 2)


def _moves(*moves: tuple[float, float, float]) -> Array:
    """The path of smooth moves, each (size, centre, width), that add up to nothing."""
    return np.cumsum(sum(size * _bump(c, w) / _bump(c, w).sum() for size, c, w in moves))


def _second_derivative(values: Array, gait: Gait) -> Array:
    bend = np.roll(values, 1, -1) - 2 * values + np.roll(values, -1, -1)
    return bend * (POINTS * gait.stride_hz) ** 2


def force_bw(gait: Gait) -> Array:
    """One foot's vertical force. Its mean over a step is one body weight, as flight demands."""
    stance, time_s = np.minimum(PHASE / gait.duty, 1), PHASE / gait.stride_hz
    heel = np.clip(gait.strike_deg / 15, 0, 1.3) * gait.impact
    impact = np.sin(np.pi * np.minimum(time_s / 0.06, 1)) ** 2
    force = np.sin(np.pi * stance**0.88) ** 1.15 + 0.3 * heel * impact
    return force / (2 * force.mean())


def _jolt(gait: Gait, size: float, delay_s: float) -> Array:
    """The shock that follows landing."""
    time_s = np.maximum(PHASE / gait.stride_hz - delay_s, 0)
    strength = size * gait.impact * (gait.speed_m_s / 3) * (0.8 + gait.strike_deg / 60)
    return strength * np.exp(-time_s / 0.018) * np.sin(2 * np.pi * 32 * time_s)


def _ringing(gait: Gait, delay_s: float, pitch_hz: float) -> Array:
    """The sharp, brief shaking of a sensor on its mount, at about size 1. It moves nothing."""
    time_s = np.maximum(PHASE / gait.stride_hz - delay_s, 0)
    speed = np.exp(-time_s / 0.014) * (1 - np.exp(-time_s / 0.002))
    speed *= np.sin(2 * np.pi * pitch_hz * time_s) / (2 * np.pi * pitch_hz)
    return gait.impact * (gait.speed_m_s / 3) * np.gradient(speed) * POINTS * gait.stride_hz


def _foot(gait: Gait) -> tuple[Array, Array]:
    hz, duty, pace = gait.stride_hz, gait.duty, gait.speed_m_s / 3
    landing = 4 + gait.strike_deg
    swing = _bump((1 + duty) / 2, 0.11)
    pitch = _moves(
        (landing, 0.014 * hz, 0.015 * hz),
        (42 * pace**0.5, duty - 0.008 * hz, 0.033 * hz),
        (40 * pace, duty + 0.14, 0.065),
        (-landing - 42 * pace**0.5 - 40 * pace, 1 - 0.15 * hz, 0.06 * hz),
    )
    roll = _moves((-gait.eversion_deg, 0.028 * hz, 0.016 * hz), (gait.eversion_deg, duty, 0.09))
    angles = np.stack([roll, pitch, 250 * gait.whip_m * swing])
    angles -= angles[:, [round(0.45 * duty * POINTS)]]
    through = np.clip((PHASE - 0.8 * duty) / (1.03 - 0.8 * duty), 0, 1)
    speed = np.sin(np.pi * through**1.45) ** 1.2 * (through < 1)
    speed = np.convolve(np.tile(speed, 3), np.hanning(61), "same")[POINTS:-POINTS]
    forward = np.cumsum(speed / speed.mean() - 1) * gait.speed_m_s / (POINTS * hz)
    lift = 0.24 * pace * np.sin(np.pi * through**0.8) ** 3
    return angles, np.stack([forward, -(gait.whip_m - 0.3 * gait.width_m) * swing, lift])


def _trunk_height(gait: Gait) -> Array:
    lift = force_bw(gait) + np.roll(force_bw(gait), POINTS // 2) - 1
    orders = np.maximum(np.arange(POINTS // 2 + 1), 1)
    damping = 1 / (1 + (orders * gait.stride_hz / 22) ** 2)
    radians_s = 2 * np.pi * gait.stride_hz * orders
    return np.fft.irfft(-np.fft.rfft(lift) * damping * GRAVITY / radians_s**2)


def _segment(kind: str, gait: Gait) -> tuple[Array, Array, float]:
    """Angles in degrees and position in metres, as on the right side, and the jolt's size."""
    if kind == "foot":
        return (*_foot(gait), 70)
    height, pace = _trunk_height(gait), gait.speed_m_s / 3
    if kind == "shank":
        foot_angles, foot_path = _foot(gait)
        first, second = 38 + 0.2 * gait.strike_deg, 48 * pace
        back = (-first - second, 0.8, 0.09)
        pitch = _moves((first, 0.07, 0.06), (second, gait.duty + 0.13, 0.085), back)
        roll = 0.3 * foot_angles[0] - 45 * gait.width_m
        yaw = 0.7 * foot_angles[2] - 0.5 * foot_angles[0]
        angles = np.stack([roll, pitch - pitch[0] - 5, yaw])
        return angles, 0.6 * foot_path + [[0], [0], [0.4]] * height, 45
    sway = 0.12 * gait.width_m * np.sin(_TURN + 0.5)
    surge = 0.008 * pace * np.sin(2 * _TURN + 1)
    path = np.stack([surge, sway + 0.1 * gait.whip_m * np.cos(_TURN), height])
    if kind in ("upper_arm", "wrist"):
        reach, swing = (0.04 if kind == "upper_arm" else 0.09), gait.arm_swing * pace**0.5
        loop = np.stack([-np.cos(_TURN), 0.3 * np.sin(_TURN), 0.2 * np.cos(2 * _TURN)])
        path += swing * reach * loop
        turns = np.stack([6 * np.sin(_TURN + 1), 18 * np.cos(_TURN), 9 * np.sin(_TURN)])
        return swing * turns, path, 2
    twist = 7 * pace + 60 * gait.whip_m if kind == "sacrum" else -11 * pace
    return np.stack([4 * np.sin(_TURN), 6 + 2 * np.sin(2 * _TURN), twist * np.cos(_TURN)]), path, 8


def sensor_stride(kind: str, gait: Gait, habits: np.random.Generator) -> Array:
    """(acc x, y, z, gyr x, y, z) over one stride. `habits` draws the runner's own quirks."""
    angles, path, jolt = _segment(kind, gait)
    orders = np.arange(1, 7)[:, None]
    sizes, phases = habits.normal(size=(6, 1, 6)), habits.uniform(0, 7, (6, 6, 1))
    quirks = (sizes @ (np.cos(orders * _TURN + phases) / orders**1.5))[:, 0]
    # A foot on the ground has no freedom to wander.
    freedom = _bump((1 + gait.duty) / 2, 0.13) if kind == "foot" else 0.4
    angles, path = angles + 4 * freedom * quirks[:3], path + 0.006 * freedom * quirks[3:]
    attitude = Rotation.from_euler("xyz", angles.T, degrees=True)
    pull = _second_derivative(path, gait) + np.array([[0], [0], [GRAVITY]])
    pull += np.array([[-0.4], [0.1], [1]]) * _jolt(gait, jolt, 0 if kind == "foot" else 0.008)
    acc = attitude.inv().apply(pull.T).T
    if kind == "upper_back":
        acc[0] += gait.back_push_m_s2 * _bump(BACK_PUSH_PHASE, 0.025)
    change = (attitude.inv() * attitude[np.roll(np.arange(POINTS), -1)]).as_rotvec(degrees=True)
    values = np.concatenate([acc, change.T * POINTS * gait.stride_hz])
    if kind in _RINGING:
        size, delay_s = _RINGING[kind]
        directions = _RINGING_MIX * habits.uniform(0.6, 1.4, (6, 1))
        values += size * directions * _ringing(gait, delay_s, habits.uniform(*_RINGING_HZ))
    return values
