"""Find stances in a wearable's or a microphone's signal, as learned from the force plate.

Every site feels each step, so the signal's band at the step frequency peaks once per step.
Ridge regressions then move each peak to the contact and the toe-off.
"""

import numpy as np
from scipy import ndimage, signal

from strideflow._models import ridge
from strideflow._prepare.filters import highpass, lowpass
from strideflow._prepare.resample import Stretch
from strideflow._prepare.step_inputs import REACH_S, around
from strideflow._prepare.steps import RATE_HZ
from strideflow._types import Array, Row

_PASSES = 2
_PENALTY = 1e-4
_BLOCK = 6
#: A running step comes every 0.25 to 0.46 s.
_BAND_HZ = (2.1, 4.0)
MATCH_S = 0.15


def _beat(part: Stretch, channel: int) -> Array:
    return lowpass(highpass(part.values[channel], RATE_HZ, _BAND_HZ[0], 6), RATE_HZ, _BAND_HZ[1], 4)


def beats(parts: list[Stretch], channel: int) -> tuple[Array, Array]:
    """When the step band peaks, and how high."""
    times, heights = [np.zeros(0)], [np.zeros(0)]
    for part in (part for part in parts if part.end_s - part.start_s > 2 * REACH_S):
        beat = _beat(part, channel)
        nearby = ndimage.maximum_filter1d(beat, round(1.2 * RATE_HZ))
        peaks = signal.find_peaks(beat, height=0.25 * nearby, distance=round(0.22 * RATE_HZ))[0]
        times.append(part.start_s + peaks / RATE_HZ)
        heights.append(beat[peaks])
    return np.concatenate(times), np.concatenate(heights)


def nearest(times: Array, targets: Array) -> Array:
    """For each target, the position of the nearest of the sorted `times`."""
    return np.searchsorted((times[1:] + times[:-1]) / 2, targets)


def _features(parts: list[Stretch], centres: Array, channels: list[int]) -> Array:
    chosen = [Stretch(part.start_s, part.rate_hz, part.values[channels]) for part in parts]
    values = around(chosen, centres)[..., 90:510]
    means = values.reshape(*values.shape[:2], -1, _BLOCK).mean(axis=-1)
    return (means / (means.std(axis=-1, keepdims=True) + 1e-9)).reshape(len(centres), -1)


def fit_finder(
    runs: list[tuple[list[Stretch], Array]], channels: list[int], leading: list[int]
) -> Row:
    """`runs` pairs each recording's stretches with its true (contact, toe-off) times."""
    options = []
    for channel in leading:
        found = [(beats(parts, channel), steps.mean(axis=1)) for parts, steps in runs]
        found = [(own, middles) for own, middles in found if len(own[0])]
        leads = np.concatenate([middles - t[nearest(t, middles)] for (t, _), middles in found])
        # The lead wraps around with the step period, so take its commonest value.
        lead = max(
            np.linspace(-0.2, 0.2, 41), key=lambda at: np.sum(np.exp(-(((leads - at) / 0.03) ** 2)))
        )
        height = np.median(
            np.concatenate([h[nearest(t, middles - lead)] for (t, h), middles in found])
        )
        options.append((np.median(np.abs(leads - lead)), channel, float(lead), float(height)))
    _, channel, lead, height = min(options)
    state: Row = {"channel": channels.index(channel), "lead_s": lead, "least_height": 0.2 * height}
    pairs = []
    for parts, steps in runs:
        times = np.append(beats(parts, channel)[0] + lead, np.inf)
        centres = times[nearest(times, steps.mean(axis=1))]
        close = np.abs(centres - steps.mean(axis=1)) < MATCH_S
        pairs += [(parts, centres[close], steps[close])] if close.any() else []
    truth = np.concatenate([steps for _, _, steps in pairs])
    centres = np.concatenate([own for _, own, _ in pairs])
    cuts = np.cumsum([len(steps) for _, _, steps in pairs])[:-1]
    for number in range(_PASSES):
        own = zip(pairs, np.split(centres, cuts), strict=True)
        features = np.concatenate([_features(parts, at, channels) for (parts, _, _), at in own])
        state[f"pass{number}"] = ridge.Ridge.of(features, _PENALTY, []).solve(
            truth - centres[:, None]
        )[0]
        centres = centres + ridge.apply(features, state[f"pass{number}"]).mean(axis=1)
    return state


def find_steps(parts: list[Stretch], channels: list[int], state: Row) -> Array:
    """(contact, toe-off) of each step, in order."""
    times, heights = beats(parts, channels[state["channel"]])
    centres = times[heights > state["least_height"]] + state["lead_s"]
    steps = np.zeros((0, 2))
    for number in range(_PASSES if len(centres) else 0):
        steps = centres[:, None] + ridge.apply(
            _features(parts, centres, channels), state[f"pass{number}"]
        )
        centres = steps.mean(axis=1)
    stance = steps[:, 1] - steps[:, 0]
    steps = steps[(stance > 0.1) & (stance < 0.5)]
    return steps[np.argsort(steps[:, 0])]
