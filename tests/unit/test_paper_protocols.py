"""The papers' own designs: 60 s trials, visits, the runner curve, fast versus slow, and speeds."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parts import PAPER, study_of
from strideflow._core.samples import Fold, SampleTable, no_samples
from strideflow._evaluation.splits import clear_of
from strideflow._evaluation.validation import with_validation
from strideflow._readers.sheets.cohort import Cohort, SheetRecording
from strideflow._studies.experience.speeds import condition_of

SPEEDS = ("2.5", "3.0", "3.5")


def paper_table(visits, trials=(*SPEEDS, "overground"), windows=16, window_s=20.0, hop_s=2.0):
    """`visits` has each runner's number of them. A trimmed 60 s trial gives 16 windows."""
    rows = [
        (f"r{runner:03}", f"r{runner:03}_{visit}_{trial}", str(visit), trial, at)
        for runner, count in enumerate(visits)
        for visit, trial, at in product(range(1, count + 1), trials, range(windows))
    ]
    runner, recording, visit, trial, position = map(np.array, zip(*rows, strict=True))
    return SampleTable(
        runner=runner,
        label=runner,
        recording=recording,
        visit=visit,
        trial=trial,
        role=np.where(trial == "overground", "test", "train"),
        position=position,
        start_s=hop_s * position,
        end_s=hop_s * position + window_s,
    )


def folds_of(table, protocol, **changes):
    study = study_of("identification", PAPER["identification"] | changes, 0)
    return {fold.protocol: fold for fold in study.checked_folds(table, [protocol])}


def distinct(table, name, rows):
    return set(getattr(table, name)[rows])


def test_the_visits_table_has_the_papers_cohorts():
    table = paper_table([3] * 24 + [2] * 13 + [1] * 82, windows=2)
    folds = folds_of(table, "visits")
    found = [
        [len(distinct(table, "runner", rows)) for rows in (fold.train, fold.test)]
        for fold in folds.values()
    ]
    assert found == [[119, 24], [37, 7], [24, 5]]
    for count, fold in enumerate(folds.values(), 1):
        visits = set(map(str, range(1, count + 1)))
        assert distinct(table, "visit", fold.train) == distinct(table, "visit", fold.test) == visits
        assert distinct(table, "trial", fold.train) == set(SPEEDS)
        assert not distinct(table, "runner", fold.validation) & distinct(table, "runner", fold.test)


def test_the_runner_curve_has_nested_cohorts_and_trains_on_the_share_that_it_names():
    table = paper_table([1] * 119)
    folds, smaller = folds_of(table, "runner_curve"), set()
    assert len(folds) == 2 * 12
    for size in [*range(10, 120, 10), 119]:
        whole, part = (folds[f"holdout_runners_{size}_data_{share}"] for share in (100, 67))
        cohort = distinct(table, "runner", whole.train)
        assert len(cohort) == size
        assert smaller < cohort == distinct(table, "runner", whole.test)
        assert np.array_equal(whole.test, part.test)
        assert len(whole.train) + whole.set_aside == 48 * size
        assert len(whole.train) == pytest.approx(0.9 * 48 * size, rel=0.02)
        assert len(part.train) / len(whole.train) == pytest.approx(0.67, abs=0.03)
        smaller = cohort


@settings(max_examples=60)
@given(
    st.integers(4, 12),
    st.integers(1, 3),
    st.sampled_from([(16, 20, 2), (27, 4, 1), (59, 10, 5), (7, 4, 2), (140, 20, 2)]),
    st.integers(0, 99),
)
def test_validation_costs_no_speed_more_than_a_quarter(runners, speeds, windowing, seed):
    table = paper_table([1] * runners, SPEEDS[:speeds], *windowing)
    everything = np.arange(len(table.runner))
    fold = with_validation(table, Fold("holdout", 1, everything, no_samples()), 10, seed)
    assert np.array_equal(clear_of(table, fold.train, fold.validation), fold.train)
    assert fold.set_aside == len(everything) - len(fold.train)
    assert distinct(table, "runner", fold.train) == set(table.runner)
    assert bool(fold.validation_from) == bool(len(fold.validation))
    if speeds > 1:
        assert len(fold.validation) >= 0.045 * len(everything)
    for speed in SPEEDS[:speeds]:
        kept = np.sum(table.trial[fold.train] == speed)
        assert kept >= 0.75 * np.sum(table.trial == speed)


@pytest.mark.parametrize("speeds", [1, 2, 3])
def test_sixty_second_trials_need_no_test_set(speeds):
    table = paper_table([1] * 5, SPEEDS[:speeds])
    study = study_of("identification", PAPER["identification"], 0)
    folds = study.checked_folds(table, ["known_runner"])
    assert len(folds) == 2
    for fold in folds:
        assert distinct(table, "runner", fold.train) == distinct(table, "runner", fold.test)
        assert np.array_equal(clear_of(table, fold.train, fold.test), fold.train)


def test_fast_and_slow_are_divided_by_runners_who_are_not_tested():
    table = paper_table([1] * 20, SPEEDS, windows=2)
    times = 2000.0 + 50 * np.unique(table.runner, return_inverse=True)[1]
    study = study_of("performance", PAPER["performance"], 0)
    (fold,) = study.checked_folds(table.replacing(label=times), ["unseen_runner_fast_slow"])
    seen = np.concatenate([fold.train, fold.validation])
    labels = study.labels(table.replacing(label=times), fold)
    assert np.array_equal(labels == "fast", times <= np.median(np.unique(times[seen])))
    assert np.mean(labels[seen] == "fast") == 0.5
    times[fold.test] *= 10
    assert np.array_equal(study.labels(table.replacing(label=times), fold)[seen], labels[seen])


@pytest.mark.parametrize(
    ("speeds_of", "given", "expected"),
    [
        (lambda runner: SPEEDS, "auto", "speed_m_s"),
        (lambda runner: SPEEDS, None, None),
        (lambda runner: SPEEDS[:1], "auto", None),
        (lambda runner: [f"3.{runner}"], "auto", None),
        (lambda runner: SPEEDS[: 2 + runner % 2], "auto", None),
    ],
)
def test_experience_has_a_model_per_speed_where_the_cohort_allows(speeds_of, given, expected):
    recordings = {
        f"{runner}_{speed}": SheetRecording(
            "", str(runner), "", facts={"experience": str(runner % 2), "speed_m_s": speed}
        )
        for runner in range(6)
        for speed in speeds_of(runner)
    }
    cohort = Cohort(recordings, ["experience", "speed_m_s"], [])
    assert PAPER["experience"]["condition"] == "auto"
    assert condition_of(PAPER["experience"] | {"condition": given}, cohort) == expected
