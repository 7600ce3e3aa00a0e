"""Results that no longer match the sheets, the config or the files say so, wherever they are read."""

import hashlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
import warnings
from importlib import metadata

import pandas as pd
import pytest
import yaml

import strideflow
from browsing import assert_nothing_clipped
from strideflow._cli.commands import main
from strideflow._core.files import write_csv
from strideflow._project.jobs.graph import Graph
from strideflow._project.launch import Launch
from strideflow._simulate.files import write_sensors
from support import (
    FEET,
    SMALL,
    add_runner,
    checkout_environment,
    command,
    command_words,
    planned,
    run,
    snakemake,
    trial,
    unpack_release,
    write_project,
)

LEAVER = "zq_leaver"
#: The style study does without the runner who leaves.
STAYERS = [f"r{number}" for number in range(5)]
STUDIES = {
    "identification": SMALL | {"train": {"visit": 1}, "test": {"visit": 2}},
    "style": SMALL | {"label": "style", "folds": 2, "select": {"runner": STAYERS}},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    rows = [row for runner in (*STAYERS, LEAVER) for row in add_runner(folder, runner)]
    write_project(folder, rows, STUDIES)
    for name, visit in (("new", 3), ("other", 4)):
        write_sensors(folder / f"{name}.csv", trial(LEAVER, visit=visit), FEET, 100)
    command("run", folder)
    return folder


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "my study")


def edit_sheet(project, change):
    sheet = pd.read_csv(project / "recordings.csv", dtype=str)
    write_csv(project / "recordings.csv", change(sheet).to_dict("records"))


def change_a_label(project):
    edit_sheet(project, lambda sheet: sheet.assign(style=["toe_strike", *sheet["style"][1:]]))


def change_a_setting(project):
    config = yaml.safe_load((project / "config.yaml").read_text())
    config["studies"]["style"]["hop_s"] = 3
    (project / "config.yaml").write_text(yaml.safe_dump(config))


def change_a_file(project):
    write_sensors(project / "data/0.csv", trial("r0", style="heel_strike", visit=9), FEET, 100)


def remove_the_leaver(project):
    edit_sheet(project, lambda sheet: sheet[sheet.runner != LEAVER])


def states(project):
    with warnings.catch_warnings(action="ignore"):
        return strideflow.results(project).status().set_index("name")


def warned(read):
    with warnings.catch_warnings(record=True, action="always") as caught:
        read()
    return " ".join(str(each.message) for each in caught)


def banner(project, page="report.html"):
    found = re.search(r'<div id="state".*?</div>', (project / "results" / page).read_text(), re.S)
    return found[0] if found else ""


def said(project, study, capsys):
    """By `status`, `predict`, `results`, the report and the study's own page."""
    assert main(["status", str(project)]) == 0
    lines = re.split(r"\n(?=\w)", capsys.readouterr().out)
    answer = strideflow.predict(project, project / "new.csv")
    return [
        next(line for line in lines if line.startswith(study)),
        " ".join([*answer["studies"][study]["warnings"], *answer["warnings"]]),
        warned(lambda: strideflow.results(project).metrics(study)),
        banner(project),
        banner(project, f"{study}/report.html"),
    ]


def assert_all_current(project, capsys):
    assert set(states(project).state) == {"current"}
    for text in said(project, "style", capsys):
        assert not re.search("outdated|could not check", text, re.IGNORECASE)


def test_after_a_whole_run_all_is_current_also_in_a_copy(project, capsys):
    shutil.rmtree(project / ".snakemake")
    assert_all_current(project, capsys)
    before = {path: path.read_bytes() for path in project.glob("results/*.*")}
    assert "Nothing to be done" in snakemake(project)
    assert before == {path: path.read_bytes() for path in before}


def test_the_graph_has_the_jobs_that_snakemake_ran(finished):
    graph = Graph(Launch().project(finished))
    needed = graph.behind([path for paths in graph.targets().values() for path in paths])
    receipts = {
        path.stem: json.loads(path.read_text()) for path in finished.glob("results/work/receipts/*")
    }
    assert {node.work.name: set(node.outputs) for node in needed} == {
        name: set(receipt["outputs"]) for name, receipt in receipts.items()
    }


@pytest.mark.parametrize(
    ("change", "target", "named", "identity"),
    [
        (change_a_label, "strides", "r0_1", "current"),
        (change_a_setting, "prepare", "hop_s", "current"),
        (change_a_file, "strides", "data/0.csv", "outdated"),
    ],
)
def test_a_change_is_named_everywhere_until_its_command_renews_it(
    project, change, target, named, identity, capsys
):
    change(project)
    assert named in states(project).reason["style"]
    command("run", project, target)
    for text in said(project, "style", capsys):
        assert "outdated" in text.lower()
        assert named in text
        assert re.search("strideflow run .* style", text)
    found = states(project)
    assert (found.state["identification"], found.state["report"]) == (identity, "outdated")
    provenance = json.loads((project / "results/provenance.json").read_text())
    assert (
        provenance["results"]["style"]["when_current"]["config"]["studies"]["style"]["hop_s"] == 2
    )
    command(*shlex.split(found.command["style"])[1:])
    assert states(project).state["style"] == "current"
    assert banner(project, "style/report.html") == ""
    assert "has newer results than this page" in banner(project)
    command("run", project)
    assert_all_current(project, capsys)


def test_a_change_that_is_undone_leaves_no_mark_and_reruns_nothing(project, capsys):
    page, config = project / "results/report.html", (project / "config.yaml").read_text()
    before = page.read_bytes()
    change_a_setting(project)
    command("run", project, "strides")
    assert banner(project)
    (project / "config.yaml").write_text(config)
    assert planned(project) == []
    assert "Changed since" not in command("run", project)
    assert page.read_bytes() == before


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_leaves_its_results_marked(project, stop, capsys):
    change_a_setting(project)
    log = project / "results/logs/style/split.log"
    log.unlink()
    process = subprocess.Popen(
        command_words("run", project), env=checkout_environment(), start_new_session=True
    )
    while not log.exists() and process.poll() is None:
        time.sleep(0.02)
    os.killpg(process.pid, stop)
    assert process.wait() != 0
    for text in said(project, "style", capsys):
        assert "outdated" in text.lower()
        assert "hop_s" in text
    assert states(project).state["identification"] == "current"


def holds(project, text):
    files = (path for path in project.glob("results/**/*") if path.is_file())
    return {path.relative_to(project).as_posix() for path in files if text in path.read_bytes()}


def test_a_removed_runner_is_named_and_then_forgotten(project, capsys):
    assert main(["forget", str(project), "--yes"]) == 0
    assert "Nothing is stored" in capsys.readouterr().out
    remove_the_leaver(project)
    command("run", project, "strides")
    reason = f"the sheets no longer list {LEAVER}_1, {LEAVER}_2"
    assert all(reason in text for text in said(project, "identification", capsys))
    claim = strideflow.verify(project, project / "new.csv", project / "other.csv")
    assert reason in str(claim["warnings"])
    (project / "results/style/my_notes.csv").write_text("kept")
    before = holds(project, LEAVER.encode())
    assert "results/identification/model.h5" in before
    assert main(["forget", str(project)]) == 0
    assert "results/identification/model.h5" in capsys.readouterr().out
    assert holds(project, LEAVER.encode()) == before
    assert main(["forget", str(project), "--yes"]) == 0
    assert holds(project, LEAVER.encode()) == set()
    assert (project / "results/style/my_notes.csv").read_text() == "kept"
    trained = (project / "results/style/model.h5").stat().st_mtime_ns
    command("run", project)
    assert (project / "results/style/model.h5").stat().st_mtime_ns == trained
    assert holds(project, LEAVER.encode()) == set()
    assert_all_current(project, capsys)


def test_forgetting_reaches_a_study_that_the_config_has_dropped(project):
    rows = pd.read_csv(project / "recordings.csv").query("runner != @LEAVER").to_dict("records")
    write_project(project, rows, {"style": STUDIES["style"]})
    command("run", project)
    assert states(project).reason["identification"] == "the config no longer has that study"
    assert "no longer has that study" in banner(project, "identification/report.html")
    assert banner(project) == ""
    assert main(["forget", str(project), "--yes"]) == 0
    assert holds(project, LEAVER.encode()) == set()
    assert planned(project) == ["describe_study study=style", "write_report", "all"]


def test_without_its_raw_files_a_project_answers_and_says_that_it_could_not_check(project):
    whole = strideflow.predict(project, project / "new.csv")
    shutil.rmtree(project / "data")
    answer = strideflow.predict(project, project / "new.csv")
    assert answer["studies"] == whole["studies"]
    further = sorted(set(answer["warnings"]) - set(whole["warnings"]))
    for study, warning in zip(STUDIES, further, strict=True):
        assert re.match(rf"Could not check {study} .* not at hand", warning)
    assert set(states(project).state) == {"unchecked"}
    change_a_label(project)
    assert states(project).state["style"] == "outdated"
    (project / "recordings.csv").unlink()
    assert "recordings.csv: no such file" in warned(lambda: strideflow.results(project))
    assert strideflow.predict(project, project / "new.csv")["studies"] == whole["studies"]


def test_a_project_of_the_last_release_is_unchecked_unless_a_file_has_changed(tmp_path):
    project = unpack_release(2, tmp_path) / "project"
    assert set(states(project).state) <= {"unchecked", "missing"}
    assert "earlier strideflow" in states(project).reason["style"]
    with (project / pd.read_csv(project / "recordings.csv").file[0]).open("a") as file:
        file.write("\n")
    assert states(project).state["style"] == "outdated"


def test_a_config_elsewhere_and_its_overrides_are_followed(project, tmp_path):
    work = tmp_path / "work"
    work.mkdir()
    snakemake(work, "strides", "--config", "max_gap_s=0.05", config=project / "config.yaml")
    found = states(work)
    assert found.state.to_dict() == dict.fromkeys([*STUDIES, "report"], "missing") | {
        "strides": "current"
    }
    together = shutil.copytree(tmp_path, tmp_path.with_name(f"{tmp_path.name} copy"))
    change_a_file(together / project.name)
    assert states(work).state["strides"] == "current"
    found = states(together / "work")
    assert found.state["strides"] == "outdated"
    run([sys.executable, "-m", *shlex.split(found.command["strides"])], cwd=tmp_path)
    assert states(together / "work").state["strides"] == "current"
    assert "0.05" in (together / "work/results/provenance.json").read_text()


def test_a_model_that_was_put_back_by_hand_is_not_current(project, capsys):
    model = project / "results/identification/model.h5"
    with_leaver = model.read_bytes()
    remove_the_leaver(project)
    command("run", project, "identification")
    model.write_bytes(with_leaver)
    answer = strideflow.predict(project, project / "new.csv")["studies"]["identification"]
    assert "model.h5 changed after the workflow wrote it" in answer["warnings"][0]
    assert main(["forget", str(project)]) == 0
    assert "identification/model.h5" in capsys.readouterr().out
    command(*shlex.split(states(project).command["identification"])[1:])
    assert model.read_bytes() != with_leaver


@pytest.mark.parametrize("stay", [["r0"], STAYERS[1:]])
def test_a_removal_that_stops_the_project_is_still_named(project, stay, capsys):
    edit_sheet(project, lambda sheet: sheet[sheet.runner.isin(stay)])
    answer = strideflow.predict(project, project / "new.csv")["studies"]["identification"]
    assert re.match("Outdated: .* no longer list r", answer["warnings"][0])
    assert main(["forget", str(project)]) == 0
    assert "identification/model.h5" in capsys.readouterr().out


def test_forgetting_goes_by_the_runner_and_spares_what_is_merely_outdated(project, capsys):
    change_a_setting(project)
    command("run", project, "prepare")
    assert main(["forget", str(project)]) == 0
    assert "Nothing is stored" in capsys.readouterr().out
    edit_sheet(project, lambda sheet: sheet.replace({"runner": {LEAVER: "another"}}))
    assert main(["forget", str(project)]) == 0
    listing = capsys.readouterr().out
    assert "identification/model.h5" in listing
    assert "style/model.h5" not in listing


def test_forgetting_finds_what_an_earlier_release_stored_under_other_names(tmp_path):
    project = unpack_release(2, tmp_path) / "project"
    command("run", project, "strides")
    edit_sheet(project, lambda sheet: sheet[sheet.runner != "r0"])
    assert main(["forget", str(project), "--yes"]) == 0
    assert holds(project, b"r0_1") == set()


def test_a_time_in_a_selector_and_a_file_that_stays_absent(tmp_path):
    rows = [row | {"when": "2024-03-02T10:00:00"} for row in add_runner(tmp_path, "a")]
    rows += add_runner(tmp_path, "b")
    write_project(tmp_path, rows, {}, on_bad_recording="exclude")
    with (tmp_path / "config.yaml").open("a") as config:
        config.write("overground: {when: 2024-03-02T10:00:00}\n")
    for name in ("0", "1"):
        (tmp_path / f"data/{name}.csv").rename(tmp_path / name)
    command("run", tmp_path)
    assert set(states(tmp_path).state) == {"current"}
    (tmp_path / "0").rename(tmp_path / "data/0.csv")
    assert "data/0.csv" in states(tmp_path).reason["strides"]


def test_provenance_has_the_versions_the_config_and_each_files_sha256(finished, open_page):
    provenance = json.loads((finished / "results/provenance.json").read_text())
    assert provenance["strideflow"] == strideflow.__version__
    assert provenance["packages"]["scipy"] == metadata.version("scipy")
    assert provenance["config"]["studies"]["style"]["rate_hz"] > 0
    files = [finished / "config.yaml", finished / "recordings.csv", *finished.glob("data/*")]
    assert provenance["inputs"] == {
        path.relative_to(finished).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }
    assert str(finished) not in json.dumps(provenance)
    page = open_page(finished / "results/report.html")
    assert_nothing_clipped(page)
    shown = page.locator("#provenance").inner_text()
    assert f"{provenance['inputs']['data/0.csv']}  data/0.csv" in shown
    assert all(name in shown for name in ("Mayerhofer P", "Gaffke N", "Fukuchi RK", "hop_s: 2"))
    assert "Xiang" not in shown


@pytest.mark.slow
def test_provenance_keeps_the_versions_that_made_each_result(project):
    (stored,) = project.glob("results/work/environments/*")
    older = json.loads(stored.read_text())
    older["packages"]["scipy"] = "1.0"
    stored.with_name("older.json").write_text(json.dumps(older))
    for receipt in project.glob("results/work/receipts/*"):
        receipt.write_text(receipt.read_text().replace(stored.stem, "older"))
    command("run", project)
    assert (
        json.loads((project / "results/provenance.json").read_text())["packages"]["scipy"] == "1.0"
    )
    change_a_setting(project)
    command("run", project)
    provenance = json.loads((project / "results/provenance.json").read_text())
    assert provenance["packages"]["scipy"] == metadata.version("scipy")
    assert provenance["results"]["identification"]["other_versions"] == {"scipy": ["1.0"]}
    assert "scipy 1.0" in (project / "results/report.html").read_text()


def test_any_table_opens_by_its_name_and_a_wrong_one_lists_them(finished):
    found = strideflow.results(finished)
    assert len(found.table("strides", "recordings")) == len(found.table("quality.csv")) == 12
    pd.testing.assert_frame_equal(found.table("style", "predictions"), found.predictions("style"))
    assert len(found.table("style/figures/per_runner")) == len(STAYERS)
    with pytest.raises(strideflow.StrideflowError, match=r"strides/events, .*strides/strides\.$"):
        found.table("strides", "steps")
    for wrong in (("stride", "recordings"), ("..", "recordings"), ()):
        with pytest.raises(strideflow.StrideflowError, match=r"quality, .*style/metrics"):
            found.table(*wrong)
