"""Store every kind of model and one whole project, and record what the release says of them.

This writes format_2.tar.xz, and runs on the code of commit 253e9ce, not on today's:

    PYTHONPATH=OLD/workflow_scripts:OLD/tests python make_format_2.py EMPTY_FOLDER
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
from cohort import MODELS, PERIOD, REPEATING, SITES, STUDIES, pack, write_cohort

import strideflow
from strideflow._apply.stored import opened
from strideflow._models.storage import read_model, save_model
from strideflow._simulate.files import write_sensors
from support import snakemake, trial, write_project

LAB = '''"""A lab's two models."""

from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from torch import nn


def logistic():
    # Scaled, as the features differ in size.
    return make_pipeline(StandardScaler(), LogisticRegression())


class Net(nn.Sequential):
    def __init__(self, channels, outputs):
        features = [nn.Conv1d(channels, 4, 9), nn.ReLU(), nn.AdaptiveAvgPool1d(1), nn.Flatten()]
        super().__init__(*features, nn.Linear(4, outputs))
'''
OWN_MODELS = {
    "own_estimator": {"class": "lab.py:logistic"},
    "own_module": {"class": "lab.py:Net", "input": "windows", "network": {"steps": 20}},
}
#: The studies of the project that is kept whole.
WHOLE = {
    "style": STUDIES["style"] | {"models": ["recommended"], "sites": ["right_foot"]},
    "experience": STUDIES["experience"] | {"models": ["recommended"]},
    "compare": {"label": "style"},
}


def repeat_weights(path, project):
    answers = opened(read_model(path), path, project)
    for name, weights in answers.model.state["weights"].items():
        if weights.ndim == 4:
            repeated = np.resize(weights.ravel()[:PERIOD], weights.shape)
            answers.model.state["weights"][name] = repeated / 8
    save_model(answers.model, path, answers.about)


def store_model(work, rows, study, name, packed):
    """A project that holds the model alone, and what that says of the new run."""
    settings = STUDIES[study] | {"models": [name], "final_model": name}
    write_project(work, rows, {study: settings}, own_models=OWN_MODELS)
    model = Path("results", study, "model.h5")
    snakemake(work, model)
    project = packed / f"{study}-{name}"
    (project / model).parent.mkdir(parents=True)
    for path in (model, "config.yaml", "lab.py"):
        shutil.copy(work / path, project / path)
    if name in REPEATING:
        repeat_weights(project / model, project)
    return {
        "predict": strideflow.predict(project, packed / "run.csv", mass_kg=64)["studies"][study]
    }


def store_project(work, packed):
    """A whole project of four runners, and what `strideflow.results` reads from it."""
    work.mkdir()
    rows = [
        row for row in write_cohort(work) if row["runner"] < "r4" and "plate" not in row["file"]
    ]
    write_project(work, rows, WHOLE)
    snakemake(work)
    project = packed / "project"
    unread = shutil.ignore_patterns(".snakemake", "logs", "figures", "*_plate.csv", "r[45]_*")
    shutil.copytree(work, project, ignore=unread)
    results, found = strideflow.results(project), {}
    for study in results.studies:
        windows = results.windows(study)
        found[study] = {
            "metrics": results.metrics(study).to_csv(),
            "predictions": results.predictions(study).to_csv(),
            "windows": windows.drop(columns="window").to_csv(),
            "channels": windows.attrs["channels"],
            "sizes": [float(np.abs(window).mean()) for window in windows.window],
        }
    return found


def main(work):
    packed, expected = work / "format_2", {}
    rows = write_cohort(work)
    (work / "lab.py").write_text(LAB)
    write_sensors(packed / "run.csv", trial("r1", 9, visit=7), SITES, 100)
    shutil.copy(work / "r1_1.csv", packed / "reference.csv")
    for study, models in MODELS.items():
        for name in [*models, *OWN_MODELS] if study == "style" else models:
            expected[f"{study}-{name}"] = store_model(work, rows, study, name, packed)
    expected["identification-recommended"]["verify"] = strideflow.verify(
        packed / "identification-recommended", packed / "reference.csv", packed / "run.csv"
    )
    expected["project"] = store_project(work / "whole", packed)
    (packed / "expected.json").write_text(json.dumps(expected))
    for cache in list(packed.rglob("__pycache__")):
        shutil.rmtree(cache)
    pack(packed)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
