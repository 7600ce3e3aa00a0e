"""What the profiles make of SLURM's answers, from stand-ins for its commands; and what jobs ask for."""

import os
import shlex
from types import SimpleNamespace

import pytest

from strideflow._core import layout
from strideflow._core.yaml_files import read_config
from strideflow._project.jobs.resources import JobResources, TrainingResources
from strideflow._project.project import Project
from strideflow._snakemake.slurm import FAILURES, FORGOTTEN, JobStates
from support import ROOT, SMALL, run, small_project

STATUS = ROOT / "envs/cluster-generic/status.sh"
UNKNOWN_ID = ("slurm_load_jobs error: Invalid job id specified", 1)
NO_ANSWER = ("slurm_load_jobs error: Socket timed out on send/recv operation", 1)
NO_DATABASE = ("sacct: error: Problem talking to the database: Connection refused", 1)
NO_ACCOUNTING = ("Slurm accounting storage is disabled", 1)


@pytest.fixture
def slurm_says(tmp_path, monkeypatch):
    """Each answer is its text, or an error's text and its exit code."""

    def answer(**answers):
        for name, said in answers.items():
            text, code = said if isinstance(said, tuple) else (said, 0)
            script = "#!/bin/sh\necho $* $SQUEUE_PARTITION >$0.asked\n"
            script += f"printf %s {shlex.quote(text)} >&{1 + code}\nexit {code}\n"
            (tmp_path / name).write_text(script)
            (tmp_path / name).chmod(0o755)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return answer


@pytest.mark.parametrize(
    ("squeue", "sacct", "status"),
    [
        ("PENDING", "PREEMPTED", "running"),
        ("COMPLETED", NO_ACCOUNTING, "success"),
        ("CLUSTER: cluster\nFAILED", NO_ACCOUNTING, "failed"),
        *((state, NO_ACCOUNTING, "failed") for state in FAILURES),
        (NO_ANSWER, NO_ACCOUNTING, "running"),
        (NO_ANSWER, "TIMEOUT", "failed"),
        (UNKNOWN_ID, NO_DATABASE, "running"),
        ("", NO_ACCOUNTING, "success"),
        (UNKNOWN_ID, NO_ACCOUNTING, "success"),
        ("", "CANCELLED by 1000", "failed"),
        (UNKNOWN_ID, "OUT_OF_MEMORY", "failed"),
        (UNKNOWN_ID, "PREEMPTED\nCOMPLETED\n", "success"),
    ],
)
def test_the_status_script(slurm_says, squeue, sacct, status):
    slurm_says(squeue=squeue, sacct=sacct)
    assert run([STATUS, "7;cluster"]) == f"{status}\n"


def test_accounting_tells_of_the_jobs_that_the_queue_has_forgotten(slurm_says):
    slurm_says(squeue="1|PENDING\n", sacct="1|PREEMPTED\n2|CANCELLED by 1000\n3|COMPLETED\n")
    assert JobStates("run").of(["1", "2", "3"]) == {
        "1": "PENDING",
        "2": "CANCELLED",
        "3": "COMPLETED",
    }


def test_without_accounting_a_forgotten_job_ends_but_a_silent_controller_ends_none(slurm_says):
    states = JobStates("run")
    slurm_says(squeue=NO_ANSWER, sacct=NO_ACCOUNTING)
    assert [states.of(["1"]) for _ in range(5)] == [{}] * 5
    slurm_says(squeue="")
    assert [states.of(["1"]) for _ in range(3)] == [{}, {}, {"1": FORGOTTEN}]


def test_only_this_runs_jobs_are_asked_for_whatever_the_users_defaults(
    slurm_says, tmp_path, monkeypatch
):
    monkeypatch.setenv("SQUEUE_PARTITION", "hidden")
    slurm_says(squeue="", sacct="")
    for ask in (lambda: JobStates("strideflow").of(["7"]), lambda: run([STATUS, "7"])):
        ask()
        asked = (tmp_path / "sacct.asked").read_text()
        assert all(word in asked for word in ("--name=strideflow", "--starttime=", "--jobs=7"))
        assert "hidden" not in (tmp_path / "squeue.asked").read_text()


def test_failing_accounts_forget_no_job_and_either_command_stands_in_for_the_other(slurm_says):
    states = JobStates("run")
    slurm_says(squeue="2|RUNNING", sacct=NO_DATABASE)
    assert [states.of(["1", "2"]) for _ in range(5)] == [{"2": "RUNNING"}] * 5
    slurm_says(squeue=NO_ANSWER, sacct="1|COMPLETED")
    assert states.of(["1"]) == {"1": "COMPLETED"}


def test_a_file_that_a_group_has_yet_to_make_counts_with_its_likely_size(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small_project(tmp_path, {"style": SMALL | {"folds": 2}}, runners=2)
    for path in tmp_path.glob("data/*"):
        os.truncate(path, 100 * 2**20)
    project = Project(read_config(tmp_path / "config.yaml"), tmp_path)
    batches = [layout.RECORDINGS.format(batch=batch) for batch in project.batches]
    assert JobResources(project).memory(700, per_total_mb=2)(None, batches, 1) == 700 + 2 * 400
    for made in (layout.SAMPLES, layout.SCORES, layout.QUALITY):
        request = JobResources(project).memory(0, per_total_mb=1000)
        assert request(None, [made.format(study="style")], 1) > 0


def test_a_report_asks_for_memory_by_its_predictions_and_not_its_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small_project(tmp_path, {"style": SMALL | {"folds": 2}}, runners=2)
    project = Project(read_config(tmp_path / "config.yaml"), tmp_path)
    inputs = [project.parts("style")[0], *project.batch_files(layout.WINDOWS, "style")]
    for path in map(tmp_path.joinpath, inputs):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        os.truncate(path, 100 * 2**20)
    request = JobResources(project).memory_without_windows(900, per_total_mb=2)
    assert request(SimpleNamespace(study="style"), inputs, 1) == 900 + 2 * 100


def test_a_training_job_asks_for_time_by_its_folds_and_the_final_fit_for_one(tmp_path):
    style = {"models": ["cnn"], "protocols": ["unseen_runner"], "folds": 3, "folds_per_job": 3}
    small_project(tmp_path, {"style": style | {"network": {"epochs": 500}}}, runners=3)
    training = TrainingResources(Project(read_config(tmp_path / "config.yaml"), tmp_path))
    three_folds, final = (
        training.runtime(SimpleNamespace(study="style", **wildcards), [], threads=1, attempt=1)
        for wildcards in ({"model": "cnn", "part": "0"}, {})
    )
    start_up = 15
    assert final > 2 * start_up
    assert three_folds - start_up == pytest.approx(3 * (final - start_up), abs=2)


def test_the_quick_model_goes_first_then_networks_then_forests(tmp_path):
    order = ["recommended", "cnn", "cnn_lstm", "bagged_trees", "naive_bayes"]
    style = {"models": order[::-1], "protocols": ["unseen_runner"], "folds": 3, "hop_s": 1}
    small_project(tmp_path, {"style": style}, runners=3)
    training = TrainingResources(Project(read_config(tmp_path / "config.yaml"), tmp_path))
    quick, cnn, cnn_lstm, forest, bayes = (
        training.priority(SimpleNamespace(study="style", model=model, part="0")) for model in order
    )
    assert quick > cnn >= cnn_lstm > forest > bayes
