"""Small simulated projects, and ways to run the workflow on them."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from strideflow._core.body import Quantity, Site
from strideflow._core.files import write_csv
from strideflow._core.recording import Piece, Recording, Stream
from strideflow._core.samples import Samples, SampleTable
from strideflow._prepare.index import IndexedRecording
from strideflow._simulate.files import write_sensors
from strideflow._simulate.trial import Trial
from strideflow._studies.answers import NewRun
from strideflow._studies.compare.question import Question
from strideflow._studies.measured.outcomes import Outcomes

ROOT = Path(__file__).resolve().parents[1]
FEET = ("left_foot", "right_foot")
#: A study that runs in seconds.
SMALL = {"trim_s": 0, "window_s": 4, "hop_s": 2, "models": ["recommended"]}
#: Shrout and Fleiss's ratings (1979, table 2), of six targets by four judges.
SIX_TARGETS = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]


def public_data(name):
    folder = Path(os.environ.get("STRIDEFLOW_DATA", "/nonexistent"), name)
    if not folder.is_dir():
        pytest.skip(f"STRIDEFLOW_DATA does not name a folder that holds {name}")
    return folder


def trial(runner="a", duration_s=12, **facts):
    name = "_".join(map(str, [runner, *facts.values()]))
    return Trial.of({"runner": runner, "recording": name, **facts}, duration_s, seed=0)


def mixed_trial(site, rate_hz=100, seconds=(6, 12, 10, 12), lap=0):
    """Standing, running, walking and running, for so many `seconds` each."""
    stand, walk = trial(duration_s=seconds[0]), trial(duration_s=seconds[2], speed_m_s=1.5)
    stand.effort[:] = 0
    walk.strides *= 0.95 / walk.gait.stride_hz
    walk.gait.stride_hz, walk.gait.duty = 0.95, 0.6
    first, second = (trial("a", seconds[2 * run - 1], visit=run + 2 * lap) for run in (1, 2))
    return np.hstack([bout.sensor(site, rate_hz) for bout in (stand, first, walk, second)])


def as_recording(sensors, rate_hz, name="run"):
    """`sensors` maps each site to its three or six channels."""
    streams = [
        Stream(Site(site), quantity, rate_hz, [Piece(0.0, values[at : at + 3].astype("f4"))])
        for site, values in sensors.items()
        for quantity, at in ((Quantity.ACC, 0), (Quantity.GYR, 3))
        if at < len(values)
    ]
    return Recording(name, streams)


def cut_request(recording, overground=False, settings=None, **columns):
    """What a cutter with these settings is handed of a recording."""
    request = NewRun(recording, overground).request(settings or {"use_gyroscopes": True})
    return replace(request, columns=columns)


def simulated_windows(labelled_trials, site="right_foot", window_s=4, hop_s=1, rate_hz=100):
    """Samples from (label, trial) pairs, with the table that a study would give them."""
    values, rows = [], []
    for label, run in labelled_trials:
        signal = run.sensor(site, rate_hz).astype("f4")
        for at, start in enumerate(np.arange(0, run.duration_s - window_s + 1e-9, hop_s)):
            first = round(start * rate_hz)
            values.append(signal[:, first : first + round(window_s * rate_hz)])
            rows.append(
                (
                    run.facts["runner"],
                    run.facts["recording"],
                    start,
                    start + window_s,
                    at,
                    label,
                    "",
                    "",
                )
            )
    names = ("runner", "recording", "start_s", "end_s", "position", "label", "lacking", "role")
    table = SampleTable(
        **{
            name: np.array(cells)
            for name, cells in zip(names, zip(*rows, strict=True), strict=True)
        }
    )
    channels = [f"{site}_{quantity}_{axis}" for quantity in ("acc", "gyr") for axis in "xyz"]
    return Samples.of(np.stack(values), channels, rate_hz, table)


def indexed(runner, label, facts=None):
    """A recording as a study's index lists it, with only what its statistics read."""
    return IndexedRecording(runner, label, "", {}, "", [], 0, [], facts or {}, {})


def asked(recordings, cells=None, **keys):
    """The compare study's question and outcomes. The recordings' labels are the column `group`."""
    sheets = {
        name: {"runner": each.runner, "group": each.label, **(cells or {}).get(name, {})}
        for name, each in recordings.items()
    }
    settings = {"label": "group", "alpha": 0.05, "waveforms": []} | keys
    return Question(settings, sheets), Outcomes(recordings, sheets)


def add_runner(folder, runner, duration_s=12, sites=FEET):
    """Write a heel-strike and a toe-strike trial, and return their sheet rows."""
    rows = []
    for visit, style in enumerate(("heel_strike", "toe_strike"), 1):
        file = f"data/{len(list(folder.glob('data/*')))}.csv"
        write_sensors(folder / file, trial(runner, duration_s, style=style), sites, 100)
        rows.append(
            {
                "recording": f"{runner}_{visit}",
                "runner": runner,
                "file": file,
                "style": style,
                "visit": visit,
            }
        )
    return rows


def write_project(folder, rows, studies, **config):
    write_csv(folder / "recordings.csv", rows)
    config = {
        "recordings": "recordings.csv",
        "batches": 2,
        "bootstraps": 100,
        "permutations": 0,
        **config,
        "studies": studies,
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return folder


def small_project(folder, studies, runners=6, **config):
    rows = [row for number in range(runners) for row in add_runner(folder, f"r{number}")]
    write_project(folder, rows, studies, **config)
    return rows


def copy_workflow(folder, *further):
    """A copy of the checkout's code, which a test may edit."""
    for name in ("rules", "workflow_scripts", "config", "envs", "profiles", *further):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return folder


def unpack_release(format_version, folder):
    with tarfile.open(ROOT / f"tests/released/format_{format_version}.tar.xz") as archive:
        # Debian 12's Python has no filters.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


def released_names(*kinds):
    lines = (ROOT / "tests/released/interface.txt").read_text().splitlines()
    return {line for line in lines if line.split()[0] in kinds}


def listings(page):
    """A doc's code blocks that start with a file's name, each as its language and its text."""
    pattern = r"^```(\w+)\n# (\S+\.\w+)\n(.*?)^```"
    found = re.findall(pattern, (ROOT / "docs" / page).read_text(), re.MULTILINE | re.DOTALL)
    return {name: (language, text) for language, name, text in found}


def snakemake_words(folder, *options, config=None, root=ROOT):
    config = config or folder / "config.yaml"
    places = ["--snakefile", root / "Snakefile", "--directory", folder]
    places += ["--configfile", config] if config.exists() else []
    cores = [] if {"--profile", "--cores"} & set(options) else ["--cores", "2"]
    return [sys.executable, "-m", "snakemake", *map(str, [*options, *cores, *places])]


def run(words, ok=True, **options):
    """The command's output. Whether it fails or not, it must show no traceback."""
    done = subprocess.run(
        words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=1500, **options
    )
    output = done.stdout
    assert (done.returncode == 0) == ok, output[-4000:]
    assert "Traceback" not in output, output[-4000:]
    return output


def command_words(*words):
    return [sys.executable, "-m", "strideflow", *map(str, words)]


def checkout_environment(**variables):
    return os.environ | {"PYTHONPATH": str(ROOT / "workflow_scripts")} | variables


def command(*words, ok=True, **variables):
    """The checkout's `strideflow`, with further environment variables."""
    environment = checkout_environment(**variables)
    environment.pop("XDG_CACHE_HOME", None)
    return run(command_words(*words), ok, env=environment)


def snakemake(folder, *options, ok=True, **places):
    return run(snakemake_words(folder, *options, **places), ok)


def planned(folder, *options, **places):
    """The jobs of a dry run, each as its rule followed by its wildcards."""
    output = snakemake(folder, *options, "--dry-run", **places)
    jobs = re.findall(r"^ *(?:local)?rule (\w+):\n((?: +\w+: .*\n)+)", output, re.MULTILINE)
    found = ((rule, re.search(r"^ +wildcards: (.*)", body, re.MULTILINE)) for rule, body in jobs)
    return [f"{rule} {wildcards[1]}" if wildcards else rule for rule, wildcards in found]


def table(folder, name):
    text = dict.fromkeys(("runner", "recording", "condition"), str)
    return pd.read_csv(folder / "results" / name, dtype=text, low_memory=False)


def metric(folder, study, **where):
    rows = table(folder, f"{study}/metrics.csv")
    (value,) = rows[(rows[list(where)] == pd.Series(where)).all(axis=1)].value
    return value


def assert_sound_intervals(folder, study):
    rows = table(folder, f"{study}/metrics.csv").dropna(subset="ci_low")
    assert len(rows)
    assert rows.value.between(rows.ci_low, rows.ci_high).all()
    assert (rows.ci_low < rows.ci_high).all()
