"""Follow the recipes of docs/architecture.md to the letter, in a copy of the workflow."""

import json
import os
import sys

import numpy as np
import pytest

from support import (
    ROOT,
    SMALL,
    copy_workflow,
    listings,
    metric,
    run,
    small_project,
    snakemake,
    write_project,
)

LIBRARY = "workflow_scripts/strideflow"


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    root = copy_workflow(tmp_path_factory.mktemp("recipes"))
    for name, (language, text) in listings("architecture.md").items():
        path = root / LIBRARY / name
        if language == "diff":
            before, added = (line[1:] for line in text.splitlines(keepends=True))
            assert path.read_text().count(before) == 1
            text = path.read_text().replace(before, before + added)
        path.parent.mkdir(exist_ok=True)
        path.with_name("__init__.py").touch()
        path.write_text(text)
    return root


def python(root, *words):
    environment = os.environ | {"PYTHONPATH": str(root / "workflow_scripts")}
    return run([sys.executable, "-m", *words], cwd=root, env=environment)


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
