"""Follow the recipes of docs/architecture.md to the letter, in a copy of the workflow."""

import json
import os
import sys

import numpy as np
import pytest

from strideflow._gait.measures.columns import withheld_reasons
from strideflow._simulate.files import write_sensors
from support import (
    FEET,
    ROOT,
    SMALL,
    copy_workflow,
    listings,
    metric,
    run,
    small_project,
    snakemake,
    table,
    trial,
    write_project,
)

pytestmark = pytest.mark.slow

LIBRARY = "workflow_scripts/strideflow"


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    root = copy_workflow(tmp_path_factory.mktemp("recipes"), "tests", "docs")
    for name, (language, text) in listings("architecture.md").items():
        is_test = name.startswith("tests/")
        path = root / name if is_test else root / LIBRARY / name
        if language == "diff":
            before, *added = (line[1:] for line in text.splitlines(keepends=True))
            assert path.read_text().count(before) == 1
            text = path.read_text().replace(before, before + "".join(added))
        path.parent.mkdir(exist_ok=True)
        if not is_test:
            path.with_name("__init__.py").touch()
        path.write_text(text)
    return root


def python(root, *words):
    environment = os.environ | {"PYTHONPATH": str(root / "workflow_scripts")}
    return run([sys.executable, "-m", *words], cwd=root, env=environment)


def test_a_new_measure_is_one_file_and_its_test_and_all_else_follows(extended, tmp_path):
    naming = [name for name, (_, text) in listings("architecture.md").items() if "swing" in text]
    assert naming == ["_gait/measures/declared.py", "tests/unit/test_swing_time.py"]
    assert "1 passed" in python(extended, "pytest", naming[1])

    rows = small_project(tmp_path, {}, runners=4)
    write_sensors(tmp_path / "slow.csv", trial("r0"), FEET, 50)
    rows.append(rows[0] | {"recording": "slow", "file": "slow.csv"})
    snakemake(write_project(tmp_path, rows, {"compare": {"label": "style"}}), root=extended)
    strides = table(tmp_path, "strides/strides.csv").dropna(subset="swing_time_s")
    assert len(strides) > 200
    swing_s = strides.stride_time_s - strides.contact_time_s
    np.testing.assert_allclose(strides.swing_time_s, swing_s, atol=2e-4)
    recordings = table(tmp_path, "strides/recordings.csv").set_index("recording")
    assert recordings.swing_time_s_asymmetry_percent.drop("slow").abs().max(skipna=False) < 10
    assert np.isnan(recordings.swing_time_s["slow"])
    assert "under 60 Hz" in withheld_reasons(recordings.withheld["slow"])["swing_time_s"]
    assert "swing_time_s" in set(table(tmp_path, "compare/measures.csv").measure)
    assert "Swing time (s)" in (tmp_path / "results/report.html").read_text()
    assert "Swing time" in python(extended, "strideflow", "strides", tmp_path / rows[0]["file"])

    python(extended, "strideflow._project.reference")
    assert "| `swing_time_s` | From toe-off" in (extended / "docs/strides.md").read_text()


def test_a_new_study_is_one_folder_and_one_line_and_runs_to_a_report(extended, tmp_path):
    shoes = {"heel_strike": "cushioned", "toe_strike": "minimal"}
    rows = [row | {"shoe": shoes[row["style"]]} for row in small_project(tmp_path, {})]
    write_project(tmp_path, rows, {"shoe": {}})
    snakemake(tmp_path, "shoe", "report", root=extended)
    assert "told the shoes apart" in (tmp_path / "results/report.html").read_text()
    assert metric(tmp_path, "shoe", metric="balanced_accuracy") > 0.8
    answer = python(extended, "strideflow", "predict", tmp_path, tmp_path / rows[1]["file"])
    assert "shoe: shoe = minimal" in answer

    python(extended, "strideflow._project.reference")
    assert "## studies.shoe" in (extended / "docs/keys.md").read_text()
    assert "studies.shoe" not in (ROOT / "docs/keys.md").read_text()


def test_a_new_network_runs_to_a_report(extended, tmp_path):
    style = SMALL | {"models": ["small_cnn"], "protocols": ["unseen_runner"], "folds": 2}
    small_project(tmp_path, {"style": style | {"sites": ["right_foot"]}}, runners=4)
    snakemake(tmp_path, "style", root=extended)
    assert "the small cnn model" in (tmp_path / "results/style/report.html").read_text()


def test_a_new_vendor_gives_its_units(extended, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.01, (300, 6))
    table = np.column_stack([np.arange(300) / 100, noise + np.array([0, 0, 1, 0, 0, 1])])
    header = "Acme logger\ntime (s),acc x,acc y,acc z,gyr x,gyr y,gyr z"
    np.savetxt(tmp_path / "acme.csv", table, "%.4f", ",", header=header, comments="")
    found = json.loads(python(extended, "strideflow", "inspect", tmp_path / "acme.csv", "--json"))
    assert found["format"] == "Acme"
    assert found["sensors"][0]["p95_gyr_norm_deg_s"] == pytest.approx(np.degrees(1), rel=0.03)
