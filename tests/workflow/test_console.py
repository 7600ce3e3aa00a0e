"""What `strideflow run` and plain Snakemake say, when piped, in a terminal and when stopped."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import pytest

from support import (
    SMALL,
    checkout_environment,
    command,
    command_words,
    small_project,
    snakemake,
    snakemake_words,
    write_project,
)

STYLE = SMALL | {"protocols": ["unseen_runner"]}
ENDLESS = {
    "models": ["cnn"],
    "sites": ["left_foot"],
    "network": {"epochs": 100_000, "patience": None},
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console") / "走 run"
    folder.mkdir()
    small_project(folder, {"style": STYLE}, runners=3)
    return folder, command("run", folder, "--cores", "2", PYTHONIOENCODING="ascii")


def assert_ends_with_findings(output, page="results/report.html"):
    lines = output.splitlines()
    assert lines[-1].startswith("Report: ")
    assert lines[-1].endswith(page)
    assert "Running style: For runners it had never seen" in output
    assert "Warning: With 3 runners, there are 3 folds" in output


def test_a_piped_run_is_short_and_ends_with_its_findings(project):
    _, output = project
    assert len(output.splitlines()) <= 40
    assert output.isascii()
    assert "so far" not in output
    assert "95 % interval" in output
    assert "\x1b" not in output


def test_a_finished_project_says_its_findings_again(project):
    folder, _ = project
    assert_ends_with_findings(command("run", folder))
    assert_ends_with_findings(snakemake(folder))
    (folder / "results/work/findings.json").unlink()
    assert_ends_with_findings(command("run", folder))
    assert_ends_with_findings(
        snakemake(folder, "style", "--forcerun", "describe_study"), "style/report.html"
    )


def test_verbose_and_dry_runs_give_snakemakes_own_output(project):
    folder, _ = project
    assert "rule write_report:" in command("run", folder, "--dry-run", "--forcerun", "write_report")
    verbose = command("run", folder, "--verbose", "--forcerun", "write_report")
    assert "rule write_report:" in verbose
    assert_ends_with_findings(verbose)
    assert "digraph" in command("run", folder, "--rulegraph")


@pytest.mark.parametrize("words", [["--help"], ["folder", "style", "-h"]])
def test_the_help_is_ours(words):
    assert "Ctrl-C stops a run" in command("run", *words)


@pytest.mark.parametrize(
    ("target", "said"),
    [
        ("stlye", "Did you mean 'style'?"),
        ("force", "no `studies.force` section"),
        ("results/force/metrics.csv", "no `studies.force` section"),
        ("results/style/metric.csv", "Did you mean 'results/style/metrics.csv'?"),
    ],
)
def test_a_wrong_target_gets_one_line_with_a_suggestion(project, target, said):
    (line,) = command("run", project[0], target, ok=False).splitlines()
    assert said in line


def test_a_study_that_cannot_work_stops_before_any_job_and_spares_other_targets(tmp_path):
    small_project(tmp_path, {"identification": SMALL}, runners=1)
    (line,) = command("run", tmp_path, ok=False).splitlines()
    assert "needs two runners" in line
    assert not (tmp_path / "results").exists()
    assert command("run", tmp_path, "strides", "prepare").endswith(
        f"Results: {tmp_path / 'results'}\n"
    )


def test_an_answer_that_nobody_reads_ends_without_a_word(project):
    """As when it is piped to `head`."""
    read_end, write_end = os.pipe()
    os.close(read_end)
    words = command_words("inspect", next(project[0].glob("data/*")))
    done = subprocess.run(
        words, stdout=write_end, stderr=subprocess.PIPE, env=checkout_environment()
    )
    os.close(write_end)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_failed_job_ends_with_its_own_message_alone(tmp_path):
    small_project(tmp_path, {"style": STYLE}, runners=3)
    (tmp_path / "data/0.csv").write_text("")
    output = command("run", tmp_path, "--cores", "2", ok=False)
    assert "0.csv" in output
    assert "Error in rule" not in output


def read_until(terminal, pattern):
    """All that a terminal shows until the pattern appears, or until it closes."""
    shown, deadline = "", time.monotonic() + 300
    with suppress(OSError):
        while not re.search(pattern, shown) and time.monotonic() < deadline:
            shown += os.read(terminal, 65536).decode("ascii")
    return shown


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("plain", [False, True])
def test_a_quick_models_finding_comes_before_a_network_that_never_ends(plain, tmp_path):
    """On one core, the network would hold up everything if it went first."""
    small_project(
        tmp_path, {"style": STYLE | ENDLESS | {"models": ["cnn", "recommended"]}}, runners=3
    )
    words = command_words("run", tmp_path, "style", "--cores", "1")
    process = subprocess.Popen(
        snakemake_words(tmp_path, "style", "--cores", "1") if plain else words,
        stderr=subprocess.PIPE,
        text=True,
        env=checkout_environment(),
        start_new_session=True,
    )
    patience = threading.Timer(300, os.killpg, (process.pid, signal.SIGKILL))
    patience.start()
    try:
        finding = next(line for line in process.stderr if "so far" in line)
    finally:
        patience.cancel()
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    assert "Running style, so far: For runners it had never seen, the recommended model" in finding
    assert "3 test runners are too few for any claim" in finding


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_a_terminal_shows_the_epoch_and_ctrl_c_says_how_to_resume(tmp_path):
    rows = small_project(tmp_path, {"style": STYLE | ENDLESS}, runners=3)
    terminal, device = os.openpty()
    process = subprocess.Popen(
        command_words("run", tmp_path, "style", "--cores", "2"),
        stdout=device,
        stderr=device,
        env=checkout_environment(PYTHONIOENCODING="ascii", TERM="xterm", COLUMNS="100"),
        start_new_session=True,
        # A shell's background jobs would ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(device)
    try:
        epoch = r"Running style: training CNN, epoch \d+ of 100000"
        assert re.search(epoch, read_until(terminal, epoch))
        os.killpg(process.pid, signal.SIGINT)
        rest = read_until(terminal, "never")
        assert process.wait(60) == 130
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        os.close(terminal)
    assert rest.splitlines()[-1].endswith(f"To resume: strideflow run {tmp_path} style --cores 2")
    assert "Traceback" not in rest
    write_project(tmp_path, rows, {"style": STYLE})
    assert_ends_with_findings(command("run", tmp_path, "style"), "style/report.html")
