"""A small part of `make calibrate`, and proof that it notices a method which breaks its promise."""

import numpy as np
import pytest

from calibration import (
    conditions,
    designs,
    forces,
    groups,
    identities,
    predictions,
    repeats,
    strides,
    studies,
)
from calibration.harness import Experiment, misses
from strideflow._evaluation import intervals, spm
from strideflow._evaluation.relabelling import Dealer
from strideflow._studies import permutation

SMALL_COHORT = Experiment(predictions.class_intervals, (4, 4), ("runners wholly right or wrong",))
UNEQUAL_SDS = Experiment(groups.spm, (6, 14), ("unequal SDs", 0))
RACE_TIMES = Experiment(studies.race_times, (15, 15), (0,))
#: Each with its number of cohorts.
PARTS = [
    (SMALL_COHORT, 200),
    (UNEQUAL_SDS, 40),
    (RACE_TIMES, 80),
    (Experiment(predictions.class_differences, (15, 15)), 100),
    (Experiment(predictions.amount_errors, (3, 3), ("skewed errors",)), 200),
    (Experiment(studies.two_groups, (6, 6), ("recommended", 3)), 15),
    (Experiment(studies.held_out_recordings, (4, 4), (0,)), 60),
    (Experiment(studies.cross_validated, (6, 6)), 40),
    (Experiment(identities.identification, (6, 6)), 60),
    (Experiment(identities.stored_model, (4, 4)), 60),
    (Experiment(conditions.conditions, (6, 6), ("mixed", 0)), 30),
    (Experiment(designs.no_effect, (4, 4), (designs.GAPS,)), 40),
    (Experiment(designs.sizes_of_effects, (6, 6), (designs.BALANCED,)), 60),
    (Experiment(repeats.visits, (6, 6), (repeats.GAPS,)), 200),
    (Experiment(repeats.sensors, (6, 6), ("3 recordings",)), 100),
    (Experiment(forces.bands, (2, 2)), 60),
    (Experiment(strides.asymmetries, (6, 6)), 400),
]


def missed(experiment, cohorts):
    rows = experiment.run(cohorts)
    assert rows
    return [row["check"] for row in rows if misses(row)]


@pytest.mark.parametrize(
    ("experiment", "cohorts"), PARTS, ids=[part[0].observe.__name__ for part in PARTS]
)
def test_rates_are_nominal_or_safer(experiment, cohorts):
    assert missed(experiment, cohorts) == []


def test_a_plain_percentile_interval_misses(monkeypatch):
    monkeypatch.setattr(
        intervals,
        "with_extra_runner",
        lambda replicates, *_: np.quantile(replicates, [0.025, 0.975]) + np.array([-1e-9, 1e-9]),
    )
    assert "coverage: accuracy, runners wholly right or wrong" in missed(SMALL_COHORT, 200)


def test_dealing_labels_across_balanced_folds_misses(monkeypatch):
    monkeypatch.setattr(permutation, "Dealer", lambda table, folds=(): Dealer(table))
    assert "false claims: permutation test, race time" in missed(RACE_TIMES, 80)


def test_spm_with_a_pooled_variance_misses(monkeypatch):
    monkeypatch.setattr(
        spm, "_welch_field", lambda *sides: spm.spm1d.stats.ttest2(*sides[:2], equal_var=True)
    )
    assert "false claims: SPM in any of 12 channels, unequal SDs" in missed(UNEQUAL_SDS, 40)


def test_comparing_conditions_without_adjusting_misses(monkeypatch):
    monkeypatch.setattr("strideflow._studies.compare.families.holm", lambda p, further=0: p)
    experiment = Experiment(conditions.conditions, (4, 4), ("paired", 0))
    assert missed(experiment, 40) == ["false claims: compare, any measure or waveform, paired"]


def test_a_verdict_that_never_fires_misses(monkeypatch):
    monkeypatch.setattr(predictions, "verdict", lambda rows: False)
    experiment = Experiment(predictions.class_verdicts, (6, 6))
    assert missed(experiment, 20) == ["power: beats chance, over runners"]


def test_limits_that_take_each_recording_for_a_runner_miss(monkeypatch):
    monkeypatch.setattr(
        "strideflow._studies.agreement.statistics.groups",
        lambda runner: np.arange(len(runner))[:, None],
    )
    experiment = Experiment(repeats.sensors, (6, 6), ("3 recordings",))
    assert "coverage: bias, 3 recordings" in missed(experiment, 100)
