"""Run the public projects in $STRIDEFLOW_DATA, and print the tables of docs/validation.md.

Usage: validation.py FOLDER. Finished runs in FOLDER are reused, and then take no time.
"""

import os
import sys
from pathlib import Path

import pandas as pd
import yaml
from measure import measured

from dealing import DEALS, false_findings
from strideflow._core.files import read_json
from support import assert_sound_intervals, snakemake_words, table

FEET = "left_foot+right_foot"
DEALINGS = 400
#: Name: the project, its targets, and what changes in its identification section.
RUNS = {
    "rbds": (
        "rbds",
        "identification performance style pronation experience force strides report",
        {},
    ),
    "rbds_slow_to_fast": (
        "rbds",
        "identification",
        {"train": {"speed_m_s": [2.5]}, "protocols": ["holdout"]},
    ),
    "rbds_verification": (
        "rbds",
        "identification",
        {
            "train": {"speed_m_s": [2.5]},
            "test": {"speed_m_s": [3.5]},
            "protocols": ["unseen_runner"],
        },
    ),
    "motionsense": ("motionsense", "identification", {}),
    "twodays": ("twodays", "identification", {}),
    "strikewatch": ("strikewatch", "style", {}),
    "dsads": ("dsads", "experience", {}),
}
BALANCED = "balanced_accuracy"
TASKS = [
    ("rbds identity, 2.5 and 3.5 to 4.5 m/s", "rbds", "identification", FEET, "holdout", BALANCED),
    (
        "rbds identity, 2.5 to 4.5 m/s",
        "rbds_slow_to_fast",
        "identification",
        FEET,
        "holdout",
        BALANCED,
    ),
    ("motionsense identity", "motionsense", "identification", "thigh", "holdout", BALANCED),
    ("twodays identity, day 1 to day 2", "twodays", "identification", "thigh", "holdout", BALANCED),
    ("twodays verification (EER)", "twodays", "identification", "thigh", "unseen_runner", "eer"),
    (
        "rbds verification, 2.5 to 3.5 m/s (EER)",
        "rbds_verification",
        "identification",
        FEET,
        "unseen_runner",
        "eer",
    ),
    ("rbds strike", "rbds", "style", FEET, "unseen_runner", BALANCED),
    ("strikewatch strike", "strikewatch", "style", "wrist", "unseen_runner", BALANCED),
    ("rbds pronation, right foot", "rbds", "pronation", "right_foot", "unseen_runner", BALANCED),
    (
        "rbds pronation, right foot, random windows (optimistic)",
        "rbds",
        "pronation",
        "right_foot",
        "random_window",
        BALANCED,
    ),
    ("rbds race pace (RMSE, s/km)", "rbds", "performance", FEET, "unseen_runner", "rmse"),
    (
        "rbds experience",
        "rbds",
        "experience",
        "right_foot+right_shank+sacrum",
        "unseen_runner",
        BALANCED,
    ),
    (
        "dsads arbitrary groups",
        "dsads",
        "experience",
        "torso+right_arm+right_leg",
        "unseen_runner",
        BALANCED,
    ),
    (
        "rbds force, steps cut by the plate (RMSE, BW)",
        "rbds",
        "force",
        "sacrum+right_shank",
        "unseen_runner",
        "rmse_bw",
    ),
    (
        "rbds force, steps cut by the sensors (RMSE, BW)",
        "rbds",
        "force",
        "sacrum+right_shank",
        "unseen_runner_wearable_cut",
        "rmse_bw",
    ),
]


def run(folder, project, target, studies):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "changes.yaml").write_text(yaml.safe_dump({"studies": studies}))
    configs = [
        Path(os.environ["STRIDEFLOW_DATA"], project, "config.yaml").absolute(),
        folder / "changes.yaml",
    ]
    return measured(snakemake_words(folder, target, "--configfile", *configs))[0]


if "STRIDEFLOW_DATA" not in os.environ:
    sys.exit("Set STRIDEFLOW_DATA to the folder of public projects (docs/public-data.md).")
results = Path(sys.argv[1]).absolute()
for name, (project, targets, changes) in RUNS.items():
    for target in targets.split():
        seconds = run(
            results / name, project, target, {"identification": changes} if changes else {}
        )
        print(f"{name}, {target}: {seconds:.0f} s on two cores", flush=True)

print(
    "\n| Task | Chance | `recommended` (95 % interval) | Per recording | The paper's models and baselines "
    "|\n|---|---|---|---|---|"
)
for task, name, study, sensors, protocol, metric in TASKS:
    rows = table(results / name, f"{study}/metrics.csv").set_index("model")
    rows = rows[rows.sensors.isin([sensors, "none"]) & (rows.protocol == protocol)]
    whole_runs = rows.value[rows.metric == f"{metric}_per_recording"].get("recommended")
    rows = rows[rows.metric == metric]
    shown = {"rmse": "{:.1f}", "rmse_bw": "{:.3f}", "eer": "{:.3f}"}.get(metric, "{:.2f}").format
    recommended = rows.loc["recommended"]
    others = ", ".join(
        f"`{model}` {shown(value)}{' (undertrained)' if rows.undertrained[model] else ''}"
        for model, value in rows.value.items()
        if model != "recommended" and not model.startswith("cnn1d_")
    )
    chance = "" if metric.startswith("rmse") else f"{recommended.chance:.2f}"
    interval = f"{shown(recommended.ci_low)}–{shown(recommended.ci_high)}"
    per_recording = "" if whole_runs is None else shown(whole_runs)
    print(
        f"| {task} | {chance} | {shown(recommended.value)} ({interval}) | {per_recording} | {others} |"
    )

print()
for name in RUNS:
    for path in sorted((results / name).glob("results/*/metrics.csv")):
        study = path.parent.name
        assert_sound_intervals(results / name, study)
        print(f"{name}: {read_json(path.parent / 'work/section.json')['sentence']}")
        for test in table(results / name, f"{study}/permutation.csv").itertuples():
            print(f"  {test.model}: permutation p = {test.p:.2f}")
print("Every interval holds its value, and has width.")

print("\nModels that clearly differ from `recommended`:")
for task, name, study, sensors, protocol, _ in TASKS:
    rows = table(results / name, f"{study}/comparisons.csv")
    rows = rows[rows.sensors.isin([sensors, "none"]) & (rows.protocol == protocol)]
    rows = rows[rows.verdict.isin(["better", "worse"]) & ~rows.undertrained]
    print(f"{task}: {dict(zip(rows.model, rows.verdict, strict=True))}")

force = table(results / "rbds", "force/metrics.csv").query("protocol == 'unseen_runner'")
print(force[force.metric == "strike_accuracy"][["model", "sensors", "value", "chance"]].round(2))

cut = table(results / "rbds", "force/metrics.csv").query("metric.str.contains('false')")
print(cut[["model", "sensors", "metric", "value"]].round(4))

rbds = Path(os.environ["STRIDEFLOW_DATA"], "rbds")
found = table(results / "rbds", "strides/strides.csv")
markers = pd.read_csv(rbds / "recordings.csv").groupby("recording").eversion_right_deg.first()
for measure in ("eversion_range_deg", "peak_eversion_velocity_deg_s"):
    medians = found[found.side == "right"].groupby("recording")[measure].median()
    print(f"{measure} against the markers' eversion: r = {medians.corr(markers):.2f}")

BOTH = {"models": ["recommended", "stride_measures"]}
for study, protocol in (
    ("style", "unseen_runner"),
    ("pronation", "unseen_runner"),
    ("identification", "holdout"),
):
    run(results / "measures", "rbds", study, {study: BOTH | {"protocols": [protocol]}})
    rows = table(results / "measures", f"{study}/metrics.csv").query("metric == @BALANCED")
    print(study, rows.pivot(index="sensors", columns="model", values="value").round(3), sep="\n")
    print(table(results / "measures", f"{study}/comparisons.csv")[["sensors", "verdict", "p"]])
    relied_on = table(results / "measures", f"{study}/importance.csv").query("ci_low > 0")
    print(relied_on[["part", "name", "drop", "ci_low", "ci_high"]].round(2))

studies = {"compare": {"label": "speed_m_s"}, "agreement": {"measures": ["contact_time_s"]}}
for study in studies:
    run(results / "speeds", "rbds", study, studies)
speeds = table(results / "speeds", "compare/measures.csv")
print(speeds[speeds.measure == "contact_time_s"].iloc[:, :11].round(4).to_string())
print((results / "speeds/results/agreement/table.csv").read_text("utf-8-sig"))
for deal in DEALS:
    found = false_findings(results / "speeds", deal, DEALINGS)
    print(f"compare, labels dealt {deal.__name__}: {found} of {DEALINGS} deals find anything")
