"""Find stances in a wearable's or a microphone's signal, as learned from the force plate.

Every site feels each step, so the signal's band at the step frequency peaks once per step.
Ridge regressions then move each peak to the contact and the toe-off, and `refinement` ends
the work.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage, signal

from strideflow._core.types import Array, State
from strideflow._gait.plate.lag import nearest
from strideflow._models import ridge
from strideflow._signal.filters import highpass, lowpass
from strideflow._signal.resample import Stretch
from strideflow._studies.force import refinement
from strideflow._studies.force.step_inputs import REACH_S, around
from strideflow._studies.force.steps import RATE_HZ

MATCH_S = 0.15
_EVENTS = ("contact", "toe_off")
_PASSES = 2
_PENALTY = 3e-4
_STEPS_TO_LEARN_FROM = 1500
_OFFSETS_S = np.linspace(-0.42, 0.42, 57)
#: A running step comes every 0.25 to 0.46 s.
_BAND_HZ = (2.1, 4.0)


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
                beat = lowpass(
                    highpass(part.values[channel], RATE_HZ, _BAND_HZ[0], 6), RATE_HZ, _BAND_HZ[1]
                )
                nearby = ndimage.maximum_filter1d(beat, round(1.2 * RATE_HZ))
                peaks = signal.find_peaks(
                    beat, height=0.25 * nearby, distance=round(0.22 * RATE_HZ)
                )[0]
                times.append(part.start_s + peaks / RATE_HZ)
                heights.append(beat[peaks])
            self._beats[channel] = np.concatenate(times), np.concatenate(heights)
        return self._beats[channel]

    def signals(self, centres: Array, channels: list[int], offsets_s: Array) -> Array:
        """(time, channel, offset)."""
        self._smooth = self._smooth or [
            Stretch(part.start_s, RATE_HZ, ndimage.gaussian_filter1d(part.values, 3))
            for part in self.parts
        ]
        return around(self._smooth, centres, offsets_s)[:, channels]

    def features(self, centres: Array, channels: list[int]) -> Array:
        """The shape of each channel about each time, whatever its size."""
        values = self.signals(centres, channels, _OFFSETS_S)
        return (values / (values.std(axis=-1, keepdims=True) + 1e-9)).reshape(len(centres), -1)

    def close_ups(self, moments: Array, channels: list[int]) -> Array:
        return self.signals(moments, channels, refinement.OFFSETS_S).reshape(len(moments), -1)


Run = tuple[Track, Array]


def _timing(runs: list[Run], channel: int) -> tuple[float, int, float, float]:
    """How loosely a channel's beats follow mid-stance; the channel; their lead; their height."""
    found = [
        (*track.beats(channel), steps.mean(axis=1))
        for track, steps in runs
        if len(track.beats(channel)[0])
    ]
    if not found:
        return np.inf, channel, 0, 0
    leads = np.concatenate(
        [middles - times[nearest(times, middles)] for times, _, middles in found]
    )
    # The lead wraps around with the step period, so take its commonest value.
    lead = max(
        np.linspace(-0.2, 0.2, 41), key=lambda at: np.sum(np.exp(-(((leads - at) / 0.03) ** 2)))
    )
    heights = np.concatenate(
        [of_beats[nearest(times, middles - lead)] for times, of_beats, middles in found]
    )
    return float(np.median(np.abs(leads - lead))), channel, float(lead), float(np.median(heights))


def _fit_refinements(runs: list[Run], channels: list[int], seed: int) -> State:
    rng, state = np.random.default_rng(seed), {}
    for event, name in enumerate(_EVENTS):
        signals, moves = [], []
        for track, steps in runs:
            moves.append(rng.normal(0, refinement.SCATTER_S, len(steps)))
            signals.append(track.close_ups(steps[:, event] - moves[-1], channels))
        state[name] = refinement.fit_moves(np.concatenate(signals), np.concatenate(moves))
    return state


def fit_finder(runs: list[Run], channels: list[int], leading: list[int], seed: int) -> State:
    """`runs` pairs each recording with its true (contact, toe-off) times. Empty if nothing beats."""
    _, channel, lead, height = min(_timing(runs, channel) for channel in leading)
    tracks, centres, truths = [], [], []
    for track, steps in runs:
        steps = steps[: max(10, _STEPS_TO_LEARN_FROM // len(runs))]
        times = np.append(track.beats(channel)[0] + lead, np.inf)
        beats = times[nearest(times, steps.mean(axis=1))]
        if (close := np.abs(beats - steps.mean(axis=1)) < MATCH_S).any():
            tracks.append(track)
            centres.append(beats[close])
            truths.append(steps[close])
    if not tracks:
        return {}
    state: State = {
        "channel": channels.index(channel),
        "lead_s": lead,
        "least_height": 0.2 * height,
    }
    for number in range(_PASSES):
        features = [track.features(at, channels) for track, at in zip(tracks, centres, strict=True)]
        moves = np.concatenate(truths) - np.concatenate(centres)[:, None]
        fitted, _ = ridge.Ridge.of(np.concatenate(features), _PENALTY, []).solve(moves)
        state[f"pass{number}"] = fitted
        centres = [
            at + ridge.apply(shapes, fitted).mean(axis=1)
            for at, shapes in zip(centres, features, strict=True)
        ]
    return state | _fit_refinements(list(zip(tracks, truths, strict=True)), channels, seed)


def find_steps(track: Track, channels: list[int], state: State) -> Array:
    """(contact, toe-off) of each step, in order."""
    steps = np.zeros((0, 2))
    if not state:
        return steps
    times, heights = track.beats(channels[state["channel"]])
    centres = times[heights > state["least_height"]] + state["lead_s"]
    for number in range(_PASSES if len(centres) else 0):
        steps = centres[:, None] + ridge.apply(
            track.features(centres, channels), state[f"pass{number}"]
        )
        centres = steps.mean(axis=1)
    for event, name in enumerate(_EVENTS):
        # A model file may have no refinements.
        if len(steps) and name in state:
            close_ups = track.close_ups(steps[:, event], channels)
            steps[:, event] += refinement.moves(close_ups, state[name])
    stance = steps[:, 1] - steps[:, 0]
    steps = steps[(stance > 0.1) & (stance < 0.5)]
    return steps[np.argsort(steps[:, 0])]
