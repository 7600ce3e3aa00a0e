"""A lab's estimators and modules: equal to using them directly, stored safely, and blamed clearly."""

import sys

import h5py
import numpy as np
import pytest
import yaml
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Ridge
from sklearn.svm import SVC

from parts import stored_model
from strideflow import StrideflowError
from strideflow._core.files import write_csv
from strideflow._core.samples import Samples, SampleTable
from strideflow._models.base import ModelSpec, create_model
from strideflow._models.own.persistence import packed
from strideflow._models.seal import seal
from strideflow._models.storage import save_model
from strideflow._prepare.cut import Unusable
from strideflow._project.project import Project
from strideflow._signal.features import eight_features
from strideflow._snakemake.launch import try_own_models

LDA = "sklearn.discriminant_analysis:LinearDiscriminantAnalysis"
CLASSES = ["a", "b", "c"]
LABELS = np.arange(60) % 3
WINDOWS = np.random.default_rng(0).normal(LABELS[:, None, None], 1, (60, 3, 200)).astype("f4")
SAMPLES = Samples.of(
    WINDOWS, [f"foot_acc_{axis}" for axis in "xyz"], 100, SampleTable(label=LABELS)
)
FEATURES = eight_features(WINDOWS, 100).reshape(60, -1)
LAB = """
import threading

import numpy as np


class Nearest:
    def fit(self, X, y):
        self.means = np.array([X[y == k].mean() for k in np.unique(y)])
        X *= 0

    def predict(self, X):
        return np.abs(X.reshape(len(X), -1).mean(axis=1)[:, None] - self.means).argmin(axis=1)


class Locked(Nearest):
    def fit(self, X, y):
        self.lock = threading.Lock()


class Broken(Nearest):
    def fit(self, X, y):
        return 1 / 0


class Undecided(Nearest):
    def predict(self, X):
        return np.full(len(X), np.nan)


def net(shape, outputs):
    from torch import nn

    return nn.Sequential(nn.Flatten(), nn.Linear(int(np.prod(shape)), outputs))


def selecting():
    from sklearn.feature_selection import SelectKBest
    from sklearn.naive_bayes import GaussianNB
    from sklearn.pipeline import make_pipeline

    return make_pipeline(SelectKBest(k=6), GaussianNB())


finished = Nearest()


def too_wide(shape):
    return net(shape, 7)
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lab.py").write_text(LAB)
    rows = [
        {"recording": at, "runner": at, "file": "a.csv", "style": at % 2, "race_time_s": 2000 + at}
        for at in range(6)
    ]
    write_csv(tmp_path / "recordings.csv", rows)
    yield tmp_path
    for name in ("lab", "train"):
        sys.modules.pop(name, None)


def project_with(folder, entry, study="style", name="mine", **settings):
    config = {
        "recordings": "recordings.csv",
        "own_models": {name: entry},
        "studies": {study: {"models": ["recommended", name], **settings}},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return Project(config, folder)


def fitted(folder, entry, samples=SAMPLES, classes=CLASSES):
    recipe = project_with(folder, entry).plans["style"].recipe("mine")
    model = create_model(recipe, ModelSpec("style", "mine", recipe["settings"], classes))
    model.fit(samples)
    return model


def saved(folder, model):
    save_model(model, folder / "model.h5", {"channels": SAMPLES.channels})
    return folder / "model.h5"


def test_an_estimator_predicts_as_it_does_by_itself(folder):
    settings = {"solver": "lsqr", "shrinkage": "auto"}
    expected = LinearDiscriminantAnalysis(**settings).fit(FEATURES, LABELS).predict_proba(FEATURES)
    model = fitted(folder, {"class": LDA, "settings": settings})
    np.testing.assert_allclose(model.predict(SAMPLES), expected)


def test_a_regressor_predicts_as_it_does_by_itself(folder):
    amounts = 100.0 * LABELS
    model = fitted(folder, {"class": "sklearn.linear_model:Ridge"}, SAMPLES.labelled(amounts), None)
    expected = Ridge().fit(FEATURES, amounts).predict(FEATURES)
    np.testing.assert_allclose(model.predict(SAMPLES), expected)


def test_without_probabilities_the_likeliest_class_is_the_estimators_decision(folder):
    labels = np.random.default_rng(0).permutation(LABELS)
    model = fitted(folder, {"class": "sklearn.svm:SVC"}, SAMPLES.labelled(labels))
    expected = SVC().fit(FEATURES, labels).predict(FEATURES)
    np.testing.assert_array_equal(model.predict(SAMPLES).argmax(axis=1), expected)


def test_a_class_that_training_lacks_keeps_its_column(folder):
    shares = fitted(folder, {"class": LDA}, SAMPLES.take(LABELS != 1)).predict(SAMPLES)
    assert not shares[:, 1].any()
    assert set(shares[LABELS == 2].argmax(axis=1)) == {2}


@pytest.mark.parametrize(
    "entry",
    [
        {"class": LDA},
        {"class": "lab.py:Nearest", "input": "windows"},
        {"class": "lab:Nearest", "input": "windows"},
        {"class": "lab.py:selecting"},
        {"class": "lab.py:net", "input": "features", "network": {"epochs": 40}},
        {"class": "lab.py:net", "input": "windows"},
    ],
    ids=lambda entry: f"{entry['class'][-12:]} on {entry.get('input')}",
)
def test_it_learns_leaves_the_samples_alone_and_is_the_same_after_reloading(folder, entry):
    before = WINDOWS.copy()
    model = fitted(folder, entry)
    shares = model.predict(SAMPLES)
    assert np.mean(shares.argmax(axis=1) == LABELS) > 0.8
    np.testing.assert_array_equal(WINDOWS, before)
    np.testing.assert_array_equal(stored_model(saved(folder, model)).predict(SAMPLES), shares)


def test_spectrograms_have_the_shape_of_the_stored_ones(folder):
    assert fitted(folder, {"class": "lab.py:net", "input": "spectrograms"}).state["shape"] == [
        3,
        26,
        4,
    ]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"class": "absent.py:Net"}, r"own_models.mine.class.*no file .*absent.py"),
        ({"class": "sklearn.svm.SVC"}, "Write it as `package.module:Name`"),
        ({"class": "skleran.svm:SVC"}, r"`mine` \(skleran.svm:SVC\).*No module named 'skleran'"),
        ({"class": "lab.py:Nerest"}, "no class 'Nerest' in lab.py. Did you mean 'Nearest'"),
        ({"class": LDA, "settings": {"slover": 1}}, "`mine`.*being built.*slover"),
        ({"class": "lab.py:finished"}, "Name a function that builds and returns it"),
        ({"class": "fractions:Fraction"}, "neither a torch module nor has `fit`"),
        ({"class": "lab.py:Broken"}, "`mine`.*lab.py, line 23: ZeroDivisionError"),
        ({"class": "lab.py:Undecided"}, "`predict` must give finite numbers"),
        ({"class": "lab.py:too_wide"}, r"must give 3 output\(s\)"),
        ({"class": LDA, "input": "window"}, "Did you mean 'windows'"),
    ],
)
def test_a_mistake_is_named(folder, entry, message):
    with pytest.raises(StrideflowError, match=message):
        fitted(folder, entry).predict(SAMPLES)


def test_a_study_refuses_what_it_cannot_run(folder):
    with pytest.raises(StrideflowError, match="takes none of a lab's own"):
        project_with(folder, {"class": LDA}, "force")
    with pytest.raises(StrideflowError, match="Rename it"):
        project_with(folder, {"class": LDA}, name="svm")
    with pytest.raises(StrideflowError, match=r"is a classifier.*needs a regressor"):
        try_own_models(project_with(folder, {"class": LDA}, "performance"))


def test_performance_takes_a_regressor_whatever_its_protocols(folder):
    ridge, protocols = {"class": "sklearn.linear_model:Ridge"}, ["unseen_runner_fast_slow"]
    try_own_models(project_with(folder, ridge, "performance", protocols=protocols))
    with pytest.raises(StrideflowError, match="needs a regressor"):
        try_own_models(project_with(folder, {"class": LDA}, "performance", protocols=protocols))


def test_each_model_gets_the_helper_beside_it_even_if_a_rule_has_that_name(folder):
    for name in ("first", "second"):
        (folder / name).mkdir()
        (folder / name / "train.py").write_text(f"NAME = {name!r}")
        marked = "from train import NAME\nNearest.helper = NAME"
        (folder / name / f"{name}.py").write_text(f"{LAB}\n{marked}")
        model = fitted(folder, {"class": f"{name}/{name}.py:Nearest"})
        assert model.state["estimator"].helper == name


def test_an_estimator_that_draws_from_torch_is_seeded(folder):
    drawing = (
        "class Drawing(Nearest):\n    def fit(self, X, y):\n        self.draw = torch.randn(1)"
    )
    (folder / "lab.py").write_text(f"import torch\n{LAB}\n{drawing}")
    first, second = (fitted(folder, {"class": "lab.py:Drawing"}) for _ in range(2))
    assert first.state["estimator"].draw == second.state["estimator"].draw


def test_the_config_check_refuses_a_final_model_that_needs_a_pickle(folder):
    with pytest.raises(StrideflowError, match="cannot be stored without a pickle"):
        try_own_models(project_with(folder, {"class": "lab.py:Locked"}, final_model="mine"))


def test_a_model_file_never_decides_what_is_imported(folder):
    (folder / "planted.py").write_text(LAB)
    path = saved(folder, fitted(folder, {"class": "lab.py:Nearest"}))
    with h5py.File(path, "r+") as file:
        file.attrs["settings"] = file.attrs["settings"].replace("lab.py", "planted.py")
    seal(path)
    with pytest.raises(Unusable, match="not what this model was trained with"):
        stored_model(path)

    model = fitted(folder, {"class": "lab.py:Nearest"})
    planted = type("Nearest", (), {"__module__": "planted"})
    model.state = {"present": np.arange(3), "skops": packed(planted())}
    with pytest.raises(StrideflowError, match=r"holds planted\.Nearest"):
        model.predict(SAMPLES)
    assert "planted" not in sys.modules


@pytest.mark.parametrize(
    ("module", "file", "helper"),
    [("lab.py", "lab.py", "helper"), ("ours.models", "ours/models.py", "ours.helper")],
)
def test_a_change_to_its_file_or_to_what_that_imports_changes_the_job(folder, module, file, helper):
    def recipe():
        return project_with(folder, {"class": f"{module}:Nearest"}).plans["style"].recipe("mine")

    helper_file = helper.replace(".", "/") + ".py"
    (folder / "ours").mkdir()
    (folder / file).write_text(f"import {helper}\n{LAB}")
    for name in (helper_file, "unrelated.py"):
        (folder / name).touch()
    for name, matters in ((file, True), (helper_file, True), ("unrelated.py", False)):
        before = recipe()
        (folder / name).write_text((folder / name).read_text() + "\nEDITED = True\n")
        assert (recipe() != before) is matters
