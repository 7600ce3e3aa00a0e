"""What a model computes from a window alone is computed once, and carries nothing between folds."""

from functools import partial

import numpy as np
import pytest

from parts import model_of, quick, study_of, task_of
from strideflow._core.predictions import Predictions
from strideflow._core.samples import Samples
from strideflow._evaluation.splits import cross_validation
from strideflow._models import mean_strides
from strideflow._models.base import Labels, Model
from strideflow._prepare.descriptions import stored_descriptions, write_descriptions
from strideflow._prepare.sample_file import write_samples
from strideflow._prepare.windows import cut_windows
from strideflow._studies.permutation import permutation_test
from support import as_recording, cut_request, simulated_windows, trial

CUTTING = {"rate_hz": 100, "trim_s": 0, "window_s": 4, "hop_s": 2, "running_only": False}
CUTTING |= {"use_gyroscopes": True, "max_clipped_percent": None}
STYLES = ("heel_strike", "toe_strike")
RUNS = [(style, trial(f"r{at}", 10, style=style)) for at in range(8) for style in STYLES]
STUDIES = ("style", "identification")


def windows(study):
    samples = simulated_windows(RUNS, hop_s=2)
    return samples.labelled(samples.table.runner) if study == "identification" else samples


def with_stored_descriptions(study, folder, spoiled=()):
    """Through the files of the workflow. The `spoiled` runners' signals are noise."""
    signals = {run.facts["recording"]: run.sensor("right_foot", 100) for _, run in RUNS}
    samples = windows(study)
    values, table = samples.load().copy(), samples.table
    for name in set(table.recording[np.isin(table.runner, spoiled)]):
        signals[name] = np.random.default_rng(0).normal(0, 50, signals[name].shape)
        values[table.recording == name] = np.random.default_rng(0).normal(0, 50, values.shape[1:])
    recordings = (as_recording({"right_foot": of}, 100, name) for name, of in signals.items())
    write_samples(map(cut_request, recordings), cut_windows, CUTTING, folder / "windows.h5")
    describe = model_of(study, "recommended", {}, None).describe_alone
    write_descriptions(folder / "windows.h5", "", describe, folder / "described.h5")
    samples = Samples.of(values, samples.channels, 100, table)
    samples.source.stored = partial(stored_descriptions, [folder / "described.h5"], table)
    return samples


def first_fold(samples):
    return next(cross_validation(samples.table, "unseen_runner", 4, 0))


def fitted(name, samples):
    study, fold = study_of(name, quick(name)), first_fold(samples)
    task = task_of(name, "recommended", quick(name), samples)
    model, labelled = study.new_model(task, fold, samples.sites)
    study.fit(model, labelled, fold)
    return model


@pytest.fixture
def described(monkeypatch):
    """How many windows each call for harmonics was handed."""
    counts, harmonics = [], mean_strides.harmonics

    def counting(pieces, *arguments):
        counts.append(len(pieces))
        return harmonics(pieces, *arguments)

    monkeypatch.setattr(mean_strides, "harmonics", counting)
    return counts


@pytest.mark.parametrize("study", STUDIES)
def test_stored_descriptions_give_the_same_model_and_leave_none_to_compute(
    study, tmp_path, described
):
    stored = with_stored_descriptions(study, tmp_path)
    model = fitted(study, stored)
    if study == "identification":
        model.fit_thresholds(stored.labelled(np.unique(stored.labels, return_inverse=True)[1]))
    outputs = model.predict(stored)
    assert sum(described) == len(stored)
    plain = windows(study)
    np.testing.assert_allclose(outputs, fitted(study, plain).predict(plain), atol=1e-4)


def test_folds_and_permutations_share_one_description(described):
    study, samples = study_of("style", quick("style")), windows("style")
    task = task_of("style", "recommended", {}, samples)
    folds = study.checked_folds(samples.table, ["unseen_runner"])
    for fold in folds:
        study.evaluate(task, [fold], Predictions())
    permutation_test(study, task, folds, 19)
    assert sum(described) == len(samples)


def assert_blind_to_test_runners(study, folder):
    samples = windows(study)
    tested = np.unique(samples.table.runner[first_fold(samples).test])
    clean = fitted(study, with_stored_descriptions(study, folder)).state
    np.testing.assert_equal(
        fitted(study, with_stored_descriptions(study, folder, tested)).state, clean
    )


@pytest.mark.parametrize("study", STUDIES)
def test_the_descriptions_of_test_runners_change_nothing_fitted(study, tmp_path):
    assert_blind_to_test_runners(study, tmp_path)


@pytest.mark.parametrize("study", STUDIES)
def test_a_template_that_is_shared_among_folds_would_be_caught(study, tmp_path, monkeypatch):
    fit_template, every = mean_strides.fit_template, windows(study)

    def of_all_windows(train):
        return fit_template(Samples(every.table, train.source, every.rows, train.channels, 100))

    monkeypatch.setattr(mean_strides, "fit_template", of_all_windows)
    with pytest.raises(AssertionError, match="not equal"):
        assert_blind_to_test_runners(study, tmp_path)


@pytest.mark.parametrize("classes", [None, ["a", "b"], ["a", "b", "c"]])
def test_labellings_that_are_fitted_together_predict_as_each_alone(classes):
    samples, rng = windows("style"), np.random.default_rng(0)
    fold, model = first_fold(samples), model_of("style", "recommended", {}, classes)
    shape = (4, len(fold.train))
    drawn = rng.integers(len(classes), size=shape) if classes else rng.normal(size=shape)
    labellings = [Labels(labels, labels[:0]) for labels in drawn]
    arguments = samples.take(fold.train), None, samples.take(fold.test), labellings
    alone = list(Model.relabelled_outputs(model, *arguments))
    np.testing.assert_allclose(list(model.relabelled_outputs(*arguments)), alone, atol=1e-8)
