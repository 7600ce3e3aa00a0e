"""A whole project of the last release, run by today's code."""

import shutil

import h5py
import pandas as pd
import pytest

from support import planned, snakemake, table, unpack_release

TABLES = (
    *("quality.csv", "strides/strides.csv", "compare/measures.csv", "compare/spm.csv"),
    *("style/predictions.csv", "style/metrics.csv"),
    *("experience/predictions.csv", "experience/metrics.csv"),
)
ADJUSTED = ("p_adjusted", "significant")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpack_release(2, tmp_path_factory.mktemp("released")) / "project"


@pytest.fixture
def project(released, tmp_path):
    return shutil.copytree(released, tmp_path / "project")


def fingerprints(folder):
    with h5py.File(folder / "results/recordings/batch_1.h5") as file:
        return {name: list(recording["fingerprints"]) for name, recording in file.items()}


def test_it_is_made_again_with_the_same_results(released, project):
    assert "rule train:" in snakemake(project)
    for name in TABLES:
        then, now = table(released, name), table(project, name)
        if name.startswith("compare/"):
            # Further measures share the risk of a false finding, which moves what is adjusted for it.
            then = then.drop(columns=then.columns.intersection(ADJUSTED))
        if name == "compare/measures.csv":
            now = now[now.measure.isin(then.measure)].reset_index(drop=True)
        # Processors round differently.
        now = now[then.columns]
        pd.testing.assert_frame_equal(now, then, rtol=1e-3, atol=3e-3, obj=name)
    # A copy of a recording is found by these, also where its batch was stored by that release.
    assert fingerprints(project) == fingerprints(released)


@pytest.mark.slow
def test_after_touch_its_models_are_kept(project):
    snakemake(project, "--touch")
    output = snakemake(project)
    assert "rule find_strides:" in output
    assert "rule train:" not in output
    assert "rule fit_final:" not in output
    assert planned(project) == []
