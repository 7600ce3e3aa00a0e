"""Each runner's mean waveforms at each level of a factor, ready for SPM."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._evaluation import spm
from strideflow._prepare.index import IndexedRecording, SampleIndex
from strideflow._prepare.sample_values import stored_samples
from strideflow._studies.compare.channels import AXES, timed_by
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.settings import WaveformKind

#: By runner, as (channel, node).
_Curves: TypeAlias = dict[str, Array]


class WaveformContrast(NamedTuple):
    kind: str
    factor: str
    contrast: spm.ChannelContrast


def stored_bouts(index: SampleIndex, paths: dict[str, str], kind: WaveformKind) -> Samples | None:
    """As (bout, channel, node). None if no recording has a worn sensor."""
    index = replace(
        index, recordings={k: one for k, one in index.recordings.items() if one.channels}
    )
    if not index.recordings:
        return None
    if kind == "stride_size":
        return stored_samples(index, paths)
    samples = stored_samples(index, paths, dataset=kind)
    channels = [channel.along(axis) for channel in samples.channels for axis in AXES]
    values = samples.load().reshape(len(samples), len(channels), -1)
    return Samples.of(values, channels, samples.rate_hz, samples.table)


def _timed_alike(samples: Samples, recordings: Mapping[str, IndexedRecording]) -> Samples:
    """Strides that start at the other foot are half a stride out of phase, and are left out."""
    values = samples.load().copy()
    for at, channel in enumerate(samples.channels):
        key = timed_by(channel.site)
        timers = {name: each.facts[key] for name, each in recordings.items() if key in each.facts}
        usual = Counter(timers.values()).most_common(1)[0][0]
        others = [name for name, timer in timers.items() if timer != usual]
        values[np.isin(samples.table.recording, others), at] = np.nan
    return Samples.of(values, samples.channels, samples.rate_hz, samples.table)


def _mean(curves: list[Array]) -> Array:
    return np.ma.masked_invalid(curves).mean(axis=0).filled(np.nan)


def _by_level(by_cell: dict[tuple[str, ...], _Curves], at: int) -> dict[str, _Curves]:
    """Averaged over the other factors, once their effects are taken away.

    Else a runner who missed the fastest trial in one shoe would seem to run otherwise in it.
    """
    by_others = group_by(by_cell, lambda cell: cell[:at] + cell[at + 1 :])
    usual = {
        others: _mean([_mean(list(by_cell[cell].values())) for cell in cells])
        for others, cells in by_others.items()
    }
    overall = _mean(list(usual.values()))
    levelled: dict[str, dict[str, list[Array]]] = {}
    for others, cells in by_others.items():
        for cell in cells:
            for runner, curves in by_cell[cell].items():
                own = levelled.setdefault(cell[at], {}).setdefault(runner, [])
                own.append(curves + (overall - usual[others]))
    return {level: {who: _mean(own[who]) for who in own} for level, own in levelled.items()}


def waveform_contrasts(
    question: Question, recordings: Mapping[str, IndexedRecording], kind: str, bouts: Samples
) -> Iterator[WaveformContrast]:
    numbers = np.array(
        [question.cells.index(question.cell_of(key)) for key in bouts.table.recording]
    )
    durations = bouts.table.end_s - bouts.table.start_s
    means = spm.mean_curves(_timed_alike(bouts, recordings).labelled(numbers), durations)
    by_cell = {question.cells[int(number)]: curves for number, curves in means.items()}
    for at, factor in enumerate(question.factors):
        by_level = _by_level(by_cell, at)
        for pair in question.pairs():
            if pair.factor == factor and not pair.at_factor:
                for found in spm.channel_contrasts(by_level, (pair.a, pair.b), bouts.channels, ""):
                    yield WaveformContrast(kind, factor, found)
