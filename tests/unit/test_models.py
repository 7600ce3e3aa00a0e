"""Models: equal to their references, blind to test data, and the same after reloading."""

import h5py
import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import Ridge as ReferenceRidge
from sklearn.svm import SVC

from parts import choice_of, model_of, quick, stored_model, study_of, task_of
from strideflow import StrideflowError
from strideflow._core.predictions import Predictions
from strideflow._core.samples import Samples
from strideflow._evaluation.splits import cross_validation
from strideflow._evaluation.verdicts import headline
from strideflow._models import ridge
from strideflow._models.scaling import principal_components
from strideflow._models.seal import seal
from strideflow._models.storage import save_model
from strideflow._models.svm import fit_svm, svm_probabilities
from strideflow._models.trees import fit_forest, tree_probabilities
from strideflow._project.registry import STUDIES
from strideflow._signal.features import eight_features
from strideflow._signal.spectrograms import spectrograms
from strideflow._studies.permutation import permutation_test
from strideflow._studies.pronation.classical import fit_filters
from strideflow._studies.pronation.cnn1d import augmented
from support import simulated_windows, trial

RNG = np.random.default_rng(0)
FEATURES = RNG.normal(size=(150, 5))
LABELS = (FEATURES[:, :3] + RNG.normal(size=(150, 3))).argmax(axis=1)
MODELS = [
    (study, name)
    for study, entry in STUDIES.items()
    for name in entry.models
    if study != "force" and name != "resnet50"
]


def settings_of(study):
    settings = quick(study)
    settings.get("network", {})["epochs"] = 1
    settings.get("search", {})["trials"] = 3
    return settings


@pytest.fixture(scope="module")
def styles():
    return simulated_windows(
        [(s, trial(f"r{r}", 8, style=s)) for r in range(9) for s in ("heel_strike", "toe_strike")],
        hop_s=2,
    )


@pytest.mark.parametrize(
    ("kernel", "options"),
    [("linear", {"kernel": "linear"}), ("rbf", {}), ("cubic", {"kernel": "poly", "coef0": 1})],
)
def test_a_frozen_svm_decides_as_scikit_learn(kernel, options):
    labels = LABELS % 2
    svm = fit_svm(FEATURES[:100], labels[:100], 2, {"kernel": kernel, "C": 2, "gamma": 0.1})
    shares = svm_probabilities(FEATURES[100:], svm)
    expected = (
        SVC(C=2, gamma=0.1, **options)
        .fit(FEATURES[:100], labels[:100])
        .decision_function(FEATURES[100:])
    )
    np.testing.assert_allclose(np.log(shares[:, 1] / shares[:, 0]) / 2, expected, atol=0.02)


def test_a_frozen_forest_predicts_as_scikit_learn():
    frozen = fit_forest(FEATURES[:100], LABELS[:100], 3, 1, {"n_estimators": 9})
    expected = (
        RandomForestClassifier(9, random_state=1)
        .fit(FEATURES[:100], LABELS[:100])
        .predict_proba(FEATURES[100:])
    )
    np.testing.assert_allclose(tree_probabilities(FEATURES[100:], frozen), expected)


@pytest.mark.parametrize("shape", [(20, 50), (50, 20)])
def test_principal_components_match_scikit_learn(shape):
    values = np.random.default_rng(1).normal(size=shape).cumsum(axis=1)
    axes, variances = principal_components(values - values.mean(axis=0), 90)
    expected = PCA(0.9, svd_solver="full").fit(values)
    np.testing.assert_allclose(variances, expected.explained_variance_)
    np.testing.assert_allclose(np.abs(axes.T), np.abs(expected.components_), atol=1e-8)


@pytest.mark.parametrize("held", [3, 40])
def test_held_out_ridge_predictions_equal_a_refit(held):
    regression = ridge.Ridge.of(FEATURES, 0.1, [np.arange(held)])
    expected = (
        ReferenceRidge(0.1 * FEATURES.size)
        .fit(regression.design[held:, :-1], LABELS[held:])
        .predict(regression.design[:held, :-1])
    )
    np.testing.assert_allclose(
        regression.solve(LABELS[:, None].astype(float))[1][:held, 0], expected, atol=1e-6
    )


def test_the_eight_features_match_scipy():
    x = FEATURES[:, 0]
    expected = [
        x.mean(),
        x.std(),
        x.min(),
        x.max(),
        np.sqrt(np.mean(x**2)),
        stats.skew(x),
        stats.kurtosis(x, fisher=False),
        abs(x.argmax() - x.argmin()) / 50,
    ]
    np.testing.assert_allclose(eight_features(x[None, None], 50)[0, 0], expected)


def test_filters_drop_copies_and_near_constants():
    features = np.column_stack(
        [FEATURES[:, 0], -3 * FEATURES[:, 0], 0.1 * FEATURES[:, 1], FEATURES[:, 2]]
    )
    assert fit_filters(features, 0.95, 0.1)["kept"].tolist() == [0, 3]


def test_augmentations_double_or_triple_with_the_published_spread():
    settings, ramp = (
        settings_of("pronation")["augmentation"],
        np.tile(np.linspace(1, 2, 200), (400, 2, 1)),
    )
    original, noisy, scaled = np.split(augmented(ramp, "noise_scale", settings, 0), 3)
    np.testing.assert_allclose(original, ramp, rtol=1e-6)
    assert ((noisy - ramp).std(), (scaled / ramp).std()) == pytest.approx((0.03, 0.1), rel=0.08)
    warped = np.split(augmented(ramp, "warp", settings, 0), 2)[1]
    assert np.all(np.diff(warped) > 0)
    assert 0.005 < (warped - ramp).std() < 0.1


def as_read_by(entry, samples, spoil=None):
    """The samples in the form that a model reads, with the rows `spoil` replaced by noise."""
    values = samples.load().copy()
    if spoil is not None:
        values[spoil] = np.random.default_rng(0).normal(50, 90, values[spoil].shape)
    if entry.reads == "spectrograms":
        values = np.concatenate(
            [spectrograms(window, np.array([0]), 400, 100, 0.5) for window in values]
        )
    elif entry.reads == "features":
        values = eight_features(values, 100).astype("f4")
    read = Samples.of(values, samples.channels, 100, samples.table)
    return read.measured(measures_of(read)) if entry.reads_measures else read


def measures_of(samples):
    """Each window stands in for a stride, and each channel's SD for a measure."""
    by_recording = {}
    for name in set(samples.table.recording):
        own = samples.take(samples.table.recording == name)
        columns = dict(zip(samples.channels, own.load().std(axis=-1).T, strict=True))
        by_recording[name] = {"right_foot": {"contact_s": own.table.start_s + 2, **columns}}
    return by_recording


@pytest.mark.parametrize(("name", "model_name"), MODELS)
def test_test_data_changes_nothing_fitted_and_reloading_changes_no_prediction(
    name, model_name, styles, tmp_path
):
    settings, entry = settings_of(name), STUDIES[name].models[model_name]
    study, fold = (
        study_of(name, settings, 0),
        next(cross_validation(styles.table, "unseen_runner", 3, 0)),
    )
    if name == "performance":
        styles = styles.labelled(np.unique(styles.table.runner, return_inverse=True)[1] * 100.0)
    for file, spoil in (("spoiled.h5", fold.test), ("clean.h5", None)):
        model, samples = study.new_model(
            task_of(name, model_name, settings, as_read_by(entry, styles, spoil)),
            fold,
            styles.sites,
        )
        study.fit(model, samples, fold)
        save_model(model, tmp_path / file, {"channels": samples.channels})
    assert contents(tmp_path / "spoiled.h5") == contents(tmp_path / "clean.h5")
    test = samples.take(fold.test)
    np.testing.assert_array_equal(
        stored_model(tmp_path / "clean.h5").predict(test), model.predict(test)
    )


def contents(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, node: found.update(
                {
                    name: node[()].tobytes()
                    if isinstance(node, h5py.Dataset)
                    else node.attrs["values"]
                }
            )
        )
    assert found
    return found


def test_a_model_file_cannot_name_code_and_a_newer_one_is_refused(tmp_path):
    model = model_of("style", "recommended", {}, ["a", "b"])
    for attribute, change, message in (
        ("settings", lambda text: text.replace("recommended", "os:system"), "unknown here"),
        ("format_version", lambda _: 99, "Upgrade"),
    ):
        save_model(model, tmp_path / "model.h5", {"channels": ["a"]})
        with h5py.File(tmp_path / "model.h5", "r+") as file:
            file.attrs[attribute] = change(file.attrs[attribute])
        seal(tmp_path / "model.h5")
        with pytest.raises(StrideflowError, match=message):
            stored_model(tmp_path / "model.h5")


@pytest.fixture(scope="module")
def random_labels():
    labels = np.random.default_rng(0).permutation(["a", "b"] * 20)
    return simulated_windows(
        [(label, trial(f"r{number}", 14)) for number, label in enumerate(labels)]
    )


@pytest.mark.parametrize("name", ["bagged_trees", "recommended"])
def test_labels_drawn_per_runner_fool_random_windows_but_not_unseen_runners(name, random_labels):
    settings, accuracy = settings_of("style"), {}
    study = study_of("style", settings, 0)
    for protocol in ("unseen_runner", "random_window"):
        outcome = Predictions()
        for fold in study.folds(random_labels.table, protocol):
            study.evaluate(task_of("style", name, settings, random_labels), [fold], outcome)
        accuracy[protocol] = np.mean([row["truth"] == row["prediction"] for row in outcome.rows])
    print(name, accuracy)
    assert abs(accuracy["unseen_runner"] - 0.5) < 0.16
    assert accuracy["random_window"] > 0.9


def test_the_permutation_test_tells_a_real_effect_from_none(styles, random_labels):
    study = study_of("style", settings_of("style"), 0)
    real, none = (
        permutation_test(
            study,
            task_of("style", "recommended", {}, samples),
            study.folds(samples.table, "unseen_runner"),
            59,
        )["p"]
        for samples in (styles, random_labels)
    )
    assert real <= 0.05 < none


@pytest.mark.parametrize("is_planted", [True, False])
def test_performance_finds_a_race_time_that_follows_running_form(is_planted):
    trials = [trial(f"r{number}", 7) for number in range(30)]
    times = [2700 + 40 * run.gait.strike_deg for run in trials]
    samples = simulated_windows(zip(times if is_planted else times[::-1], trials, strict=True))
    settings, outcome = settings_of("performance"), Predictions()
    study = study_of("performance", settings, 0)
    folds = study.folds(samples.table, "unseen_runner")
    for name in ("recommended", "training_mean"):
        for fold in folds:
            study.evaluate(task_of("performance", name, settings, samples), [fold], outcome)
    test = permutation_test(
        study, task_of("performance", "recommended", settings, samples), folds, 39
    )
    statistics = {"bootstraps": 200, "seed": 0}
    choice = choice_of("recommended", "unseen_runner", "training_mean")
    head = headline(outcome.rows, choice, samples.sites, [test], statistics)
    assert head["beats_chance"] is is_planted
    assert (head["value"] < 0.6 * head["chance"]) is is_planted


def test_recommended_ignores_how_a_sensor_is_turned(styles):
    model = model_of("style", "recommended", {}, ["a", "b"])
    model.fit(styles.labelled(np.unique(styles.labels, return_inverse=True)[1]))
    turned = (
        (Rotation.random(rng=0).as_matrix() @ styles.load().reshape(-1, 2, 3, 400))
        .reshape(-1, 6, 400)
        .astype("f4")
    )
    np.testing.assert_allclose(
        model.predict(Samples.of(turned, styles.channels, 100, styles.table)),
        model.predict(styles),
        atol=0.02,
    )
