"""The public project that docs/validation.md rests on can be made again from its source."""

import runpy
import shutil
import sys

import numpy as np
import pandas as pd

from strideflow._core.yaml_files import read_config
from strideflow._project.config import resolved
from support import ROOT, checkout_environment, public_data, run


def test_the_converter_gives_the_public_project_from_its_c3d_files(tmp_path):
    rbds, source = public_data("rbds"), public_data("rbds_source")
    for file in source.iterdir():
        shutil.copy(file, tmp_path)
    strikes = {f"{side}FSI{speed}": "Rearfoot" for side in "RL" for speed in (25, 35)}
    runner = {"Subject": 5, "Height": 169, "Mass": 60, "Experience": 36, "Pace": 232 / 60}
    pd.DataFrame([runner | strikes] * 2).to_csv(tmp_path / "RBDSinfo.txt", sep="\t", index=False)
    run(
        [sys.executable, ROOT / "tests/benchmarks/rbds_from_c3d.py", tmp_path, tmp_path / "made"],
        env=checkout_environment(),
    )
    files = list(tmp_path.glob("made/*/*.csv"))
    assert len(files) == 4
    for file in files:
        made, true = pd.read_csv(file), pd.read_csv(rbds / file.parent.name / file.name)
        assert list(made) == list(true)
        assert made.corrwith(true).min() > 0.99
        assert (made - true).abs().max(axis=None) < 0.11
    for name in ("contacts.csv", "recordings.csv", "runners.csv"):
        made, true = pd.read_csv(tmp_path / "made" / name), pd.read_csv(rbds / name)
        true = true[true.iloc[:, 0].isin(made.iloc[:, 0])].reset_index(drop=True)
        pd.testing.assert_frame_equal(made, true, check_like=True, check_dtype=False)
    made, true = (resolved(read_config(each / "config.yaml")) for each in (tmp_path / "made", rbds))
    assert made == true


def test_a_lost_marker_is_filled_from_its_neighbour():
    converter = runpy.run_path(ROOT / "tests/benchmarks/rbds_from_c3d.py")
    trial = converter["Trial"].read(public_data("rbds_source") / "RBDS05runT25.c3d")
    gapped = {name: at.copy() for name, at in trial.markers.items()}
    gapped["R.Shank.Top.Medial"][1000:1008] = 0
    gapped["L.Heel.Top"][:3] = np.nan
    for name, filled in converter["filled"](gapped).items():
        assert np.abs(filled - trial.markers[name]).max() < 0.01, name
