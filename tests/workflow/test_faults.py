"""Bad input, kills, a full disk and damaged files."""

import os
import resource
import signal
import subprocess
import time

import pytest

from support import (
    SMALL,
    add_runner,
    planned,
    run,
    small_project,
    snakemake,
    snakemake_words,
    table,
    write_project,
)

STYLE = SMALL | {"protocols": ["unseen_runner"], "folds": 2, "sites": ["right_foot"]}


def test_a_config_error_is_one_plain_message(tmp_path):
    small_project(tmp_path, {"style": {"lable": "style"}}, runners=1)
    output = snakemake(tmp_path, ok=False)
    assert (
        output.strip().splitlines()[-1]
        == "strideflow stopped: Config: unknown key `studies.style.lable`. Did you mean 'label'?"
    )


def test_bad_recordings_are_listed_together_before_training_or_left_out_on_request(tmp_path):
    rows = small_project(tmp_path, {}, runners=4)
    rows += (
        add_runner(tmp_path, "short", duration_s=3)[:1]
        + add_runner(tmp_path, "one foot", sites=("left_foot",))[:1]
    )
    (tmp_path / "empty.csv").write_text("time_s,heart_rate\n1,140\n2,141\n")
    rows += [rows[0] | {"recording": name, "file": f"{name}.csv"} for name in ("absent", "empty")]
    inputs = {path: path.read_bytes() for path in tmp_path.glob("data/*")}
    write_project(tmp_path, rows, {"style": STYLE})
    assert "absent.csv: no such file" in snakemake(tmp_path, "--dry-run", ok=False)
    last = snakemake(tmp_path, "style", ok=False).rpartition("strideflow stopped:")[2]
    reasons = (
        "absent.csv: no such file",
        "columns were recognised",
        "shorter than one window",
        "no motion sensor at right_foot",
    )
    assert all(reason in last for reason in ("4 problems", *reasons))
    assert not list(tmp_path.glob("results/style/work/parts/*"))
    write_project(tmp_path, rows, {"style": STYLE}, on_bad_recording="exclude")
    snakemake(tmp_path, "style")
    assert all(reason in (tmp_path / "results/style/report.html").read_text() for reason in reasons)
    assert table(tmp_path, "style/predictions.csv").recording.nunique() == 8
    assert inputs == {path: path.read_bytes() for path in inputs}


@pytest.mark.slow
def test_a_killed_training_resumes_and_ends_as_an_uninterrupted_one(tmp_path):
    study = SMALL | {
        "models": ["resnet50v2"],
        "test": {"visit": 2},
        "protocols": ["holdout"],
        "network": {"epochs": 100, "patience": None, "width": 0.07},
    }
    whole, killed, target = (
        tmp_path / "whole",
        tmp_path / "killed",
        "results/identification/metrics.csv",
    )
    for folder in (whole, killed):
        small_project(folder, {"identification": study}, runners=3, checkpoint_every_s=0)
    snakemake(whole, target)
    process = subprocess.Popen(
        snakemake_words(killed, target), stderr=subprocess.DEVNULL, start_new_session=True
    )
    while not list(killed.glob("results/identification/work/checkpoints/*/*.pt")):
        assert process.poll() is None
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert not list(killed.glob("results/identification/work/parts/*"))
    snakemake(killed, "--unlock")
    assert "resumed after epoch" in snakemake(killed, target, "--rerun-incomplete")
    for name in ("metrics.csv", "predictions.csv"):
        assert table(killed, f"identification/{name}").equals(
            table(whole, f"identification/{name}")
        )
    assert not list(killed.glob("results/identification/work/checkpoints/*"))


def test_no_room_to_write_and_a_damaged_file_get_clear_messages(tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    small_project(tmp_path, {"style": STYLE}, runners=2)
    assert "The disk or quota is full" in run(
        snakemake_words(tmp_path, "prepare"), ok=False, preexec_fn=little_room
    )
    assert not list(tmp_path.glob("results/recordings/*"))
    snakemake(tmp_path, "results/quality.csv")
    damaged = next(tmp_path.glob("results/recordings/*"))
    damaged.write_bytes(damaged.read_bytes()[:5000])
    assert f"{damaged.name} is damaged" in snakemake(tmp_path, "prepare", ok=False)
    damaged.unlink()
    snakemake(tmp_path, "prepare")


@pytest.mark.parametrize(
    ("study", "runners", "labels", "sites", "trainings"),
    [("style", 10, 8, 5, 7 * 15), ("pronation", 28, 2, 2, 5 * 10)],
)
def test_the_papers_full_dag_builds_and_warns_of_its_cost(
    tmp_path, study, runners, labels, sites, trainings
):
    rows = [
        {
            "recording": f"{runner}_{label}",
            "runner": runner,
            "file": f"{runner}_{label}_{site}.csv",
            "site": f"site{site}",
            study: f"class{label}",
        }
        for runner in range(runners)
        for label in range(labels)
        for site in range(sites)
    ]
    for row in rows:
        (tmp_path / row["file"]).touch()
    write_project(tmp_path, rows, {study: {}}, preset="paper")
    assert sum(job.startswith("train ") for job in planned(tmp_path, study)) == trainings
    assert f"{study} will take roughly" in snakemake(tmp_path, study, "--dry-run")
