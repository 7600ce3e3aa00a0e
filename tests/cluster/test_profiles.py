"""Needs the SLURM that tests/cluster/run starts."""

import pytest

from support import ROOT, SMALL, run, small_project, snakemake

STYLE = SMALL | {
    "models": ["cnn", "recommended"],
    "sites": ["right_foot"],
    "protocols": ["unseen_runner"],
    "folds": 2,
    "network": {"epochs": 2},
}


def finished_jobs():
    return run(["squeue", "--noheader", "--states=all", "--format=%T"]).split()


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    small_project(folder, {"style": STYLE}, runners=4)
    snakemake(folder, "style")
    return folder


@pytest.mark.parametrize("profile", ["slurm", "cluster-generic"])
def test_a_study_on_the_cluster_gives_the_local_metrics(local, profile, tmp_path):
    before = len(finished_jobs())
    options = ["--profile", ROOT / "envs" / profile, "--seconds-between-status-checks", "1"]
    options += ["--slurm-init-seconds-before-status-checks", "4"] * (profile == "slurm")
    snakemake(tmp_path, "style", *options, config=local / "config.yaml")
    jobs = finished_jobs()
    assert len(jobs) >= before + 5
    assert set(jobs) == {"COMPLETED"}
    for name in ("metrics.csv", "predictions.csv"):
        assert (tmp_path / "results/style" / name).read_text() == (
            local / "results/style" / name
        ).read_text()
