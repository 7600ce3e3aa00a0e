"""Needs the SLURM that tests/cluster/run starts."""

import os
import shutil
import subprocess
import time

import pytest

from strideflow._snakemake.slurm import PATIENCE
from support import ROOT, SMALL, planned, run, small_project, snakemake, snakemake_words

NOW_AND_THEN = "[ $((calls % 5)) -lt 2 ]"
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


def options_of(profile):
    options = ["--profile", ROOT / "envs" / profile, "--seconds-between-status-checks", "1"]
    return options + ["--slurm-init-seconds-before-status-checks", "2"] * (profile == "slurm")


def with_stand_ins(folder, fails_if):
    """For `squeue` and `sacct`. `fails_if` is a shell's test, which may ask how often they were called."""
    folder.mkdir()
    for name in ("squeue", "sacct"):
        (folder / name).write_text(
            f'#!/bin/sh\necho >>"$0.calls"\ncalls=$(wc -l <"$0.calls")\n'
            f'if {fails_if}; then echo "Unable to contact slurm controller" >&2; exit 1; fi\n'
            f'exec {shutil.which(name)} "$@"\n'
        )
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    small_project(folder, {"style": STYLE}, runners=4, checkpoint_every_s=0.2)
    snakemake(folder, "style")
    return folder


@pytest.mark.parametrize("profile", ["slurm", "cluster-generic"])
def test_a_job_cancelled_in_mid_training_is_retried_and_gives_the_local_metrics_though_answers_fail(
    local, profile, tmp_path
):
    earlier = jobs()
    words = snakemake_words(tmp_path, "style", *options_of(profile), config=local / "config.yaml")
    with (tmp_path / "output").open("w") as output:
        environment = with_stand_ins(tmp_path / "bin", NOW_AND_THEN)
        process = subprocess.Popen(words, stdout=output, stderr=output, env=environment)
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


@pytest.mark.parametrize("profile", ["slurm", "cluster-generic"])
def test_a_run_ends_when_answers_fail_for_good_and_keeps_what_has_finished(
    local, profile, tmp_path
):
    config = {"config": local / "config.yaml"}
    environment = with_stand_ins(tmp_path / "bin", "true") | {PATIENCE: "25"}
    words = snakemake_words(tmp_path, "strides", *options_of(profile), **config)
    output = run(words, ok=False, env=environment)
    assert "strideflow stopped: The cluster does not say how its jobs stand" in output
    assert {job.split()[0] for job in planned(tmp_path, "strides", **config)} == {
        *("check_quality", "tabulate_strides", "strides")
    }
    snakemake(tmp_path, "strides", "--rerun-incomplete", **config)
    assert (tmp_path / "results/strides/strides.csv").is_file()
