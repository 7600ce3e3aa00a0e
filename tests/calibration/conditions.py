"""The compare study: its intervals, its family of tests, and its warning about speed."""

from unittest import mock

import numpy as np

from calibration import groups
from calibration.harness import TWO_SIDED, Interval, experiments, false_claim, power
from strideflow._core.samples import Samples, SampleTable
from strideflow._gait.measures.declared import MEASURES
from strideflow._studies.compare.analysis import compare
from strideflow._studies.compare.channels import timed_by
from strideflow._studies.compare.speed import speed_warnings
from strideflow._studies.measured import facts
from support import asked, indexed

SITES = ("left_foot", "right_foot")
CHANNELS = [f"{site}_{quantity}_r" for site in SITES for quantity in ("acc", "gyr")]
#: Runners differ this many times as much as the recordings of one.
BETWEEN_RUNNERS = 3
OF_A_FOOT = [column for column, measure in MEASURES.items() if measure.is_of_a_foot]
KEYS = [facts.at_site(measure, SITES[0]) for measure in OF_A_FOOT]
CHANGED = "contact_time_s"


def paired(sizes):
    return [(runner, group) for runner in range(sum(sizes)) for group in "ab"]


def three_conditions(sizes):
    return [(runner, group) for runner in range(sum(sizes)) for group in "abc"]


def independent(sizes):
    return list(enumerate("a" * sizes[0] + "b" * sizes[1]))


def mixed(sizes):
    """Half of the runners are in one group only."""
    return [(runner, group) for runner, group in paired(sizes) if runner % 4 != "ab".index(group)]


DESIGNS = {
    "paired": paired,
    "three conditions": three_conditions,
    "independent": independent,
    "mixed": mixed,
}


def noise(shape, rng, is_skewed):
    return rng.gamma(4, 0.5, shape) - 2 if is_skewed else rng.normal(size=shape)


def cohort(cases, rng, effect, is_skewed):
    """Group a has twice the SD of the others."""
    runner, label = (np.array(column) for column in zip(*cases, strict=True))
    spread = np.where(label == "a", 2, 1)
    own = BETWEEN_RUNNERS * noise((runner.max() + 1, len(OF_A_FOOT)), rng, is_skewed)[runner]
    is_independent = len(set(runner)) == len(runner)
    own *= spread[:, None] if is_independent else 1
    values = 100 + own + spread[:, None] * noise(own.shape, rng, is_skewed)
    values[label == "b", OF_A_FOOT.index(CHANGED)] += effect
    curves = BETWEEN_RUNNERS * groups.smooth_curves(runner.max() + 1, rng)[runner]
    curves += spread[:, None, None] * groups.smooth_curves(len(runner), rng)
    timers = {timed_by(site): site for site in SITES}
    recordings = {
        str(at): indexed(str(who), group, timers | dict(zip(KEYS, row, strict=True)))
        for at, ((who, group), row) in enumerate(zip(cases, values.tolist(), strict=True))
    }
    table = SampleTable(
        runner=runner.astype(str),
        label=label,
        recording=np.array(list(recordings)),
        start_s=np.zeros(len(runner)),
        end_s=np.ones(len(runner)),
    )
    return recordings, Samples.of(curves[:, : len(CHANNELS)], CHANNELS, 0, table)


def finds_anything(outcome):
    is_changed = any(row["significant"] for row in outcome["pairs"])
    return is_changed or groups.found_in([each["test"] for each in outcome["waveforms"]])


def conditions(sizes, rng, design, effect, is_skewed=False):
    recordings, bouts = cohort(DESIGNS[design](sizes), rng, effect, is_skewed)
    with mock.patch("strideflow._evaluation.spm._critical_t"):
        outcome = compare(*asked(recordings), {"stride_size": bouts})
    name = f"{design}, skewed" if is_skewed else design
    changed = next(row for row in outcome["pairs"] if row["measure"] == CHANGED)
    if effect:
        yield power(f"compare, {name}", changed["significant"])
        return
    yield Interval.of(f"compare's difference, {name}", changed, 0, "difference")
    found = finds_anything(outcome)
    yield false_claim(f"compare, any measure or waveform, {name}", TWO_SIDED, found)


def speeds(sizes, rng):
    """Each runner repeats their own speed within 2 %."""

    def warned(share):
        own = rng.normal(3.2, 0.4, sum(sizes))
        recordings, cells = {}, {}
        for runner, group in paired(sizes):
            speed = own[runner] * rng.normal(1 + share * (group == "b"), 0.02)
            recordings[f"{runner}{group}"] = indexed(str(runner), group)
            cells[f"{runner}{group}"] = {"speed_m_s": f"{speed:.3f}"}
        question, outcomes = asked(recordings, cells)
        return bool(list(speed_warnings(question, "group", outcomes)))

    yield false_claim("compare, confounded with speed", TWO_SIDED, warned(0))
    yield power("compare, confounded with speed", warned(0.06))


EXPERIMENTS = [
    *experiments(conditions, ((2, 2), (4, 4), (15, 15)), "paired", 0),
    *experiments(conditions, ((6, 6),), "paired", 0, True),
    *experiments(conditions, ((4, 4),), "three conditions", 0),
    *experiments(conditions, ((3, 3), (6, 6), (15, 15), (3, 9), (6, 14)), "independent", 0),
    *experiments(conditions, ((6, 14),), "independent", 0, True),
    *experiments(conditions, ((4, 4), (6, 6), (15, 15)), "mixed", 0),
    *experiments(conditions, ((6, 6),), "paired", 4),
    *experiments(conditions, ((15, 15),), "independent", 10),
    *experiments(conditions, ((15, 15),), "mixed", 3),
    *experiments(speeds, ((2, 2), (6, 6))),
]
