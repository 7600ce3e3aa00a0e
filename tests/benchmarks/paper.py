"""Run all six studies under `paper` on simulated files of the papers' rates and lengths.

Usage: paper.py FOLDER. It fails unless every table and figure of every paper comes out.
Runners, epochs and grids are cut, and with the runners the folds. Style has two of its eight
classes, as each costs a quarter of an hour at the published size.
"""

import sys
from itertools import product
from pathlib import Path

from measure import measured

from strideflow._core.files import read_json
from strideflow._simulate.files import write_recording
from support import snakemake_words, write_project

ONE_EPOCH = {"epochs": 1, "threads": 1}
STUDIES = {
    "identification": {
        "select": {"trial": "insoles", "runner": ["r0", "r1", "r2", "r3"]},
        "runner_step": 2,
        "network": ONE_EPOCH,
    },
    "performance": {"select": {"trial": "insoles", "visit": 1}, "network": ONE_EPOCH},
    "style": {
        "select": {"trial": "style"},
        "folds": 2,
        "protocols": [
            "unseen_runner",
            "random_window",
            *(f"fine_tuned_{percent}" for percent in (2, 5, 10, 20)),
        ],
        "search": {"trials": 2},
        "network": ONE_EPOCH | {"tune_epochs": 1},
    },
    "pronation": {
        "select": {"trial": "pronation"},
        "svm": {"C": [0.01], "gamma": [0.001]},
        "xgboost": {"n_estimators": [20], "max_depth": [10], "learning_rate": [1]},
        "random_forest": {"n_estimators": [50], "max_depth": [10], "criterion": ["gini"]},
        "cnn1d": {
            "layers": [3],
            "first_filters": [50],
            "later_filters": [150],
            "kernel": [15],
            "batch_size": [100],
        },
        "network": ONE_EPOCH,
    },
    "experience": {"select": {"trial": "experience"}},
    "force": {"select": {"trial": "force"}},
}
#: Each paper's tables and figures of results, as the start of a caption and the fewest rows.
EXPECTED = {
    "identification": {
        "Table 1": ("Accuracy by number of visits", 6),
        "Figure 3": ("Accuracy over the number of runners", 0),
    },
    "performance": {
        "RMSE against the mean": ("Models compared", 3),
        "Fast versus slow": ("Fast versus slow", 3),
    },
    "style": {
        "Table I": ("Accuracy / F1 per sensor, mean ± SD over folds: random windows", 7),
        "Table II": ("Accuracy / F1 per sensor, mean ± SD over folds: unseen runners", 14),
        "Table III": ("Accuracy / F1 of all sensors after tuning", 7),
        "Figure 2": ("Confusion matrix of CNN-LSTM", 0),
    },
    "pronation": {
        "Table 1": ("Hyperparameters chosen most often", 24),
        "Table 2, by runner": (
            "Each site and all together, mean ± SD over folds: unseen runners",
            15,
        ),
        "Table 2, by window": (
            "Each site and all together, mean ± SD over folds: random windows",
            15,
        ),
        "Table 3": ("The CNN with augmented training data", 6),
        "Figure 3": ("ROC curves", 0),
    },
    "experience": {
        "Table 1": ("Participants", 2),
        "Figure 1": ("Accuracy of every sensor combination", 63),
        "Figure 2": ("Right upper arm at speed", 0),
    },
    "force": {
        "Figure 3": ("Like the paper's Figure 3", 9),
        "Table 1": ("Like the paper's Table 1", 9),
        "Table 2": ("Like the paper's Table 2", 8),
        "Figures 4 and 5": ("Fourier-PCA from mic1 + mic2 + mic3 + mic4", 0),
        "Figure 6": ("Like the paper's Figure 6", 0),
        "ANOVA": ("Does the choice of sensors matter?", 3),
    },
}


def trials():
    """Each as the runner's number, the kind of trial, its seconds, its rate and further cells."""
    visits = [(runner, 1) for runner in range(5)] + list(product((0, 1), (2, 3)))
    for runner, visit in visits:
        for speed in (2.5, 3.0, 3.5):
            yield runner, "insoles", 60, 500, {"visit": visit, "speed_m_s": speed}
        # Two legs of 90 m.
        yield runner, "insoles", 70, 500, {"visit": visit, "surface": "overground"}
    for runner, style in product(range(2), ("heel_strike", "toe_strike")):
        yield runner, "style", 300, 500, {"style": style}
    for runner, posture in product(range(5), ("neutral", "pronated")):
        yield runner, "pronation", 80, 100, {"pronation": posture}
    for runner, speed in product(range(6), (2.78, 3.06, 3.33)):
        group = ("novice", "experienced")[runner % 2]
        yield runner, "experience", 240, 370.37, {"experience": group, "speed_m_s": speed}
    for runner in range(4):
        yield runner, "force", 180, 200, {"speed_m_s": 2.6 + runner / 10, "sound_hz": 44_100}


def simulate(folder):
    rows = []
    for number, (runner, kind, duration_s, rate_hz, cells) in enumerate(trials()):
        name = f"{kind}_{number}"
        facts = {
            "recording": name,
            "runner": f"r{runner}",
            "trial": kind,
            "duration_s": duration_s,
            "sensor_hz": rate_hz,
            "mass_kg": 60 + 4 * runner,
            "race_time_s": 2400 + 130 * runner,
            **cells,
        }
        endings = ("_plate.csv", ".wav") if kind == "force" else (".csv",)
        files = [{"file": str(folder / "data" / f"{name}{ending}")} for ending in endings]
        if not all(Path(row["file"]).exists() for row in files):
            write_recording({key: str(cell) for key, cell in facts.items()}, files, seed=0)
        rows += [facts | row for row in files]
    write_project(folder, rows, STUDIES, preset="paper", simulated=True)


def missing(folder):
    for study, expected in EXPECTED.items():
        blocks = read_json(folder / "results" / study / "work/section.json")["blocks"]
        beside = {"Its published figures": ("Published figures beside", 3)}
        for name, (caption, fewest) in (expected | beside).items():
            found = [block for block in blocks if block.get("caption", "").startswith(caption)]
            if any(len(block.get("rows", ())) >= fewest for block in found):
                print(f"{study}: {name}")
            else:
                yield f"{study}: {name} is missing, or has under {fewest} rows"


project = Path(sys.argv[1]).absolute()
simulate(project)
seconds, peak_mb = measured(snakemake_words(project))
print(f"{seconds / 60:.0f} minutes on two cores; the largest job took {peak_mb:,.0f} MB")
sys.exit("\n".join(missing(project)) or None)
