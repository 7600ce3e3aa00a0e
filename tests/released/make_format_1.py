"""Train every kind of model on a small simulated project, and record what each says of a new run.

This writes format_1.tar.xz, and runs on the code of commit 881d637, not on today's:

    PYTHONPATH=OLD/workflow_scripts:OLD/tests python make_format_1.py EMPTY_FOLDER
"""

import json
import shutil
import sys
import tarfile
from pathlib import Path

import numpy as np
from strideflow._apply.run import FileHints, cut_run, read_run

import strideflow
from strideflow._models import base
from strideflow._simulate.files import _write, write_sensors
from support import snakemake, trial, write_project

SITES = ("right_foot", "sacrum")
WINDOWS = {"sites": ["right_foot"], "trim_s": 0, "rate_hz": 50, "window_s": 4, "hop_s": 2}
BY_RUNNER = {"protocols": ["unseen_runner"], "folds": 3}
HELD_OUT = {"protocols": ["holdout"], "test": {"visit": 2}}
TINY = {"network": {"epochs": 3, "width": 0.06}}
STUDIES = {
    "identification": WINDOWS | TINY | HELD_OUT | {"segment_s": 0.16},
    "performance": WINDOWS | BY_RUNNER | TINY,
    "style": WINDOWS | BY_RUNNER | TINY | {"sites": list(SITES), "search": {"trials": 3}},
    "pronation": BY_RUNNER | TINY | {"sites": ["right_foot"], "trim_s": 0},
    "experience": {"sites": ["sacrum"], "stride_points": 60, "folds": 2},
    "force": {"sites": ["sacrum"], "folds": 3, "select": {"visit": 1}, "fourier_terms": 8},
}
MODELS = {
    "identification": ["recommended", "resnet50v2", "resnet18", "resnet50"],
    "performance": ["recommended", "resnet50v2", "training_mean"],
    "style": [
        *("recommended", "cnn_lstm", "cnn"),
        *("naive_bayes", "decision_tree", "svm", "bagged_trees"),
    ],
    "pronation": ["recommended", "svm", "xgboost", "random_forest", "cnn1d"],
    "experience": ["recommended", "pca_svm"],
    "force": ["recommended", "fourier_pca", "no_sensor"],
}
#: torchvision's networks have no width to shrink. Weights that repeat pack into kilobytes.
REPEATING = ("resnet18", "resnet50")
PERIOD = 101


def write_cohort(folder):
    rows = []
    for number in range(6):
        for visit, style in enumerate(("heel_strike", "toe_strike"), 1):
            facts = {
                "style": style,
                "pronation": ("neutral", "pronated")[visit - 1],
                "experience": ("novice", "experienced")[number % 2],
                "mass_kg": 60 + 4 * number,
                "race_time_s": 2400 + 90 * number,
                "visit": visit,
            }
            name, run = f"r{number}_{visit}", trial(f"r{number}", 9, **facts)
            write_sensors(folder / f"{name}.csv", run, SITES, 100)
            force = run.force_n(500)[None]
            _write(folder / f"{name}_plate.csv", run.times(500), ["force_vertical_n"], force)
            for file in (f"{name}.csv", f"{name}_plate.csv"):
                rows.append({"recording": name, "runner": f"r{number}", "file": file} | facts)
    return rows


def repeat_weights(path):
    model, about = base.load(path)
    for name, weights in model.state["weights"].items():
        if weights.ndim == 4:
            repeated = np.resize(weights.ravel()[:PERIOD], weights.shape)
            model.state["weights"][name] = repeated / 8
    base.save(model, path, about)


def answers(project, study, run):
    found = {"predict": strideflow.predict(project, run, mass_kg=64)["studies"][study]}
    if study != "force":
        stored = base.load(project / "results" / study / "model.h5")
        samples, _ = cut_run(read_run([run], stored[1], FileHints()), stored, False)
        found["outputs"] = stored[0].predict(samples).tolist()
    return found


def main(work):
    packed, expected = work / "format_1", {}
    rows = write_cohort(work)
    write_sensors(packed / "run.csv", trial("r1", 9, visit=7), SITES, 100)
    shutil.copy(work / "r1_1.csv", packed / "reference.csv")
    for study, models in MODELS.items():
        for name in models:
            changes = {"models": [name], "final_model": name}
            write_project(work, rows, {study: STUDIES[study] | changes})
            model = Path("results", study, "model.h5")
            snakemake(work, model)
            project = packed / f"{study}-{name}"
            (project / model).parent.mkdir(parents=True)
            shutil.copy(work / model, project / model)
            shutil.copy(work / "config.yaml", project)
            if name in REPEATING:
                repeat_weights(project / model)
            expected[project.name] = answers(project, study, packed / "run.csv")
    expected["identification-recommended"]["verify"] = strideflow.verify(
        packed / "identification-recommended", packed / "reference.csv", packed / "run.csv"
    )
    (packed / "expected.json").write_text(json.dumps(expected))
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz"), "w:xz") as archive:
        for path in sorted(packed.iterdir()):
            archive.add(path, path.name)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
