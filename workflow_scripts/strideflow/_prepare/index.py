"""A study's samples by recording, as every job after cutting knows them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path

import numpy as np

from strideflow._core.body import Channel, Site
from strideflow._core.files import read_json
from strideflow._core.samples import MAIN_VIEW, SampleTable
from strideflow._core.types import Array, CohortRow, Json
from strideflow._gait.findings import Worn

#: How a reason or a note about a misnamed site starts.
MISNAMED = "The signal contradicts the name of"


@dataclass
class IndexedRecording(CohortRow):
    batch: str
    channels: list[Channel]
    rate_hz: float
    notes: list[str]
    facts: dict[str, str | float]
    #: Per view: its samples' starts, then their ends.
    views: dict[str, list[list[float]]]
    #: The seconds of its main view's samples that are not running, counted per sample.
    idle_s: float = 0
    #: Whether its force plate is out of step with its sensors.
    out_of_step: bool = False
    #: What its wearer mostly does, and each of the study's worn sensors.
    activity: str = "running"
    worn: dict[str, Worn] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.channels = list(map(Channel, self.channels))


@dataclass
class SampleIndex:
    recordings: dict[str, IndexedRecording]
    #: Each with the reason.
    left_out: dict[str, str]
    channels: list[Channel]
    #: Those of the headline figure, and of the model that is kept for new runs.
    sites: list[Site]
    rate_hz: float
    #: The facts of cutting on which its recordings agree.
    shared_facts: dict[str, str | float]


def read_index(path: str | Path) -> SampleIndex:
    stored = read_json(path)
    return SampleIndex(
        {name: _recording(row) for name, row in stored["recordings"].items()},
        stored["left_out"],
        list(map(Channel, stored["channels"])),
        list(map(Site, stored["sites"])),
        stored["rate_hz"],
        stored.get("shared_facts", {}),
    )


def _recording(stored: Json) -> IndexedRecording:
    """A stored row may have keys that are no longer read, and may lack those that came later."""
    known = {key.name: stored[key.name] for key in fields(IndexedRecording) if key.name in stored}
    empty: Json = {"role": "", "columns": {}, "facts": {}}
    return IndexedRecording(**empty | known)


def by_batch(paths: list[str]) -> dict[str, str]:
    return {Path(path).stem: path for path in paths}


def idle_share(index: SampleIndex) -> float:
    """Of the time in the main view's samples, the share that is not running."""
    recordings = index.recordings.values()
    total_s = sum(np.diff(row.views[MAIN_VIEW], axis=0).sum() for row in recordings)
    return float(sum(row.idle_s for row in recordings) / (total_s or 1))


def sample_table(index: SampleIndex, view: str = MAIN_VIEW) -> SampleTable:
    """One row per sample, with its recording's facts repeated."""
    recordings = list(index.recordings.values())
    times = [recording.views[view] for recording in recordings]
    counts = [len(starts) for starts, _ in times]
    start_s, end_s = np.concatenate(times, axis=1)

    def repeated(cells: Iterable[object]) -> Array:
        return np.repeat(np.array([np.nan if cell is None else cell for cell in cells]), counts)

    def lacking(recording: IndexedRecording) -> str:
        return "\n".join(name for name in index.channels if name not in recording.channels)

    own = [dict(recording.columns) for recording in recordings]
    further = {name: repeated(columns[name] for columns in own) for name in own[0]}
    return SampleTable(
        runner=repeated(recording.runner for recording in recordings),
        recording=repeated(index.recordings),
        start_s=start_s,
        end_s=end_s,
        label=repeated(recording.label for recording in recordings),
        role=repeated(recording.role for recording in recordings),
        position=np.concatenate([np.arange(count) for count in counts]),
        lacking=repeated(map(lacking, recordings)),
        **further,
    )
