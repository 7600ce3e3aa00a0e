"""Machines that lack something: a solver, torch, OpenMP or a GPU."""

import json
import os
import subprocess

import pytest
import torch

from support import (
    SMALL,
    checkout_environment,
    command,
    planned,
    run,
    small_project,
    snakemake_words,
    write_project,
)

pytestmark = pytest.mark.slow

STUDY = SMALL | {"protocols": ["unseen_runner"], "folds": 2, "sites": ["right_foot"]}
NETWORK = STUDY | {"models": ["cnn"], "network": {"epochs": 1}, "folds_per_job": 1}
NO_LIBOMP = "raise ValueError('XGBoost Library (libxgboost.dylib) could not be loaded.')"


def with_module(folder, name, code):
    """An environment in which that module comes first."""
    (folder / "modules").mkdir()
    (folder / "modules" / f"{name}.py").write_text(code)
    environment = checkout_environment()
    environment["PYTHONPATH"] += f"{os.pathsep}{folder / 'modules'}"
    return environment


def test_plain_snakemake_needs_no_solver(tmp_path):
    """On Apple Silicon the solver is there, and cannot be started."""
    solver = tmp_path / "cbc"
    solver.write_bytes(b"\xcf\xfa\xed\xfe for another processor")
    solver.chmod(0o755)
    code = f"import pulp; pulp.PULP_CBC_CMD.pulp_cbc_path = {str(solver)!r}"
    environment = with_module(tmp_path, "sitecustomize", code)
    small_project(tmp_path, {"style": STUDY}, runners=2)
    words = snakemake_words(tmp_path, "prepare")
    by_solver = subprocess.run([*words, "--scheduler", "ilp"], env=environment, capture_output=True)
    assert b"Exec format error" in by_solver.stderr
    run(words, env=environment)
    assert (tmp_path / "results/quality.csv").is_file()


def test_all_but_networks_run_without_torch_and_those_are_refused_before_any_job(tmp_path):
    environment = with_module(tmp_path, "torch", "raise OSError('libtorch.so: no such file')")
    search_path = {"PYTHONPATH": environment["PYTHONPATH"]}
    rows = small_project(tmp_path, {"style": NETWORK}, runners=4)
    output = command("run", tmp_path, ok=False, **search_path)
    assert "`cnn` needs torch, which cannot be loaded (libtorch.so: no such file)" in output
    assert not (tmp_path / "results/recordings").exists()
    classical = STUDY | {"label": "style", "models": ["recommended", "svm"]}
    write_project(tmp_path, rows, {"style": classical, "pronation": classical | {"window_s": 2}})
    command("run", tmp_path, **search_path)
    file = tmp_path / "data/0.csv"
    assert json.loads(command("inspect", file, "--json", **search_path))["sensors"]
    assert json.loads(command("strides", file, "--json", **search_path))["summary"]
    assert "heel" in command("predict", tmp_path, file, **search_path)


def test_xgboost_without_openmp_is_refused_before_any_job(tmp_path):
    small_project(tmp_path, {"pronation": STUDY | {"label": "style", "models": ["xgboost"]}}, 4)
    environment = with_module(tmp_path, "xgboost", NO_LIBOMP)
    assert "brew install libomp" in run(snakemake_words(tmp_path), ok=False, env=environment)
    assert not (tmp_path / "results/recordings").exists()


@pytest.mark.skipif(
    torch.cuda.is_available() or torch.backends.mps.is_available(), reason="There is a GPU"
)
def test_a_missing_gpu_stops_only_a_run_that_has_a_network_to_train(tmp_path):
    rows = small_project(tmp_path, {"style": NETWORK}, runners=4, gpu=True)
    (line,) = command("run", tmp_path, ok=False).splitlines()
    assert "no such GPU can be used here" in line
    assert not (tmp_path / "results/recordings").exists()
    write_project(tmp_path, rows, {"style": NETWORK})
    command("run", tmp_path, "style")
    assert "run on the CPU" in (tmp_path / "results/logs/style/train/cnn.0.log").read_text()
    assert ", on the CPU" in (tmp_path / "results/style/report.html").read_text()
    write_project(tmp_path, rows, {"style": NETWORK}, gpu=True)
    assert planned(tmp_path, "style") == []
    command("run", tmp_path)


def test_network_jobs_take_turns_on_a_local_gpu(tmp_path):
    """The CPU stands in for the card. Each job notes when it holds it."""
    code = f"""
import atexit, os, sys, time
if "train.py" in sys.orig_argv[-1] or "strideflow._project.running.readiness" in sys.orig_argv:
    import torch
    from strideflow._models.networks import devices
    devices.chosen = lambda gpu: torch.device("cpu")
    def note(event):
        with open({str(tmp_path / "turns")!r}, "a") as stream:
            stream.write(event)
    note("(")
    atexit.register(note, ")")
"""
    small_project(tmp_path, {"style": NETWORK}, runners=4, gpu=True)
    environment = with_module(tmp_path, "sitecustomize", code)
    run(snakemake_words(tmp_path, "results/style/metrics.csv"), env=environment)
    assert (tmp_path / "turns").read_text() == "()()()"
