"""A newcomer's path: install outside the checkout, draft a project, run it, open the report."""

import os
import shutil
import sys
import sysconfig

import pytest
import yaml

from strideflow._cli.commands import main
from strideflow._core.files import read_csv
from strideflow._simulate.files import write_insoles
from support import (
    ROOT,
    SMALL,
    add_runner,
    listings,
    metric,
    run,
    small_project,
    snakemake,
    table,
    trial,
    write_project,
)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the working tree."""
    folder = tmp_path_factory.mktemp("source")
    for name in (
        "rules",
        "workflow_scripts",
        "config",
        "envs",
        "profiles",
        "Snakefile",
        "pyproject.toml",
        "hatch_build.py",
        "README.md",
        "LICENSE",
        ".gitignore",
    ):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run([*git, *words])
    return folder


@pytest.fixture(scope="module", params=["wheel", "git"])
def command(request, source, tmp_path_factory):
    """The `strideflow` of a new environment."""
    folder = tmp_path_factory.mktemp("installed")
    pip, venv = [sys.executable, "-m", "pip"], folder / "my venv"
    package = f"git+{source.as_uri()}"
    if request.param == "wheel":
        run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, source])
        (package,) = folder.glob("*.whl")
    run([sys.executable, "-m", "venv", "--without-pip", venv])
    run([*pip, "--python", venv / "bin/python", "install", "--no-deps", package])
    # Borrow the dependencies; the checkout's own editable install is not picked up this way.
    (site,) = venv.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert (site / "strideflow/_workflow/envs/slurm/config.yaml").is_file()
    assert (site / "strideflow/_workflow/profiles/default/config.yaml").is_file()
    assert (site / "strideflow/py.typed").is_file()
    return venv / "bin/strideflow"


def outside_the_checkout(folder):
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": ""}}


@pytest.mark.parametrize("command", ["wheel"], indirect=True)
@pytest.mark.slow
def test_the_docs_own_estimator_and_module_run_with_no_edit_to_the_package(command, tmp_path):
    (tmp_path / "lab.py").write_text(listings("own-models.md")["lab.py"][1])
    config = yaml.safe_load((ROOT / "docs/own-models.md").read_text().split("```")[1][4:])
    style = SMALL | config["studies"]["style"] | {"final_model": "my_net", "sites": ["right_foot"]}
    style |= {"protocols": ["unseen_runner"], "folds": 2}
    small_project(tmp_path, {"style": style}, own_models=config["own_models"])
    options = outside_the_checkout(tmp_path)
    run([command, "run", ".", "style", "--cores", "2"], **options)
    assert set(table(tmp_path, "style/metrics.csv").model) == {"recommended", "my_lda", "my_net"}
    assert metric(tmp_path, "style", model="my_lda", metric="balanced_accuracy") > 0.7
    assert "own model my_net" in run([command, "predict", ".", "data/0.csv"], **options)


def test_installed_outside_the_checkout_it_does_the_main_job(command, tmp_path):
    project, options = tmp_path / "my project", outside_the_checkout(tmp_path)
    for runner in ("SENSOR001", "SENSOR002", "SENSOR003"):
        for suffix, facts in (
            ("2.5", {}),
            ("2.5_2", {"visit": 2}),
            ("run", {"surface": "overground"}),
        ):
            write_insoles(
                tmp_path / "lab files" / runner / f"{runner}_{suffix}.csv",
                trial(runner, 28, **facts),
            )
    run([command, "init", project, "--from", "lab files"], **options)
    assert [
        (r["runner"], r["surface"], r["speed_m_s"], r["visit"])
        for r in read_csv(project / "recordings.csv")[:3]
    ] == [
        ("SENSOR001", "treadmill", "2.5", "1"),
        ("SENSOR001", "treadmill", "2.5", "2"),
        ("SENSOR001", "overground", "", "1"),
    ]
    config = (project / "config.yaml").read_text()
    (project / "config.yaml").write_text(
        config.replace("hop_s: 2", "hop_s: 2\n    models: [recommended]\n    protocols: [holdout]")
    )
    assert str(ROOT / "workflow_scripts") not in run(
        [command, "run", "my project", "identification", "--cores", "2"], **options
    )
    assert table(project, "identification/metrics.csv").value[0] == 1
    assert "runner = SENSOR002" in run(
        [command, "predict", project, "lab files/SENSOR002/SENSOR002_2.5.csv"], **options
    )


def test_init_never_overwrites(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    (tmp_path / "recordings.csv").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "never overwrites" in capsys.readouterr().err
    assert (tmp_path / "recordings.csv").read_text() == "mine"


def test_users_text_stays_text(tmp_path, open_page):
    names = ["<script>document.title='x'</script>", "../up/Zoë", "=1+1", 'it\'s "$HOME" {0} `id`']
    labels = {"heel_strike": "$\\frac{ <b>", "toe_strike": "@toe, 50%"}
    project = tmp_path / "a b"
    rows = [
        row | {"style": labels[row["style"]]} for name in names for row in add_runner(project, name)
    ]
    rows[0]["file"] = (
        (project / rows[0]["file"])
        .rename(project / "data/{a} $(b) é.csv")
        .relative_to(project)
        .as_posix()
    )
    write_project(project, rows, {"style": SMALL | {"protocols": ["unseen_runner"], "folds": 2}})
    snakemake(project)
    assert [path.name for path in tmp_path.iterdir()] == ["a b"]
    predictions = table(project, "style/predictions.csv")
    assert set(predictions.runner) == {*names[:2], "'=1+1", names[3]}
    assert set(predictions.truth) == {labels["heel_strike"], "'@toe, 50%"}
    page = open_page(project / "results/report.html")
    assert page.locator("script, b").count() == 0
    assert all(name in page.locator("#cohort").text_content() for name in names)
