"""Staleness follows content: not dates, and not the places of the project or of the workflow."""

import os
import shutil
import time

import pytest

from strideflow._core.files import read_csv, write_csv
from support import SMALL, command, copy_workflow, planned, small_project, snakemake, write_project

pytestmark = pytest.mark.slow

LAB = "from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as Lda\n"
STYLE = SMALL | {
    "models": ["recommended", "lda"],
    "protocols": ["unseen_runner"],
    "folds": 2,
    "sites": ["right_foot"],
}
CONFIG = {"own_models": {"lda": {"class": "lab.py:Lda"}}, "on_bad_recording": "exclude"}
NEXT_YEAR = time.time() + 365 * 86_400


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    rows = small_project(folder, {})
    (folder / "lab.py").write_text(LAB)
    (folder / "data/bad.csv").write_text("heart_rate\n140\n")
    rows.append(rows[0] | {"recording": "bad", "file": "data/bad.csv"})
    write_project(folder, rows, {"style": STYLE}, **CONFIG)
    snakemake(folder)
    return folder


@pytest.fixture
def project(finished, tmp_path):
    """A copy with new dates, and without Snakemake's hidden folder."""
    hidden = shutil.ignore_patterns(".*")
    return shutil.copytree(finished, tmp_path / "my {new} disk", False, hidden, shutil.copyfile)


def change_one_sample(path):
    """The file keeps its size and its date."""
    stat, lines = path.stat(), path.read_text().split("\n")
    lines[500] = lines[500][:-1] + ("2" if lines[500].endswith("1") else "1")
    path.write_text("\n".join(lines))
    os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert path.stat().st_size == stat.st_size


def rules(jobs):
    return {job.split()[0] for job in jobs}


def test_a_copy_with_new_dates_runs_nothing_even_from_a_new_installation(project, tmp_path):
    assert planned(project, root=copy_workflow(tmp_path / "installed later")) == []


def test_a_renamed_project_runs_nothing_and_its_results_name_no_old_place(finished, tmp_path):
    renamed = shutil.copytree(finished, tmp_path / "a b")
    written = (renamed / "results/style/model.h5").stat().st_mtime_ns
    assert str(renamed / "results/report.html") in command("run", renamed)
    assert (renamed / "results/style/model.h5").stat().st_mtime_ns == written
    quality = (renamed / "results/quality.csv").read_text()
    assert "data/bad.csv" in quality
    assert str(finished) not in quality


def test_data_that_moved_is_not_read_again_but_swapped_files_are(project, tmp_path):
    (project / "data").rename(tmp_path / "data")
    rows = [row | {"file": f"../{row['file']}"} for row in read_csv(project / "recordings.csv")]
    write_csv(project / "recordings.csv", rows)
    assert planned(project) == []
    first, second = tmp_path / "data/0.csv", tmp_path / "data/1.csv"
    contents = first.read_bytes()
    first.write_bytes(second.read_bytes())
    second.write_bytes(contents)
    assert "read_recordings" in rules(planned(project))


def test_one_changed_sample_reruns_its_batch_and_what_follows(project):
    assert planned(project) == []
    change_one_sample(project / "data/0.csv")
    jobs = planned(project)
    assert len(list(project.glob("results/recordings/*"))) == 2
    assert len({job.partition("batch=")[2] for job in jobs if "batch=" in job}) == 1
    assert {"read_recordings", "train", "fit_final", "write_report"} <= rules(jobs)


def test_a_change_that_only_an_earlier_target_took_in_still_reaches_the_models(project):
    change_one_sample(project / "data/0.csv")
    snakemake(project, "prepare")
    for path in project.glob("results/style/**/*"):
        if "parts" in path.parts or path.suffix == ".csv":
            os.utime(path, (NEXT_YEAR, NEXT_YEAR))
    assert "train" in rules(planned(project))
    assert "read_recordings" not in rules(planned(project))
    shutil.rmtree(project / "results/style/windows")
    assert "train" in rules(planned(project))


def test_intermediate_files_may_be_removed(project):
    shutil.rmtree(project / "results/recordings")
    assert planned(project) == []
    change_one_sample(project / "data/0.csv")
    assert "train" in rules(planned(project))


def test_files_from_the_future_stop_nothing_and_rerun_nothing(project):
    change_one_sample(project / "data/0.csv")
    for path in project.rglob("*"):
        os.utime(path, (NEXT_YEAR, NEXT_YEAR))
    snakemake(project, "style")
    assert planned(project, "style") == []


def test_an_older_result_is_made_again_and_an_edited_one_is_kept_with_a_notice(project):
    metrics = project / "results/style/metrics.csv"
    metrics.write_text(metrics.read_text() + "my remark\n")
    assert "as they are: results/style/metrics.csv" in snakemake(project, "--dry-run")
    assert planned(project) == []
    os.utime(metrics, (1e9, 1e9))
    assert "score" in rules(planned(project))


def test_results_without_receipts_are_recomputed_after_a_notice_or_accepted_by_touch(project):
    shutil.rmtree(project / "results/work/receipts")
    output = snakemake(project, "--dry-run")
    assert output.index("computed again, once") < output.index("rule read_recordings")
    snakemake(project, "--touch")
    assert planned(project) == []


def test_snakemakes_option_to_overlook_settings_still_works(project):
    rows = read_csv(project / "recordings.csv")
    write_project(project, rows, {"style": STYLE | {"window_s": 3}}, **CONFIG)
    assert "cut_samples" in rules(planned(project))
    assert planned(project, "--rerun-triggers", "mtime") == []


def test_old_results_do_not_pass_for_those_of_a_cluster_job_that_never_ran(project):
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    change_one_sample(project / "data/0.csv")
    options = ["--executor", "cluster-generic", "--jobs", "2", "--latency-wait", "1"]
    options += ["--cluster-generic-submit-cmd", "echo", "--seconds-between-status-checks", "1"]
    options += ["--cluster-generic-status-cmd", "echo success #"]
    assert "Missing" in snakemake(project, "prepare", *options, ok=False)
    assert "read_recordings" in rules(planned(project))
