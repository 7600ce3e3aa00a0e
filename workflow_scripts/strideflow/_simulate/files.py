"""Write simulated trials as the raw files that a lab would have."""

from pathlib import Path

import numpy as np
import soundfile

from strideflow._core.body import MOTION, Side
from strideflow._core.files import atomic
from strideflow._core.recording import GRAVITY
from strideflow._core.types import Array, SheetCells
from strideflow._readers.settings import FileRow
from strideflow._simulate.trial import Trial

INSOLE_HZ, SENSOR_HZ, PLATE_HZ, SOUND_HZ = 416, 200, 1000, 8000
#: The sensors of each kind of trial, which the sheet's `trial` column names.
SITES = {
    "style": ("left_foot", "right_foot", "left_shank", "right_shank", "sacrum"),
    "pronation": ("right_foot", "right_shank"),
    "experience": (
        "right_wrist",
        "right_upper_arm",
        "upper_back",
        "sacrum",
        "right_shank",
        "right_foot",
    ),
    "force": ("sacrum", "right_shank"),
}


def _write(path: Path, time_s: Array, names: list[str], values: Array) -> None:
    # Imported late: its threads must not start before the simulator forks.
    import polars as pl

    columns = dict(zip(names, values.round(3), strict=True))
    table = pl.DataFrame({"time_s": time_s.round(6), **columns})
    with atomic(path) as partial:
        table.write_csv(partial)


def write_insoles(path: Path, trial: Trial, rate_hz: float = INSOLE_HZ) -> None:
    """The insole layout: acceleration in g, and no units in the header."""
    names = [f"{side}_{quantity}{axis}" for side in Side for quantity in "ag" for axis in "xyz"]
    values = np.concatenate([trial.sensor(f"{side}_foot", rate_hz) for side in Side])
    units = np.tile(np.repeat([GRAVITY, 1], 3), 2)[:, None]
    _write(path, trial.times(rate_hz), names, values / units)


def write_sensors(
    path: Path, trial: Trial, sites: tuple[str, ...], rate_hz: float = SENSOR_HZ
) -> None:
    names = [f"{site}_{quantity}_{axis}" for site in sites for quantity in MOTION for axis in "xyz"]
    values = np.concatenate([trial.sensor(site, rate_hz) for site in sites])
    _write(path, trial.times(rate_hz), names, values)


def write_recording(facts: SheetCells, files: list[FileRow], seed: int) -> None:
    """`facts` holds `trial` and `duration_s`. A WAV or `_plate` file gets sound or force.

    `sensor_hz` and `sound_hz` may replace the usual rates.
    """
    trial = Trial.of(facts, float(facts["duration_s"]), seed)
    sound_hz = int(facts.get("sound_hz", SOUND_HZ))
    for row in files:
        path = Path(row["file"])
        if path.suffix == ".wav":
            late = round(row.get("offset_s", 0) * sound_hz)
            with atomic(path) as partial:
                soundfile.write(partial, trial.sound(sound_hz)[:, late:].T, sound_hz, format="WAV")
        elif path.stem.endswith("_plate"):
            _write(path, trial.times(PLATE_HZ), ["force_vertical_n"], trial.force_n(PLATE_HZ)[None])
        elif facts["trial"] == "insoles":
            write_insoles(path, trial, float(facts.get("sensor_hz", INSOLE_HZ)))
        else:
            sensor_hz = float(facts.get("sensor_hz", SENSOR_HZ))
            write_sensors(path, trial, SITES[facts["trial"]], sensor_hz)
