"""A lab's own models in the workflow, and the examples under docs/."""

import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

import strideflow
from support import ROOT, SMALL, metric, planned, run, small_project, snakemake, table

STYLE = SMALL | {"protocols": ["unseen_runner"], "folds": 2, "sites": ["right_foot"]}
LAB = """
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def logistic():
    return make_pipeline(StandardScaler(), LogisticRegression())
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "lab.py").write_text(LAB)
    style = STYLE | {"models": ["recommended", "mine"], "final_model": "mine"}
    own_models = {"mine": {"class": "lab.py:logistic"}}
    small_project(folder, {"style": style}, runners=8, own_models=own_models, permutations=19)
    snakemake(folder)
    return folder


def test_it_gets_the_same_splits_statistics_and_report(project):
    predictions = table(project, "style/predictions.csv").set_index("model")
    place = ["fold", "recording", "start_s"]
    assert predictions.loc["mine", place].values.tolist() == (
        predictions.loc["recommended", place].values.tolist()
    )
    assert metric(project, "style", model="mine", metric="balanced_accuracy") > 0.7
    assert set(table(project, "style/permutation.csv").model) == {"recommended", "mine"}
    assert set(table(project, "style/comparisons.csv").reference) == {"mine"}
    report = (project / "results/report.html").read_text().replace("&#39;", "'")
    assert "the lab's own model mine" in report
    assert "mine (the lab's own)" in report


def test_editing_its_file_refits_it_alone_and_predict_warns_until_then(project):
    def answer():
        return strideflow.predict(project, project / "data/1.csv")["studies"]["style"]

    assert (answer()["prediction"], answer()["own_model"]) == ("toe_strike", True)
    assert planned(project) == []
    (project / "lab.py").write_text(f"{LAB}\nEDITED = True\n")
    jobs, warnings = planned(project), answer()["warnings"]
    (project / "lab.py").write_text(LAB)
    assert "train study=style, model=mine, part=0" in jobs
    assert not [job for job in jobs if "recommended" in job or "batch" in job]
    assert "has changed since this model was trained" in " ".join(warnings)


@pytest.mark.slow
def test_a_comment_in_its_file_refits_nothing_and_a_data_file_that_it_lists_does(project, tmp_path):
    folder = shutil.copytree(project, tmp_path / "copy")
    (folder / "lab.py").write_text(f"# A remark.\n{LAB}")
    assert planned(folder) == []
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["own_models"]["mine"]["files"] = ["norms.csv"]
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    assert "`own_models.mine.files`: no such file" in snakemake(folder, "--dry-run", ok=False)
    (folder / "norms.csv").write_text("1")
    snakemake(folder)
    assert planned(folder) == []
    (folder / "norms.csv").write_text("2")
    jobs = planned(folder)
    assert "train study=style, model=mine, part=0" in jobs
    assert not [job for job in jobs if "recommended" in job]


def test_an_exception_in_a_job_names_the_model_and_the_line(tmp_path):
    (tmp_path / "lab.py").write_text(
        "class Slip:\n    def fit(self, X, y):\n        X.nope\n\n    predict = fit\n"
    )
    own_models = {"mine": {"class": "lab.py:Slip"}}
    style = STYLE | {"models": ["recommended", "mine"]}
    small_project(tmp_path, {"style": style}, runners=2, own_models=own_models)
    last = snakemake(tmp_path, "style", ok=False).rpartition("strideflow stopped:")[2]
    assert "`mine` (lab.py:Slip)" in last
    assert "lab.py, line 3: AttributeError" in last


def test_the_library_gives_what_the_workflow_wrote(project):
    found = strideflow.results(project)
    assert found.studies == ["style"]
    for name in ("metrics", "predictions"):
        expected = table(project, f"style/{name}.csv")
        pd.testing.assert_frame_equal(getattr(found, name)("style"), expected, check_dtype=False)

    windows, signals = found.windows("style"), pd.read_csv(project / "data/0.csv")
    (window,) = windows.query("recording == 'r0_1' and start_s == 2").window
    np.testing.assert_allclose(window.T, signals[windows.attrs["channels"]][200:600], atol=1e-3)

    expected = table(project, "strides/strides.csv").query("recording == 'r0_1'")
    strides = strideflow.strides(strideflow.read(project / "data/0.csv"))
    assert list(strides) == list(expected)
    assert strides.withheld.tolist() == expected.pop("withheld").fillna("").tolist()
    pd.testing.assert_frame_equal(strides.select_dtypes(float), expected.select_dtypes(float))


def test_the_notebook_example(project):
    output = run(
        [sys.executable, ROOT / "docs/examples/notebook.py", project, project / "data/0.csv"]
    )
    assert all(word in output for word in ("cadence_steps_min", "recommended", "r7", "toe_strike"))


def test_the_minirocket_example(tmp_path):
    pytest.importorskip("aeon", reason="aeon is not installed")
    example = ROOT / "docs/examples/minirocket.py"
    shutil.copy(example, tmp_path)
    config = yaml.safe_load(example.read_text().split('"""')[1].partition("\n")[2])
    small_project(tmp_path, {"style": STYLE | {"models": ["recommended", "minirocket"]}}, **config)
    snakemake(tmp_path, "style")
    assert metric(tmp_path, "style", model="minirocket", metric="balanced_accuracy") > 0.7
