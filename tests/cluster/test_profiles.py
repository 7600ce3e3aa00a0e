"""Needs the SLURM that tests/cluster/run starts."""

import subprocess
import time

import pytest

from support import ROOT, SMALL, run, small_project, snakemake, snakemake_words

STYLE = SMALL | {
    "models": ["cnn", "recommended"],
    "sites": ["right_foot"],
    "protocols": ["unseen_runner"],
    "folds": 2,
    "network": {"epochs": 100, "patience": None},
}


def jobs(states="all"):
    """Each job's state, by its id."""
    lines = run(["squeue", "--noheader", f"--states={states}", "--format=%i %T"]).splitlines()
    return dict(line.split() for line in lines)


def script_of(job):
    return run(["scontrol", "write", "batch_script", job, "-"])


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    small_project(folder, {"style": STYLE}, runners=4, checkpoint_every_s=0.2)
    snakemake(folder, "style")
    return folder


@pytest.mark.parametrize("profile", ["slurm", "cluster-generic"])
def test_a_job_cancelled_in_mid_training_is_retried_and_gives_the_local_metrics(
    local, profile, tmp_path
):
    earlier = jobs()
    options = ["--profile", ROOT / "envs" / profile, "--seconds-between-status-checks", "1"]
    options += ["--slurm-init-seconds-before-status-checks", "2"] * (profile == "slurm")
    words = snakemake_words(tmp_path, "style", *options, config=local / "config.yaml")
    with (tmp_path / "output").open("w") as output:
        process = subprocess.Popen(words, stdout=output, stderr=output)
    try:
        while not list(tmp_path.glob("results/style/work/checkpoints/cnn.0/*.pt")):
            assert process.poll() is None, (tmp_path / "output").read_text()[-4000:]
            time.sleep(0.05)
        (cancelled,) = [job for job in jobs("RUNNING") if "model=cnn" in script_of(job)]
        run(["scancel", cancelled])
        assert process.wait(600) == 0, (tmp_path / "output").read_text()[-4000:]
    finally:
        process.kill()
    states = {job: state for job, state in jobs().items() if job not in earlier}
    assert states.pop(cancelled) == "CANCELLED"
    assert len(states) >= 5
    assert set(states.values()) == {"COMPLETED"}
    assert "resumed after epoch" in (tmp_path / "results/logs/style/train/cnn.0.log").read_text()
    for name in ("metrics.csv", "predictions.csv"):
        assert (tmp_path / "results/style" / name).read_text() == (
            local / "results/style" / name
        ).read_text()
    assert "Nothing to be done" in snakemake(tmp_path, "style", config=local / "config.yaml")
