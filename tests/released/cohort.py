"""The small simulated project on which a release's files are made. It runs on every release."""

import tarfile
from pathlib import Path

from strideflow._simulate.files import _write, write_sensors
from support import trial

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


def pack(folder):
    with tarfile.open(Path(__file__).with_name(f"{folder.name}.tar.xz"), "w:xz") as archive:
        for path in sorted(folder.iterdir()):
            archive.add(path, path.name)
