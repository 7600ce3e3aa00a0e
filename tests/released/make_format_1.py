"""Train every kind of model on a small simulated project, and record what each says of a new run.

This writes format_1.tar.xz, and runs on the code of commit 881d637, not on today's:

    PYTHONPATH=OLD/workflow_scripts:OLD/tests python make_format_1.py EMPTY_FOLDER
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
from cohort import MODELS, PERIOD, REPEATING, SITES, STUDIES, pack, write_cohort
from strideflow._apply.run import FileHints, cut_run, read_run

import strideflow
from strideflow._models import base
from strideflow._simulate.files import write_sensors
from support import snakemake, trial, write_project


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
    pack(packed)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
