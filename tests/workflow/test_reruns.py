"""Exactly what is stale is redone."""

import ast
import copy
import io
import re
import shutil
import tokenize
from contextlib import contextmanager

import pytest

import strideflow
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

    def ran(self, *options):
        """The rules of the jobs that a real run starts."""
        output = snakemake(self.folder, *options, root=self.root)
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)) - {"all"}

    def module(self, name):
        return self.root / "workflow_scripts/strideflow" / name

    @contextmanager
    def edited(self, module, old="\n", new="\nEDITED = True\n"):
        """It replaces the last `old`."""
        path = self.module(module)
        text = path.read_text()
        assert old in text
        path.write_text(new.join(text.rsplit(old, 1)))
        yield
        path.write_text(text)

    def copy(self, folder):
        other = copy.copy(self)
        other.folder = shutil.copytree(self.folder, folder / "project")
        other.root = shutil.copytree(self.root, folder / "workflow")
        return other


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("reruns"))


@pytest.fixture
def project(finished):
    finished.write()
    return finished


@pytest.fixture
def own(project, tmp_path):
    """For a test that runs jobs."""
    return project.copy(tmp_path)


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


def reworded(text):
    """With every comment and docstring changed, and a comment more."""
    lines = text.splitlines(keepends=True)
    docstrings = {
        (node.lineno, node.col_offset)
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
    }
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        row, column = token.start
        if token.type == tokenize.COMMENT or (token.start in docstrings and token.string.strip()):
            opening = column + (1 if token.type == tokenize.COMMENT else 3)
            lines[row - 1] = f"{lines[row - 1][:opening]} Reworded. {lines[row - 1][opening:]}"
    return "# A new first line.\n" + "".join(lines)


def test_a_new_version_and_new_comments_remake_only_the_pages_that_name_the_version(own):
    for path in own.root.glob("workflow_scripts/**/*.py"):
        path.write_text(reworded(path.read_text()))
    assert own.module("_models/form.py").read_text().count("Reworded.") > 8
    assert own.jobs() == []
    with own.edited("__init__.py", f'"{strideflow.__version__}"', '"99.0"'):
        assert own.ran() == {"describe_study", "write_report"}
    assert "strideflow 99.0" in (own.folder / "results/style/report.html").read_text()


def test_a_readers_edit_reruns_only_reading_unless_it_changes_a_value(own):
    with own.edited("_readers/columns/conversion.py"):
        assert own.ran() == {"read_recordings"}
        assert own.jobs() == []
    scaling = "values *= group.scale"
    with own.edited("_readers/columns/conversion.py", scaling, f"{scaling} * 1.01"):
        every_rule = own.rules("--forceall") - {"all"}
        # The samples have the same times, and so the same folds.
        assert own.ran() == every_rule - {"split"}
        changed = table(own.folder, "style/predictions.csv")
        snakemake(own.folder, "style", "--forceall", root=own.root)
    assert changed.equals(table(own.folder, "style/predictions.csv"))


def test_cutting_again_to_the_same_windows_trains_nothing_unless_training_is_forced(own):
    with own.edited("_prepare/windows.py"):
        assert own.ran() == {"cut_samples"}
        assert own.ran("--forcerun", "cut_samples", "train") == {"cut_samples", "train"}


@pytest.mark.parametrize("trigger", ["code", "params", "mtime"])
def test_rerun_triggers_tell_code_from_settings(project, trigger):
    with project.edited("_evaluation/tables.py"):
        jobs = project.jobs("identification", "--rerun-triggers", trigger)
        assert ("score study=identification" in jobs) == (trigger == "code")
    project.write(window_s=3)
    jobs = project.jobs("style", "--rerun-triggers", trigger)
    assert ("cut_samples" in " ".join(jobs)) == (trigger == "params")


#: At the top of a script: change a file while the job runs, and put it back as it was.
MEDDLING = """
import os, pathlib
_path = pathlib.Path({path!r})
_stat = _path.stat()
with _path.open("a") as _stream:
    _stream.write("\\n")
os.truncate(_path, {size})
os.utime(_path, ns=(_stat.st_atime_ns, _stat.st_mtime_ns))
"""


@pytest.mark.parametrize("kind", ["data", "code", "result"])
def test_a_file_that_changes_during_a_job_and_is_put_back_leaves_no_result_standing(own, kind):
    rule, path = {
        "data": ("read_recordings", own.folder / "data/0.csv"),
        "code": ("check_quality", own.module("_prepare/quality.py")),
        "result": ("split", own.folder / "results/style/work/samples.json"),
    }[kind]
    script = own.root / f"workflow_scripts/{rule}.py"
    script.write_text(
        MEDDLING.format(path=str(path), size=path.stat().st_size) + script.read_text()
    )
    output = snakemake(own.folder, "results/style/work/folds.json", root=own.root)
    assert "so the next run makes that again" in output
    assert rule in own.rules("results/style/work/folds.json")


def test_code_that_changes_between_the_launch_and_a_job_is_not_taken_for_the_launchs(own):
    path, script = (
        own.module("_prepare/indexing.py"),
        own.root / "workflow_scripts/check_quality.py",
    )
    text = path.read_text()
    script.write_text(f"open({str(path)!r}, 'a').write('EDITED = True')\n{script.read_text()}")
    snakemake(own.folder, "prepare", "--forcerun", "index_samples", root=own.root)
    path.write_text(text)
    assert own.rules("prepare") == {"index_samples", "prepare"}


def test_touch_accepts_new_code_and_settings_but_no_new_runner_or_label(own):
    own.write(window_s=3)
    with own.edited("_models/form.py"):
        snakemake(own.folder, "--touch", root=own.root)
        assert own.jobs() == []
        own.write([own.rows[0] | {"style": "toe_strike"}, *own.rows[1:]], window_s=3)
        snakemake(own.folder, "--touch", root=own.root)
        assert "train study=style, model=recommended, part=0" in own.jobs()


@pytest.mark.parametrize("has_receipts", [True, False])
def test_touch_hides_no_new_runner(own, has_receipts):
    if not has_receipts:
        shutil.rmtree(own.folder / "results/work/receipts")
    own.write(own.rows + add_runner(own.folder, "newcomer"))
    assert "accepts no change" in snakemake(own.folder, "--touch", root=own.root)
    snakemake(own.folder, "style", root=own.root)
    assert "newcomer" in set(table(own.folder, "style/predictions.csv").runner)


def test_a_removed_runner_leaves_the_tables_and_outdates_the_report(project):
    project.write([row for row in project.rows if row["runner"] != "r0"])
    snakemake(project.folder, "style", root=project.root)
    assert "r0" not in set(table(project.folder, "style/predictions.csv").runner) | set(
        table(project.folder, "quality.csv").runner
    )
    assert '<div id="state"' in (project.folder / "results/report.html").read_text()
