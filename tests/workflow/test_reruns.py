"""Exactly what is stale is redone."""

from contextlib import contextmanager

import pytest

from support import (
    SMALL,
    add_runner,
    copy_workflow,
    planned,
    small_project,
    snakemake,
    table,
    write_project,
)

IDENTIFICATION = SMALL | {"test": {"visit": 2}, "protocols": ["holdout"]}
STYLE = SMALL | {"protocols": ["unseen_runner"], "folds": 2, "sites": ["right_foot"]}


class Project:
    """A finished project, run from its own copy of the workflow."""

    def __init__(self, folder):
        self.folder, self.root = folder / "project", copy_workflow(folder / "workflow")
        self.rows = small_project(self.folder, {})
        self.write()
        snakemake(self.folder, root=self.root)

    def write(self, rows=None, **style):
        write_project(
            self.folder,
            rows or self.rows,
            {"identification": IDENTIFICATION, "style": STYLE | style},
        )

    def jobs(self, *options):
        return planned(self.folder, *options, root=self.root)

    def rules(self, *options):
        return {job.split()[0] for job in self.jobs(*options)}

    @contextmanager
    def edited(self, module):
        path = self.root / "workflow_scripts/strideflow" / module
        text = path.read_text()
        path.write_text(f"{text}\nEDITED = True\n")
        yield
        path.write_text(text)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("reruns"))


@pytest.fixture
def project(finished):
    finished.write()
    return finished


def test_a_second_run_does_nothing(project):
    assert project.jobs() == []


def test_a_target_runs_nothing_of_another_study(project):
    jobs = project.jobs("style", "--forceall")
    assert "read_recordings" in " ".join(jobs)
    assert not [job for job in jobs if "identification" in job or "strides" in job]


def test_a_setting_reruns_its_study_alone(project):
    project.write(window_s=3)
    jobs = project.jobs()
    assert {job for job in jobs if "study=style" not in job} == {"all", "write_report"}
    assert "cut_samples" in " ".join(jobs)


def test_adding_a_model_trains_that_model_alone(project):
    project.write(models=["recommended", "svm"])
    assert [job for job in project.jobs() if job.startswith(("train", "fit_final", "split"))] == [
        "train study=style, model=svm, part=0"
    ]


def test_changing_a_label_rereads_no_signal(project):
    project.write([project.rows[0] | {"style": "toe_strike"}, *project.rows[1:]])
    jobs = project.jobs()
    assert "train study=style, model=recommended, part=0" in jobs
    assert not [
        job
        for job in jobs
        if job.startswith(("read_recordings", "cut_samples")) or "identification" in job
    ]


def test_adding_a_runner_prepares_one_batch(project):
    project.write(project.rows + add_runner(project.folder, "newcomer"))
    assert len(list(project.folder.glob("results/recordings/*"))) > 1
    assert len({job.partition("batch=")[2] for job in project.jobs() if "batch=" in job}) == 1


@pytest.mark.parametrize(
    ("module", "rerun", "untouched"),
    [
        ("_readers/time/clock.py", "read_recordings", "nothing"),
        ("_signal/spectrograms.py", "cut_samples", "read_recordings"),
        ("_studies/identification/identity.py", "train study=identification", "study=style"),
        ("_evaluation/scoring.py", "score", "train"),
        ("_studies/style/report.py", "describe_study study=style", "study=identification"),
    ],
)
def test_editing_a_module_reruns_the_rules_that_use_it(project, module, rerun, untouched):
    with project.edited(module):
        jobs = "\n".join(project.jobs())
    assert rerun in jobs
    assert untouched not in jobs


def test_a_removed_runner_leaves_no_trace(project):
    project.write([row for row in project.rows if row["runner"] != "r0"])
    snakemake(project.folder, "style", root=project.root)
    assert "r0" not in set(table(project.folder, "style/predictions.csv").runner) | set(
        table(project.folder, "quality.csv").runner
    )
    assert not (project.folder / "results/report.html").exists()
