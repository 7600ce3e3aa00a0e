"""Each step's contact, toe-off and side, from a sensor on the trunk.

The trunk's upward acceleration mirrors the ground's force, so it is loaded about as long as a foot
is down. Patoz et al. 2022 time both events by a threshold on it. We take the contact so too, but
correct the contact time: the harder the pelvis is thrown about, the shorter the contact is than its
load. That correction and the side are our own. The `_STANCE` numbers were fitted on
rbds (Fukuchi et al. 2017); tests/benchmarks/sensors.py fits them again, leaving each runner out.

| Cue for the side | While the right foot is down |
| Rotation | The left side of the pelvis first drops, and then rises through the push |
| Acceleration | The sacrum gains speed to the right during the landing |
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from strideflow._core.body import Side
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array
from strideflow._gait.events.grid import (
    RATE_HZ,
    UNKNOWN,
    Bounce,
    Events,
    only_upward,
    samples,
)
from strideflow._gait.events.steps import Steps, find_steps, of_steps
from strideflow._signal.filters import lowpass
from strideflow._signal.resample import Stretch
from strideflow._signal.vectors import directions

#: Times the rate of steps. Above this lie the impact, and the shaking of a belt.
_SMOOTH_BELOW = 2
#: The trunk is loaded above this.
_LOADED_FROM_G = 0.3
#: Contact time is so many seconds, plus these times the loaded time and the level swing.
_STANCE_S, _STANCE_PER_LOADED, _STANCE_PER_SWING = 0.014, 1.226, -0.343
#: The root mean square of level acceleration is held within these, as it also depends on the mount.
_LEVEL_G = (0.25, 0.85)
#: It is averaged over so many steps.
_LEVEL_STEPS = 6
#: Forward acceleration follows the upward one by this long: the push comes after the load.
_PUSH_AFTER_S = 0.04
#: Shares of a step from contact, over which each cue is summed, and its usual size.
_ROLL_WITHIN, _USUAL_ROLL_DEG = (0.28, 0.66), 8
_SWAY_WITHIN, _USUAL_SWAY_M_S = (0.0, 0.36), 0.45
#: The side is sure if the cues of alternate steps average this share of their usual size.
_SURE_SIDE_SHARE = 0.2
#: An even number, so that what both feet have in common cancels.
_VOTING_STEPS = 40


def _loaded(upward_g: Array, steps: Steps) -> Array:
    """(step, 2): when the load about each crest starts and ends. NaN without a flight on that side."""
    edges = np.flatnonzero(np.diff(upward_g > _LOADED_FROM_G))
    shares = (_LOADED_FROM_G - upward_g[edges]) / (upward_g[edges + 1] - upward_g[edges])
    crossings = np.concatenate([[-np.inf], edges + shares, [np.inf]])
    after = np.searchsorted(crossings, steps.at)
    found = np.column_stack([crossings[after - 1], crossings[after]])
    is_near = np.abs(found - steps.at[:, None]) < 0.6 * steps.length[:, None]
    is_loaded = upward_g[steps.at.astype(int).clip(0, len(upward_g) - 1)] > _LOADED_FROM_G
    return np.where(is_near & is_loaded[:, None], found, np.nan)


def _swing_s(level_g: Array, steps: Steps) -> Array:
    """The level acceleration about each step, times its length."""
    edges = np.append(steps.at - steps.length / 2, level_g.shape[1] - 1).astype(int).clip(0)
    power = np.sum(level_g**2, axis=0)
    by_step = [power[start : stop + 1].mean() for start, stop in pairwise(edges)]
    size_g = np.sqrt(ndimage.uniform_filter1d(by_step, _LEVEL_STEPS))
    return size_g.clip(*_LEVEL_G) * steps.length / RATE_HZ


def _summed(rates: Array, contact: Array, length: Array, within: tuple[float, float]) -> Array:
    total = np.cumsum(rates) / RATE_HZ
    start, end = (np.interp(contact + at * length, np.arange(len(total)), total) for at in within)
    return end - start


def _sides(values: Array, axes: Array, contact: Array, length: Array) -> list[Side | None]:
    """The feet take turns, so the steps about each one vote on its side."""
    forward, left = axes
    cues = [-_summed(left @ values[:3], contact, length, _SWAY_WITHIN) / _USUAL_SWAY_M_S]
    if len(values) > 3:
        cues.append(_summed(forward @ values[3:], contact, length, _ROLL_WITHIN) / _USUAL_ROLL_DEG)
    like_right = np.mean(cues, axis=0)
    in_turn = (-1) ** np.arange(len(contact))
    votes = in_turn * (like_right - like_right.mean())
    like_right = in_turn * ndimage.uniform_filter1d(votes, _VOTING_STEPS)
    sides = [Side.RIGHT if share > 0 else Side.LEFT for share in like_right]
    is_sure = np.abs(like_right) >= _SURE_SIDE_SHARE
    return [side if sure else None for side, sure in zip(sides, is_sure, strict=True)]


def trunk_events(stretch: Stretch, tells_side: bool) -> Events | None:
    """In one bout of running, from an accelerometer with gravity, and perhaps a gyroscope."""
    acc = stretch.values[:3]
    if (steps := find_steps(acc, gravity_free=False)) is None:
        return None
    # 1. Part the acceleration into upward and level, and keep the slow part of each.
    upward = np.sum(acc * steps.up, axis=0)
    level = acc - upward * steps.up
    cutoff_hz = _SMOOTH_BELOW * RATE_HZ / float(np.median(steps.length))
    upward_g, level_g = (lowpass(each, RATE_HZ, cutoff_hz) / GRAVITY for each in (upward, level))
    # 2. The contact is where the load starts. Without a flight, it is as long before the crest as usual.
    start, end = _loaded(upward_g, steps).T
    leads = (steps.at - start)[np.isfinite(start)]
    usual_lead = np.median(leads if len(leads) else steps.length / 3)
    contact = np.where(np.isnan(start), steps.at - usual_lead, start)
    events = of_steps(stretch, contact)
    # 3. The contact time follows from the loaded time and the level swing.
    loaded_s, swing_s = (end - start) / RATE_HZ, _swing_s(level_g, steps)
    stance_s = _STANCE_S + _STANCE_PER_LOADED * loaded_s + _STANCE_PER_SWING * swing_s
    toe_off = events.contact + np.round(stance_s * RATE_HZ)
    events.toe_off = np.where(toe_off < len(upward), toe_off, UNKNOWN).astype(int)
    # 4. Forward is where the push goes, which also gives left and right.
    forward = directions(level_g @ np.roll(upward_g - upward_g.mean(), samples(_PUSH_AFTER_S)))
    events.axes = only_upward(acc)
    if tells_side:
        up = events.axes[2]
        axes = np.array([forward, np.cross(up, forward)])
        events.axes = np.stack([directions(np.cross(axes[1], up)), directions(axes[1]), up])
        events.sides = _sides(stretch.values, axes, contact, steps.length)
    gravity = float(upward.mean())
    events.bounce = Bounce(upward - gravity, forward @ level, loaded_s, swing_s, gravity)
    return events
