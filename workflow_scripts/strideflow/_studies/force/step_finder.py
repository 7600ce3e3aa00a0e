"""Find stances in a wearable's or a microphone's signal, as learned from the force plate.

The method is our own.

1. Every site feels each step, so the signal's band at the step frequency peaks once per step.
2. Ridge regressions on the signals about each such beat move it to the contact and the toe-off.
3. A kernel regression moves these the last few milliseconds, which decide the error: force rises by
   a tenth of a body weight within two. It learns from moments that lie a little off the plate's own.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage, signal

from strideflow._core.types import Array, State
from strideflow._gait.plate.lag import nearest
from strideflow._gait.plate.stances import STANCE_S
from strideflow._models import ridge
from strideflow._models.scaling import fit_scaler, scaled
from strideflow._models.svm import squared_distances
from strideflow._signal.filters import highpass, lowpass
from strideflow._signal.resample import Stretch
from strideflow._studies.force.step_inputs import REACH_S, around
from strideflow._studies.force.steps import RATE_HZ

#: A found step this close to one of the plate's is the same step.
MATCH_S = 0.15
_EVENTS = ("contact", "toe_off")
#: A running step comes every 0.25 to 0.46 s.
_BAND_HZ, _HIGHPASS_ORDER = (2.1, 4.0), 6
#: A beat reaches this share of the highest nearby, and is this far from the next.
_BEAT_SHARE, _NEARBY_S, _APART_S = 0.25, 1.2, 0.22
#: Of the training beats' median height. Lower ones are not running.
_LEAST_HEIGHT_SHARE = 0.2
#: By how much a beat may lead mid-stance, and how closely two leads count as the same.
_LEADS_S, _SAME_LEAD_S = np.linspace(-0.2, 0.2, 41), 0.03
#: Where step 2 reads the signals, and step 3.
_OFFSETS_S, _CLOSE_OFFSETS_S = np.linspace(-0.42, 0.42, 57), np.linspace(-0.2, 0.2, 41)
_SMOOTHING_SAMPLES = 3
_PASSES, _RIDGE_PENALTY = 2, 3e-4
_STEPS_TO_LEARN_FROM, _FEWEST_PER_RUN = 1500, 10
#: The SD of the moments that step 3 learns from. It is a little over the error to mend.
_SCATTER_S = 0.01
_KERNEL_GAMMA, _KERNEL_PENALTY = 0.3, 0.05


@dataclass
class Track:
    """One recording's input channels, with what every fold would work out again."""

    parts: list[Stretch]
    _beats: dict[int, tuple[Array, Array]] = field(default_factory=dict)
    _smooth: list[Stretch] = field(default_factory=list)

    def beats(self, channel: int) -> tuple[Array, Array]:
        """When the step band peaks, and how high."""
        if channel not in self._beats:
            times, heights = [np.zeros(0)], [np.zeros(0)]
            for part in (part for part in self.parts if part.end_s - part.start_s > 2 * REACH_S):
                fast = highpass(part.values[channel], RATE_HZ, _BAND_HZ[0], _HIGHPASS_ORDER)
                beat = lowpass(fast, RATE_HZ, _BAND_HZ[1])
                least = _BEAT_SHARE * ndimage.maximum_filter1d(beat, round(_NEARBY_S * RATE_HZ))
                peaks, _ = signal.find_peaks(beat, height=least, distance=round(_APART_S * RATE_HZ))
                times.append(part.start_s + peaks / RATE_HZ)
                heights.append(beat[peaks])
            self._beats[channel] = np.concatenate(times), np.concatenate(heights)
        return self._beats[channel]

    def signals(self, centres: Array, channels: list[int], offsets_s: Array) -> Array:
        """(time, channel, offset)."""
        for part in self.parts[len(self._smooth) :]:
            smooth = ndimage.gaussian_filter1d(part.values, _SMOOTHING_SAMPLES)
            self._smooth.append(Stretch(part.start_s, RATE_HZ, smooth))
        return around(self._smooth, centres, offsets_s)[:, channels]

    def features(self, centres: Array, channels: list[int]) -> Array:
        """The shape of each channel about each time, whatever its size."""
        values = self.signals(centres, channels, _OFFSETS_S)
        return (values / (values.std(axis=-1, keepdims=True) + 1e-9)).reshape(len(centres), -1)

    def close_ups(self, moments: Array, channels: list[int]) -> Array:
        return self.signals(moments, channels, _CLOSE_OFFSETS_S).reshape(len(moments), -1)


Run = tuple[Track, Array]


def _timing(runs: list[Run], channel: int) -> tuple[float, int, float, float]:
    """How loosely a channel's beats follow mid-stance; the channel; their lead; their height."""
    every = ((*track.beats(channel), steps.mean(axis=1)) for track, steps in runs)
    found = [(times, heights, middles) for times, heights, middles in every if len(times)]
    if not found:
        return np.inf, channel, 0, 0
    leads = np.hstack([middles - times[nearest(times, middles)] for times, _, middles in found])
    # The lead wraps around with the step period, so take its commonest value.
    lead = max(_LEADS_S, key=lambda at: np.sum(np.exp(-(((leads - at) / _SAME_LEAD_S) ** 2))))
    matched = [heights[nearest(times, middles - lead)] for times, heights, middles in found]
    looseness = float(np.median(np.abs(leads - lead)))
    return looseness, channel, float(lead), float(np.median(np.concatenate(matched)))


def _kernel(first: Array, second: Array) -> Array:
    return np.exp(-_KERNEL_GAMMA * squared_distances(first, second) / first.shape[1]) + 1


def _fit_refinements(runs: list[Run], channels: list[int], seed: int) -> State:
    rng, state = np.random.default_rng(seed), {}
    for event, name in enumerate(_EVENTS):
        signals, moves_s = [], []
        for track, steps in runs:
            moves_s.append(rng.normal(0, _SCATTER_S, len(steps)))
            signals.append(track.close_ups(steps[:, event] - moves_s[-1], channels))
        scaler = fit_scaler(np.concatenate(signals))
        known = scaled(np.concatenate(signals), scaler)
        system = _kernel(known, known) + _KERNEL_PENALTY * np.eye(len(known))
        weights = np.linalg.solve(system, np.concatenate(moves_s))
        state[name] = {**scaler, "known": known, "weights": weights}
    return state


def fit_finder(runs: list[Run], channels: list[int], leading: list[int], seed: int) -> State:
    """`runs` pairs each recording with its true (contact, toe-off) times. Empty if nothing beats."""
    _, channel, lead, height = min(_timing(runs, channel) for channel in leading)
    tracks, centres, truths = [], [], []
    for track, steps in runs:
        steps = steps[: max(_FEWEST_PER_RUN, _STEPS_TO_LEARN_FROM // len(runs))]
        times = np.append(track.beats(channel)[0] + lead, np.inf)
        beats = times[nearest(times, steps.mean(axis=1))]
        if (close := np.abs(beats - steps.mean(axis=1)) < MATCH_S).any():
            tracks.append(track)
            centres.append(beats[close])
            truths.append(steps[close])
    if not tracks:
        return {}
    least = _LEAST_HEIGHT_SHARE * height
    state: State = {"channel": channels.index(channel), "lead_s": lead, "least_height": least}
    for number in range(_PASSES):
        features = [track.features(at, channels) for track, at in zip(tracks, centres, strict=True)]
        moves = np.concatenate(truths) - np.concatenate(centres)[:, None]
        fitted, _ = ridge.Ridge.of(np.concatenate(features), _RIDGE_PENALTY, []).solve(moves)
        state[f"pass{number}"] = fitted
        shifts = [ridge.apply(shapes, fitted).mean(axis=1) for shapes in features]
        centres = list(map(np.add, centres, shifts))
    return state | _fit_refinements(list(zip(tracks, truths, strict=True)), channels, seed)


def find_steps(track: Track, channels: list[int], state: State) -> Array:
    """(contact, toe-off) of each step, in order."""
    steps = np.zeros((0, 2))
    if not state:
        return steps
    times, heights = track.beats(channels[state["channel"]])
    centres = times[heights > state["least_height"]] + state["lead_s"]
    for number in range(_PASSES if len(centres) else 0):
        features = track.features(centres, channels)
        steps = centres[:, None] + ridge.apply(features, state[f"pass{number}"])
        centres = steps.mean(axis=1)
    for event, name in enumerate(_EVENTS):
        # A model file may have no refinements.
        if len(steps) and (refiner := state.get(name)):
            close_ups = scaled(track.close_ups(steps[:, event], channels), refiner)
            steps[:, event] += _kernel(close_ups, refiner["known"]) @ refiner["weights"]
    stance_s = steps[:, 1] - steps[:, 0]
    steps = steps[(stance_s > STANCE_S[0]) & (stance_s < STANCE_S[1])]
    return steps[np.argsort(steps[:, 0])]
