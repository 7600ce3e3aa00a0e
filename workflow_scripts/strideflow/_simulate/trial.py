"""One simulated trial: its timing, and what sensors, a plate and microphones record of it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from strideflow._core.body import Side, Site
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array, SheetCells, Span
from strideflow._simulate import stride
from strideflow._simulate.traits import Gait, gait_of, generator

_GRID_HZ = 100
_STAND_S, _RAMP_S, _TURN_S = 1.5, 2.5, 1.5
_MIRROR = np.array([[1], [-1], [1], [-1], [1], [-1]])


@dataclass
class Trial:
    facts: SheetCells
    seed: int
    gait: Gait
    duration_s: float
    #: On a 100 Hz grid: strides done by the right foot, share of full effort, and turning in deg/s.
    strides: Array
    effort: Array
    turning: Array
    #: The true steady legs of an overground trial.
    steady: list[Span]

    @classmethod
    def of(cls, facts: SheetCells, duration_s: float, seed: int) -> "Trial":
        rng, gait = generator(seed, facts["recording"]), gait_of(facts, seed)
        time = np.arange(round(duration_s * _GRID_HZ) + 1) / _GRID_HZ
        effort, turning, steady = np.ones(len(time)), np.zeros(len(time)), []
        if facts.get("surface") == "overground":
            middle, edge = duration_s / 2 + rng.uniform(-1, 1), _STAND_S + _RAMP_S
            away = _TURN_S / 2 + _RAMP_S
            steady = [(edge, middle - away), (middle + away, duration_s - edge)]
            ramps = ([a - _RAMP_S, a, b, b + _RAMP_S] for a, b in steady)
            effort = np.max([np.interp(time, ramp, [0, 1, 1, 0]) for ramp in ramps], axis=0)
            turning = (np.abs(time - middle) < _TURN_S / 2) * 180 / _TURN_S
        cadence = gait.stride_hz * (0.8 + 0.2 * effort) * (1 + 0.01 * _wander(rng, len(time), 0.7))
        strides = rng.random() + np.cumsum(cadence) / _GRID_HZ
        return cls(facts, seed, gait, duration_s, strides, effort, turning, steady)

    def times(self, rate_hz: float) -> Array:
        return np.arange(round(self.duration_s * rate_hz)) / rate_hz

    def _at(self, values: Array, rate_hz: float) -> Array:
        return np.interp(self.times(rate_hz) * _GRID_HZ, np.arange(len(values)), values)

    def _repeated(self, cycle: Array, rate_hz: float, side: Side | None) -> Array:
        phase = self._at(self.strides, rate_hz) + 0.5 * (side == Side.LEFT)
        return np.interp(phase, stride.PHASE, cycle, period=1)

    def _vigour(self, rate_hz: float) -> Array:
        """Steps differ a little in strength, which all sensors see alike."""
        rng = generator(self.seed, self.facts["recording"], "vigour")
        return self._at(self.effort * (1 + 0.03 * _wander(rng, len(self.effort), 0.3)), rate_hz)

    def events(self, side: Side) -> Array:
        """The true (contact, toe-off) times of one foot."""
        phase = self.strides + 0.5 * (side == Side.LEFT)
        time = np.arange(len(self.strides)) / _GRID_HZ
        whole = np.arange(np.ceil(phase[0]), phase[-1] - self.gait.duty)
        return np.interp(whole[:, None] + [0, self.gait.duty], phase, time)

    def sensor(self, site: str, rate_hz: float) -> Array:
        """(acc x, y, z, gyr x, y, z) in m/s² and deg/s, from a sensor placed anew at each visit."""
        side, runner = Site(site).side, self.facts["runner"]
        kind = site.removeprefix(f"{side}_")
        cycle = stride.sensor_stride(kind, self.gait, generator(self.seed, runner, site))
        # A sensor filters before it samples.
        hertz = np.arange(stride.POINTS // 2 + 1) * self.gait.stride_hz
        cycle = np.fft.irfft(np.fft.rfft(cycle) / (1 + (hertz / (0.35 * rate_hz)) ** 8))
        still = np.array([[0], [0], [GRAVITY], [0], [0], [0]])
        rng = generator(self.seed, self.facts["recording"], site)
        sway = [self._at(_wander(rng, len(self.effort), 0.2), rate_hz) for _ in cycle]
        moving = np.stack([self._repeated(axis, rate_hz, side) for axis in cycle - still])
        values = still + moving * self._vigour(rate_hz) * (1 + 0.04 * np.array(sway))
        values = values * _MIRROR if side == Side.LEFT else values
        values[5] += self._at(self.turning, rate_hz)
        tilt = generator(self.seed, runner, site, self.facts.get("visit", "1")).normal(0, 3, 3)
        mounting = Rotation.from_rotvec(tilt, degrees=True).as_matrix()
        noise = rng.normal(size=values.shape) * np.repeat([0.15, 1.5], 3)[:, None]
        return (mounting @ values.reshape(2, 3, -1)).reshape(6, -1) + noise

    def _both_feet(self, cycle: Array, rate_hz: float) -> Array:
        return (
            self._repeated(cycle, rate_hz, Side.LEFT) + self._repeated(cycle, rate_hz, Side.RIGHT)
        ) * self._vigour(rate_hz)

    def force_n(self, rate_hz: float) -> Array:
        weight = float(self.facts.get("mass_kg", 70)) * GRAVITY
        force = weight * self._both_feet(stride.force_bw(self.gait), rate_hz)
        rng = generator(self.seed, self.facts["recording"], "plate")
        return force + rng.normal(0, 4, len(force))

    def sound(self, rate_hz: int, microphones: int = 4) -> Array:
        """(microphone, sample): noise as loud as the foot loads the ground, over a room's hiss."""
        force = stride.force_bw(self.gait)
        loading = np.maximum(np.gradient(force) * stride.POINTS * self.gait.stride_hz, 0)
        loudness = self._both_feet(loading / 70 + 0.1 * force, rate_hz)
        rng = generator(self.seed, self.facts["recording"], "sound")
        gains = rng.uniform(0.8, 1.2, (microphones, 1))
        sound = rng.normal(size=(microphones, len(loudness))) * (0.1 * gains * loudness + 0.002)
        if faulty := self.facts.get("faulty_microphone"):
            sound[int(faulty) - 1] = rng.normal(0, 0.05, len(loudness))
        return np.clip(sound, -1, 1)


def _wander(rng: np.random.Generator, count: int, over_s: float) -> Array:
    """Slow noise of about unit variance."""
    width = over_s * _GRID_HZ
    slow = ndimage.gaussian_filter1d(rng.normal(size=count), width)
    return slow * np.sqrt(2 * np.sqrt(np.pi) * width)
