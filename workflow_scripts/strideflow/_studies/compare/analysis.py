"""Test the stride measures and the mean waveforms as one family, and write their tables."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import write_json
from strideflow._core.samples import Samples
from strideflow._core.types import Record
from strideflow._evaluation import spm
from strideflow._prepare.index import IndexedRecording
from strideflow._studies.analysis import Analysis
from strideflow._studies.compare import facts
from strideflow._studies.compare.design import memberships
from strideflow._studies.compare.measures import (
    MeasureRow,
    Outcome,
    RunnerValue,
    measure_rows,
    runner_values,
)
from strideflow._studies.compare.settings import RiskSettings

_SPM_COLUMNS = ("group_a", "group_b", *(name for name in spm.SPM_COLUMNS if name != "condition"))


def _timed_alike(samples: Samples, recordings: dict[str, IndexedRecording]) -> Samples:
    """Strides that start at the other foot are half a stride out of phase, and are left out."""
    values = samples.load().copy()
    for at, channel in enumerate(samples.channels):
        key = facts.timed_by(channel.site)
        timers = {name: each.facts[key] for name, each in recordings.items() if key in each.facts}
        usual = Counter(timers.values()).most_common(1)[0][0]
        others = [name for name, timer in timers.items() if timer != usual]
        values[np.isin(samples.table.recording, others), at] = np.nan
    return Samples.of(values, samples.channels, samples.rate_hz, samples.table)


def compare(recordings: dict[str, IndexedRecording], bouts: Samples, alpha: float) -> Outcome:
    cohort = list(recordings.values())
    durations = bouts.table.end_s - bouts.table.start_s
    means = spm.mean_curves(_timed_alike(bouts, recordings), durations)
    contrasts: list[spm.ChannelContrast] = []
    for names in memberships(cohort):
        contrasts += spm.channel_contrasts(means, names, bouts.channels, "")
    values = list(runner_values(cohort))
    rows = measure_rows(cohort, values, alpha, len(contrasts))
    tests = len(contrasts) + sum(math.isfinite(row["p"]) for row in rows)
    waveforms = [spm.channel_test(contrast, alpha, tests) for contrast in contrasts]
    return {"values": values, "measures": rows, "waveforms": waveforms, "tests": tests}


def _spm_rows(tests: list[spm.ChannelTest]) -> Iterator[Record]:
    for test in tests:
        groups = dict(zip(("group_a", "group_b"), test["groups"], strict=True))
        for row in spm.spm_rows([test]):
            yield groups | {name: cell for name, cell in row.items() if name in _SPM_COLUMNS}


def compare_conditions(analysis: Analysis[RiskSettings]) -> None:
    recordings, left_out = analysis.index.recordings, analysis.index.left_out
    if not memberships(recordings.values()):
        reasons = listed((f"{name!r}: {reason}" for name, reason in left_out.items()), 3)
        raise StrideflowError(f"compare: only one group has usable recordings. Left out: {reasons}")
    outcome = compare(recordings, analysis.samples(), analysis.settings["alpha"])
    analysis.write_table("measures", outcome["measures"], list(MeasureRow.__annotations__))
    analysis.write_table("per_runner", outcome["values"], list(RunnerValue.__annotations__))
    analysis.write_table("spm", _spm_rows(outcome["waveforms"]), _SPM_COLUMNS)
    write_json(analysis.outputs["outcome"], outcome)
