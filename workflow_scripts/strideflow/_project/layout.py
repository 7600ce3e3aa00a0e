"""Where each result goes. docs/results.md describes the files outside `work` folders."""

RECORDINGS = "results/recordings/{batch}.h5"
QUALITY = "results/work/quality.json"
QUALITY_TABLE = "results/quality.csv"
REPORT = "results/report.html"

BATCH_STRIDES = "results/strides/work/{batch}.json"
STRIDE_TABLES = {
    name: f"results/strides/{name}.csv" for name in ("events", "strides", "recordings")
}

WINDOWS = "results/{study}/windows/{batch}.h5"
FEATURES = "results/{study}/features/{batch}.h5"
SAMPLES = "results/{study}/work/samples.json"
FOLDS = "results/{study}/work/folds.json"
PART = "results/{study}/work/parts/{model}.{part}.h5"
PERMUTATION = "results/{study}/work/permutations/{model}.json"
SCORES = "results/{study}/work/scores.json"
SECTION = "results/{study}/work/section.json"

METRICS = "results/{study}/metrics.csv"
TABLES = {
    name: f"results/{{study}}/{name}.csv"
    for name in (
        "predictions",
        "splits",
        "per_runner",
        "hyperparameters",
        "permutation",
        "comparisons",
    )
}
MODEL = "results/{study}/model.h5"
FIGURES = "results/{study}/figures"
STUDY_REPORT = "results/{study}/report.html"
EXTRAS = {
    "experience": {
        "spm": "results/experience/spm.csv",
        "participants": "results/experience/participants.csv",
        "groups": "results/experience/work/groups.json",
    },
    "force": {
        "curves": "results/force/curves.h5",
        "statistics": "results/force/statistics.csv",
        "strikes": "results/force/strikes.csv",
    },
}
