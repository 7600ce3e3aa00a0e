"""The workflow as a module of a user's own, in a locked project, and when it is killed."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from support import (
    ROOT,
    SMALL,
    checkout_environment,
    command,
    command_words,
    run,
    small_project,
    snakemake,
)

pytestmark = pytest.mark.slow

STYLE = SMALL | {"protocols": ["unseen_runner"], "folds": 2, "sites": ["right_foot"]}
ENDLESS = {"models": ["cnn"], "rate_hz": 50, "network": {"epochs": 100_000, "patience": None}}


def users_workflow(folder):
    """The listing of docs/running.md."""
    (text,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/running.md").read_text(), re.DOTALL)
    (folder / "Snakefile").write_text(text.replace("../strideflow", str(ROOT)))
    return folder / "Snakefile"


def started(folder, *options, ok=True):
    output = run([sys.executable, "-m", "snakemake", *options, "--cores", "2"], ok, cwd=folder)
    return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)) if ok else output


def test_as_a_module_each_side_reruns_by_its_own_rules(tmp_path):
    small_project(tmp_path, {"style": STYLE}, runners=3)
    snakefile = users_workflow(tmp_path)
    assert {"strideflow_train", "accuracies"} <= started(tmp_path)
    assert "balanced_accuracy" in (tmp_path / "accuracies.csv").read_text()
    os.utime(tmp_path / "data/0.csv")
    assert started(tmp_path) == set()
    snakefile.write_text(snakefile.read_text().replace("grep accuracy", "grep f1"))
    assert started(tmp_path) == {"accuracies"}
    assert "Nothing to be done" in snakemake(tmp_path, "results/style/metrics.csv")
    snakefile.write_text(
        f"{snakefile.read_text()}\nuse rule train from strideflow as strideflow_train with:\n    threads: 2\n"
    )
    assert started(tmp_path) == set()


def test_a_module_with_a_prefix_is_refused(tmp_path):
    small_project(tmp_path, {"style": STYLE}, runners=3)
    snakefile = users_workflow(tmp_path)
    snakefile.write_text(
        snakefile.read_text().replace("    config:", '    prefix: "x"\n    config:')
    )
    assert "Take `prefix`" in started(tmp_path, ok=False)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_second_run_is_told_to_wait_and_a_killed_one_leaves_nothing_running(tmp_path, name):
    small_project(tmp_path, {"style": STYLE | ENDLESS}, runners=3)
    words = command_words("run", tmp_path, "results/style/metrics.csv")
    wrapper = psutil.Popen(words, stderr=subprocess.PIPE, env=checkout_environment(), text=True)
    family = [wrapper]
    try:
        while not list(tmp_path.glob("results/logs/style/train/*.status")):
            assert wrapper.poll() is None, wrapper.stderr.read()
            time.sleep(0.1)
        family += wrapper.children(recursive=True)
        assert len(family) >= 3
        refusal = command("run", tmp_path, "results/style/metrics.csv", ok=False)
        assert refusal.startswith("strideflow stopped: Another run")
        wrapper.send_signal(getattr(signal, name))
        assert wait_for(family[1:]) == []
        if name == "SIGTERM":
            assert wrapper.wait(60) == 128 + signal.SIGTERM
            assert "To resume" in wrapper.stderr.read()
    finally:
        for process in family:
            with suppress(psutil.Error):
                process.kill()
    assert not list(tmp_path.glob(".snakemake/locks/*"))


def wait_for(processes):
    """Those that outlive a minute. One that has ended may never be collected, in a container."""
    for _ in range(600):
        alive = []
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                alive += [process] * (process.status() != psutil.STATUS_ZOMBIE)
        if not alive:
            break
        time.sleep(0.1)
    return alive


def test_a_snakemake_without_one_of_its_private_names_gives_one_message(tmp_path):
    changed = "import snakemake.cli, snakemake.dag; del snakemake.dag.DAG.register_running"
    words = [sys.executable, "-c", f"{changed}; snakemake.cli.main()"]
    output = run([*words, "--dry-run", "-s", ROOT / "Snakefile", "-d", tmp_path], ok=False)
    assert "lacks DAG.register_running" in output
    assert "pip install 'snakemake>=" in output
