"""Comparisons of two groups: SPM, the participant table and confounds."""

import datetime
from unittest import mock

import numpy as np
from scipy import ndimage

from calibration.harness import EQUAL, TWO_SIDED, UNEQUAL, experiments, false_claim, power
from calibration.pipeline import names_of
from strideflow._core.samples import Samples, SampleTable
from strideflow._evaluation.confounds import find_confounds
from strideflow._evaluation.spm import compare_strides, spm_rows
from strideflow._studies.experience.analysis import participant_rows
from support import indexed

CHANNELS, NODES = 12, 101
SMOOTHING_NODES = 4
BUMP = np.exp(-0.5 * ((np.arange(NODES) - 35) / 6) ** 2)


def smooth_curves(count, rng):
    """(count, channel, node) with a variance of 1."""
    noise = rng.normal(size=(count, CHANNELS, NODES))
    curves = ndimage.gaussian_filter1d(noise, SMOOTHING_NODES, mode="wrap")
    return curves * np.sqrt(2 * np.sqrt(np.pi) * SMOOTHING_NODES)


def independent(sizes, rng):
    """The first group, which is the smaller, has twice the SD."""
    group = np.repeat([0, 1], sizes)
    spread = np.array([2, 1])[group, None, None]
    return np.arange(len(group)), group, spread * smooth_curves(len(group), rng)


def paired(sizes, rng):
    """Runners differ far more than the two recordings of one."""
    runner, group = np.divmod(np.arange(2 * sum(sizes)), 2)
    curves = 5 * smooth_curves(sum(sizes), rng)[runner] + smooth_curves(len(runner), rng)
    return runner, group, curves


def partly_paired(sizes, rng):
    """A quarter of the runners missed one of the two recordings."""
    runner, group, curves = paired(sizes, rng)
    kept = (runner >= sum(sizes) // 4) | (group == runner % 2)
    return runner[kept], group[kept], curves[kept]


DESIGNS = {"unequal SDs": independent, "paired": paired, "partly paired": partly_paired}


def found_in(tests):
    return any(row["significant"] for row in spm_rows(tests))


def spm(sizes, rng, design, effect):
    runner, group, curves = DESIGNS[design](sizes, rng)
    curves[group == 1, 0] += effect * BUMP
    table = SampleTable(runner=runner.astype(str), label=np.array(["a", "b"])[group])
    table.condition = np.full(len(runner), "")
    channels = [f"site{number}_acc_x" for number in range(CHANNELS)]
    # The printed threshold decides nothing, and finding it takes most of the time.
    with mock.patch("strideflow._evaluation.spm._critical_t"):
        tests = compare_strides(Samples.of(curves, channels, 0, table), TWO_SIDED)
    if effect:
        yield power(f"SPM, {design}", found_in(tests[:1]))
        return
    found = found_in(tests)
    yield false_claim(f"SPM in any of {CHANNELS} channels, {design}", TWO_SIDED, found)
    alone = np.mean([bool(test["phases"]) for test in tests])
    yield false_claim(f"SPM in one channel, unadjusted, {design}", TWO_SIDED, alone)


def sheets(group, cells):
    """Three recordings per runner; `cells` is (runner, recording)."""
    recordings, facts = {}, {}
    for runner, code, row in zip(names_of(len(group)).tolist(), group, cells, strict=True):
        for number, cell in enumerate(row):
            recordings[f"{runner}_{number}"] = indexed(runner, "ab"[code])
            facts[f"{runner}_{number}"] = {"column": str(cell)}
    return recordings, facts


def participants(sizes, rng):
    group = np.repeat([0, 1], sizes)

    def differ(effect):
        values = rng.normal(70 + effect * group, np.array([10, 5])[group])
        (row,) = participant_rows(*sheets(group, values[:, None].repeat(3, axis=1)))
        return row["p"] <= TWO_SIDED

    yield false_claim("participant table, unequal SDs", TWO_SIDED, differ(0))
    if min(sizes) >= 6:
        yield power("participant table, unequal SDs", differ(20))


def confounds(sizes, rng):
    """Each runner came on three days close together."""
    group = np.repeat([0, 1], sizes)

    def warned(days_between_groups):
        firsts = rng.normal(days_between_groups * group, 20)
        days = firsts[:, None] + rng.integers(0, 7, (len(group), 3))
        start = datetime.date(2025, 6, 1)
        dates = [[start + datetime.timedelta(day) for day in row] for row in days]
        return bool(find_confounds(*sheets(group, dates), "label", 0).warnings)

    yield false_claim("confound, dates", TWO_SIDED, warned(0))
    if sum(sizes) >= 12:
        yield power("confound, dates", warned(80))


EXPERIMENTS = [
    *experiments(spm, (*EQUAL[1:], *UNEQUAL[1:]), "unequal SDs", 0),
    *experiments(spm, EQUAL, "paired", 0),
    *experiments(spm, ((6, 6),), "partly paired", 0),
    *experiments(spm, ((15, 15), (8, 22)), "unequal SDs", 6),
    *experiments(spm, ((6, 6),), "paired", 4),
    *experiments(participants, (*EQUAL[1:], *UNEQUAL[1:])),
    *experiments(confounds, (*EQUAL, *UNEQUAL)),
]
