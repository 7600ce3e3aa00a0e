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
    Cycles,
    along,
    cycles,
    root_mean_square,
    smoothed,
    step_share,
)
from strideflow._signal.faults import clipped_percent, has_dead_axis
from strideflow._signal.vectors import directions

#: So many of a sensor's mean strides must agree.
_AGREEING_SHARE = 0.75
_EVERY_POINT = np.arange(POINTS)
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
class Legs:
    """The mean strides of a foot or a shank. Each result has one entry per stride."""

    cycles: Cycles

    @cached_property
    def _level_speed(self) -> Array:
        """Along the level direction across the main axis of rotation: forward, or else backward."""
        cycles = self.cycles
        fixed_axis = np.einsum("sij,sj->si", cycles.attitudes.mean(axis=1), cycles.main_axis)
        return along(directions(np.cross(fixed_axis, cycles.up)), cycles.velocity)

    @cached_property
    def loop(self) -> Array:
        """The correlation of height with that speed. It is positive if that is forward."""
        height = self.cycles.integral(self.cycles.upward_velocity)
        return np.sum(directions(height) * directions(self._level_speed), axis=1)

    @cached_property
    def _stance(self) -> tuple[Array, Array]:
        """The last point before it, and the first after it. They may lie outside the stride."""
        forward_m_s = np.sign(self.loop)[:, None] * self._level_speed
        middle = forward_m_s.argmin(axis=1)
        from_middle = np.take_along_axis(forward_m_s, (middle[:, None] + _EVERY_POINT) % POINTS, 1)
        is_down = from_middle < _STANCE_SHARE * from_middle[:, :1]
        return middle - is_down[:, ::-1].argmin(axis=1) - 1, middle + is_down.argmin(axis=1)

    @cached_property
    def _flat(self) -> tuple[Array, Array]:
        """Its first and its last point."""
        before, after = self._stance
        first, last = (
            before + 1 + np.rint(share * (after - before - 1)).astype(int) for share in _FLAT
        )
        return first, last

    def _while_flat(self, values: Array) -> Array:
        """Their mean."""
        first, last = self._flat
        is_flat = (_EVERY_POINT - first[:, None]) % POINTS <= (last - first)[:, None]
        return values.mean(axis=1, where=is_flat)

    @property
    def restlessness(self) -> Array:
        """How much it pitches when a foot would lie flat, plus half its unrest when it is stillest.

        Each is a share of the root mean square over the stride. What speed adds is taken off.
        """
        cycles = self.cycles
        pitch_deg_s = along(cycles.main_axis, cycles.gyr)
        pitching = self._while_flat(smoothed(np.abs(pitch_deg_s), 3)) / root_mean_square(
            pitch_deg_s
        )
        movements = (cycles.gyr, cycles.fixed_acc - cycles.gravity[..., None])
        shares = [
            np.linalg.norm(each, axis=1) / root_mean_square(each)[:, None] for each in movements
        ]
        unrest = smoothed(np.sum(shares, axis=0), _REST_POINTS).min(axis=1)
        return pitching + unrest / 2 - _UNREST_PER_M_S * root_mean_square(cycles.level_velocity)

    def inward_deg(self, look: Look) -> Array:
        """How far it turns inwards into mid-stance, if it is a left one. A right one is negative."""
        cycles, each = self.cycles, np.arange(len(self.cycles))
        # The segment's own axes are those that it has at mid-stance.
        left = np.sign(self.loop)[:, None] * cycles.main_axis
        up = along(cycles.up, cycles.attitudes[each, self._flat[1] % POINTS])
        forward = directions(np.cross(left, up))
        axis = forward if look == Look.FOOT else np.cross(left, forward)
        angle_deg = cycles.integral(along(axis, cycles.gyr))
        # It turns back towards toe-off. A foot's landing counts for more, as that is less varied.
        landing_share = 0.75 if look == Look.FOOT else 0.5
        at_landing, at_toe_off = (angle_deg[each, point % POINTS] for point in self._stance)
        at_ends = landing_share * at_landing + (1 - landing_share) * at_toe_off
        return self._while_flat(angle_deg) - at_ends


def _by_accelerometer(steps: float, mean_m_s2: float) -> Look | None:
    if steps > _BODY_MAGNITUDE_STEPS_FROM and mean_m_s2 < _BODY_MEAN_UP_TO:
        return Look.ABOVE_KNEE
    if steps < _LEG_MAGNITUDE_STEPS_UP_TO and mean_m_s2 > _LEG_MEAN_FROM:
        return Look.LOWER_LEG
    return None


def _by_both(
    gravity_m_s2: float, steps: float, swing_deg: float, speed_m_s: float, level_steps: float
) -> Look | None:
    if abs(gravity_m_s2 / GRAVITY - 1) > _MOST_GRAVITY_ERROR:
        return None
    if speed_m_s > _LEG_SPEED_M_S:
        is_leg = swing_deg > _LEG_SWING_DEG and steps < _LEG_STEPS_UP_TO
        return Look.LOWER_LEG if is_leg else None
    # An arm goes to and fro once in a stride. The trunk's surge comes with every step.
    to_and_fro_m_s = speed_m_s * np.sqrt(1 - level_steps)
    is_steady = swing_deg < _TRUNK_SWING_DEG and to_and_fro_m_s < _TRUNK_TO_AND_FRO_M_S
    if is_steady and steps > _TRUNK_STEPS_FROM:
        return Look.TRUNK
    return Look.ABOVE_KNEE if steps > _BODY_STEPS_FROM else None


def _looks(strides: Cycles) -> list[Look | None]:
    """Of each stride."""
    if not strides.gyr.size:
        steps = step_share(np.linalg.norm(strides.acc, axis=1))
        return list(
            map(_by_accelerometer, steps, np.linalg.norm(strides.acc.mean(axis=-1), axis=1))
        )
    gravity_m_s2, steps = (
        np.linalg.norm(strides.gravity, axis=1),
        step_share(strides.upward_velocity),
    )
    speed_m_s, level_steps = (
        root_mean_square(strides.level_velocity),
        step_share(strides.level_velocity),
    )
    return list(map(_by_both, gravity_m_s2, steps, strides.swing_deg, speed_m_s, level_steps))


def _agreed(looks: list[Look | None]) -> Look | None:
    counts = Counter(looks)
    counts[Look.ABOVE_KNEE] += counts[Look.TRUNK]
    enough = max(1, _AGREEING_SHARE * len(looks))
    return next((look for look in Look if counts[look] >= enough), None)


def _shows_landing(streams: list[Stream]) -> bool:
    is_fast = all(stream.rate >= _LOWEST_RATE_HZ for stream in streams)
    return is_fast and max(map(clipped_percent, streams)) <= _MOST_CLIPPED_PERCENT


def _foot_or_shank(legs: Legs) -> tuple[Look, Side | None]:
    knows_forward = np.abs(legs.loop) >= _LEAST_LOOP
    if not knows_forward.any():
        return Look.LOWER_LEG, None
    restlessness = np.median(legs.restlessness[knows_forward])
    if FOOT_UP_TO < restlessness < SHANK_FROM:
        return Look.LOWER_LEG, None
    look = Look.FOOT if restlessness <= FOOT_UP_TO else Look.SHANK
    inward_deg = legs.inward_deg(look)[knows_forward]
    usual_deg = np.median(inward_deg)
    is_agreed = np.mean(inward_deg * usual_deg > 0) >= _AGREEING_SHARE
    if abs(usual_deg) < SURE_INWARD_DEG[look] or not is_agreed:
        return look, None
    return look, Side.LEFT if usual_deg > 0 else Side.RIGHT


def look_of(streams: list[Stream], running: list[Span]) -> tuple[Look | None, Side | None]:
    """Of one site, whose first stream is an accelerometer with gravity."""
    if any(map(has_dead_axis, streams)) or not (strides := cycles(streams, running)):
        return None, None
    look = _agreed(_looks(strides))
    if len(streams) == 1 or look != Look.LOWER_LEG or not _shows_landing(streams):
        return look, None
    return _foot_or_shank(Legs(strides))
