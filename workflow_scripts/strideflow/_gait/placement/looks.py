"""Which segment and which side a sensor is on, from its mean strides. The rules are our own.

| Segment | What gives it away |
| Above the knee | It rises and falls with every step, as the whole body does |
| The trunk | It also hardly turns, and hardly moves to and fro |
| A lower leg | It swings far and fast, and is lifted once in a stride |
| A foot, against a shank | It rests on the ground early in stance, while the shank still tips forward |

After landing, a foot rolls inwards and a shank twists inwards, which gives the side. Between the
limits, nothing is said. docs/validation.md has the errors, with runners left out in turn.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from strideflow._core.body import Side
from strideflow._core.recording import GRAVITY, Stream
from strideflow._core.types import Array, Span
from strideflow._gait.findings import Look
from strideflow._gait.placement.cycles import (
    POINTS,
    Cycle,
    cycles,
    root_mean_square,
    smoothed,
    step_share,
)
from strideflow._signal.faults import clipped_percent, has_dead_axis

#: So many of a sensor's mean strides must agree.
_AGREEING_SHARE = 0.75
#: A slower sensor, or one that clips more, misses the landing. It shows only the part of the body.
_LOWEST_RATE_HZ, _MOST_CLIPPED_PERCENT = 45, 10
#: A stride that averages further from 1 g is no true picture of the movement.
_MOST_GRAVITY_ERROR = 0.25

# With a gyroscope.
#: A lower leg swings at least so far, and moves at least so fast about the body (root mean square).
_LEG_SWING_DEG, _LEG_SPEED_M_S = 55, 1.0
#: The share of the vertical movement that comes with every step.
_LEG_STEPS_UP_TO, _BODY_STEPS_FROM, _TRUNK_STEPS_FROM = 0.5, 0.65, 0.95
#: The trunk stays within these. A quiet arm does not come down to both.
_TRUNK_SWING_DEG, _TRUNK_TO_AND_FRO_M_S = 35, 0.2
#: A leg is high while it swings forward. Under this correlation, forward is in doubt.
_LEAST_LOOP = 0.2
#: Stance is while a leg moves backward at over this share of its fastest.
_STANCE_SHARE = 0.5
#: Shares of stance, between which a foot lies flat.
_FLAT = (0.25, 0.5)
#: Rest is looked for over this many points.
_REST_POINTS = 7
#: Of `Leg.restlessness`.
FOOT_UP_TO, SHANK_FROM = 0.2, 0.32
#: Both come less to rest the faster they move: by so much for each m/s about the body.
_UNREST_PER_M_S = 0.15
#: Of `Leg.inward_deg`.
SURE_INWARD_DEG = {Look.FOOT: 2.5, Look.SHANK: 4.0}

# With an accelerometer alone: the share of its magnitude's variance that comes with every step,
# and its mean vector, which a swing lengthens.
_BODY_MAGNITUDE_STEPS_FROM, _BODY_MEAN_UP_TO = 0.9, 1.15 * GRAVITY
_LEG_MAGNITUDE_STEPS_UP_TO, _LEG_MEAN_FROM = 0.8, 1.55 * GRAVITY


@dataclass
class Leg:
    """The mean stride of a foot or a shank."""

    cycle: Cycle

    @cached_property
    def _along(self) -> Array:
        """The level direction across the main axis of rotation: forward, or else backward."""
        cycle = self.cycle
        along = np.cross(cycle.attitudes.mean(axis=0) @ cycle.main_axis, cycle.up)
        return along / (np.linalg.norm(along) + 1e-12)

    @cached_property
    def loop(self) -> float:
        """The correlation of height with velocity along that. It is positive if that is forward."""
        height = self.cycle.integral(self.cycle.up @ self.cycle.velocity)
        return float(np.corrcoef(height, self._along @ self.cycle.velocity)[0, 1])

    @cached_property
    def _stance(self) -> Array:
        """Its points in order, from the last before it to the first after it."""
        forward_m_s = np.sign(self.loop) * self._along @ self.cycle.velocity
        middle = int(forward_m_s.argmin())
        is_down = np.roll(forward_m_s, -middle) < _STANCE_SHARE * forward_m_s[middle]
        before, after = int(is_down[::-1].argmin()), int(is_down.argmin())
        return np.arange(middle - before - 1, middle + after + 1) % POINTS

    @cached_property
    def _flat(self) -> Array:
        first, last = (1 + round(share * (len(self._stance) - 2)) for share in _FLAT)
        return self._stance[first : last + 1]

    @property
    def restlessness(self) -> float:
        """How much it pitches when a foot would lie flat, plus half its unrest when it is stillest.

        Each is a share of the root mean square over the stride. What speed adds is taken off.
        """
        cycle = self.cycle
        pitch_deg_s = cycle.main_axis @ cycle.gyr
        pitching = smoothed(np.abs(pitch_deg_s), 3)[self._flat].mean() / root_mean_square(
            pitch_deg_s
        )
        movements = (cycle.gyr, cycle.fixed_acc - cycle.gravity[:, None])
        unrest = np.sum(
            [np.linalg.norm(each, axis=0) / root_mean_square(each) for each in movements], axis=0
        )
        by_speed = _UNREST_PER_M_S * root_mean_square(cycle.level_velocity)
        return float(pitching + smoothed(unrest, _REST_POINTS).min() / 2 - by_speed)

    def inward_deg(self, look: Look) -> float:
        """How far it turns inwards into mid-stance, if it is a left one. A right one is negative."""
        cycle, stance, flat = self.cycle, self._stance, self._flat
        # The segment's own axes are those that it has at mid-stance.
        left = np.sign(self.loop) * cycle.main_axis
        forward = np.cross(left, cycle.attitudes[flat[-1]].T @ cycle.up)
        forward /= np.linalg.norm(forward)
        axis = forward if look == Look.FOOT else np.cross(left, forward)
        angle_deg = cycle.integral(axis @ cycle.gyr)
        # It turns back towards toe-off. A foot's landing counts for more, as that is less varied.
        landing_share = 0.75 if look == Look.FOOT else 0.5
        at_ends = landing_share * angle_deg[stance[0]] + (1 - landing_share) * angle_deg[stance[-1]]
        return float(angle_deg[flat].mean() - at_ends)


def _by_accelerometer(cycle: Cycle) -> Look | None:
    steps = step_share(np.linalg.norm(cycle.acc, axis=0))
    mean_m_s2 = np.linalg.norm(cycle.acc.mean(axis=1))
    if steps > _BODY_MAGNITUDE_STEPS_FROM and mean_m_s2 < _BODY_MEAN_UP_TO:
        return Look.ABOVE_KNEE
    if steps < _LEG_MAGNITUDE_STEPS_UP_TO and mean_m_s2 > _LEG_MEAN_FROM:
        return Look.LOWER_LEG
    return None


def _by_both(cycle: Cycle) -> Look | None:
    if abs(np.linalg.norm(cycle.gravity) / GRAVITY - 1) > _MOST_GRAVITY_ERROR:
        return None
    steps, speed_m_s = step_share(cycle.up @ cycle.velocity), root_mean_square(cycle.level_velocity)
    if speed_m_s > _LEG_SPEED_M_S:
        is_leg = cycle.swing_deg > _LEG_SWING_DEG and steps < _LEG_STEPS_UP_TO
        return Look.LOWER_LEG if is_leg else None
    # An arm goes to and fro once in a stride. The trunk's surge comes with every step.
    to_and_fro_m_s = speed_m_s * np.sqrt(1 - step_share(cycle.level_velocity))
    is_steady = cycle.swing_deg < _TRUNK_SWING_DEG and to_and_fro_m_s < _TRUNK_TO_AND_FRO_M_S
    if is_steady and steps > _TRUNK_STEPS_FROM:
        return Look.TRUNK
    return Look.ABOVE_KNEE if steps > _BODY_STEPS_FROM else None


def _agreed(looks: list[Look | None]) -> Look | None:
    counts = Counter(looks)
    counts[Look.ABOVE_KNEE] += counts[Look.TRUNK]
    enough = max(1, _AGREEING_SHARE * len(looks))
    return next((look for look in Look if counts[look] >= enough), None)


def _shows_landing(streams: list[Stream]) -> bool:
    is_fast = all(stream.rate >= _LOWEST_RATE_HZ for stream in streams)
    return is_fast and max(map(clipped_percent, streams)) <= _MOST_CLIPPED_PERCENT


def _foot_or_shank(legs: list[Leg]) -> tuple[Look, Side | None]:
    restlessness = np.median([leg.restlessness for leg in legs])
    if FOOT_UP_TO < restlessness < SHANK_FROM:
        return Look.LOWER_LEG, None
    look = Look.FOOT if restlessness <= FOOT_UP_TO else Look.SHANK
    inward_deg = np.array([leg.inward_deg(look) for leg in legs])
    usual_deg = np.median(inward_deg)
    is_agreed = np.mean(inward_deg * usual_deg > 0) >= _AGREEING_SHARE
    if abs(usual_deg) < SURE_INWARD_DEG[look] or not is_agreed:
        return look, None
    return look, Side.LEFT if usual_deg > 0 else Side.RIGHT


def look_of(streams: list[Stream], running: list[Span]) -> tuple[Look | None, Side | None]:
    """Of one site, whose first stream is an accelerometer with gravity."""
    if any(map(has_dead_axis, streams)):
        return None, None
    strides = cycles(streams, running)
    if len(streams) == 1:
        return _agreed(list(map(_by_accelerometer, strides))), None
    look = _agreed(list(map(_by_both, strides)))
    if look != Look.LOWER_LEG or not _shows_landing(streams):
        return look, None
    legs = [leg for leg in map(Leg, strides) if abs(leg.loop) >= _LEAST_LOOP]
    return _foot_or_shank(legs) if legs else (look, None)
