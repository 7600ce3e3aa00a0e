"""Checks that need the whole cohort, and the rows of quality.csv."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from typing_extensions import TypedDict

from strideflow._core import hdf5
from strideflow._core.errors import listed, refuse
from strideflow._core.files import read_json
from strideflow._core.hdf5 import RECORDINGS_KIND
from strideflow._core.types import Array, Span
from strideflow._gait.findings import NOT_RUNNING, idle_spans, misnamed_sites
from strideflow._prepare.mounting import CheckedRecording, mark_mounting
from strideflow._prepare.store import RecordingSummary
from strideflow._signal.resample import duration, overlap

_SHARED_FINGERPRINTS = 3
_NOTABLE_IDLE_PERCENT = 2
_MOST_IGNORED = 200


class Quality(TypedDict):
    recordings: dict[str, CheckedRecording]
    #: Those that must stop the workflow.
    problems: list[str]
    #: Whether bad recordings stop it, or are left out.
    stop: bool


class QualityRow(TypedDict, total=False):
    """A row of quality.csv. A recording that could not be read has only a status and notes."""

    recording: str
    runner: str
    status: str
    sites: str
    rate_hz: float
    usable_s: float
    gaps: int
    clipped_percent: float
    dead_channels: str
    missing_gravity: str
    flipped: str
    swapped: str
    notes: str
    walking_percent: float
    standing_percent: float
    plate_lag_s: float | None
    plate_lag_ambiguous: bool | None
    misnamed: str
    remounted: str
    still: str


QUALITY_COLUMNS = tuple(QualityRow.__annotations__)


def read_quality(path: str | Path) -> Quality:
    return read_json(path)


def _duplicates(
    recordings: dict[str, CheckedRecording], prints: dict[str, Array]
) -> list[tuple[str, str]]:
    names = list(prints)
    values = np.concatenate([np.zeros(0, np.uint64), *prints.values()])
    order = np.argsort(values, kind="stable")
    owners = np.repeat(np.arange(len(names)), list(map(len, prints.values())))[order]
    same = np.flatnonzero(np.diff(values[order]) == 0)
    shared = Counter(zip(owners[same].tolist(), owners[same + 1].tolist(), strict=True))
    pairs = [(names[a], names[b]) for (a, b), n in shared.items() if n >= _SHARED_FINGERPRINTS]
    # Sound and force have no fingerprints; whole copies of them show in the content hash.
    first_with: dict[str, str] = {}
    for name in (name for name in names if not len(prints[name])):
        first = first_with.setdefault(recordings[name]["content"], name)
        if first != name:
            pairs.append((first, name))
    return pairs


def check_cohort(batches: list[str], runners: dict[str, str], stop: bool) -> Quality:
    """`runners` maps each recording to its runner."""
    summaries: dict[str, RecordingSummary] = {}
    prints: dict[str, Array] = {}
    for path in batches:
        with hdf5.load(path, RECORDINGS_KIND) as file:
            for name, summary in hdf5.get_json(file, "summaries").items():
                summaries[name] = summary
                if not summary["problems"]:
                    prints[name] = file[hdf5.key(name)]["fingerprints"][()]
    recordings: dict[str, CheckedRecording] = {
        name: {**summaries[name], "runner": runner, "flipped": [], "swapped": [], "remounted": []}
        for name, runner in runners.items()
    }
    mark_mounting(recordings.values())
    problems = []
    if stop:
        problems = [problem for checked in recordings.values() for problem in checked["problems"]]
    for first, second in _duplicates(recordings, prints):
        message = (
            f"Recordings {first!r} and {second!r} hold the same signal, which would leak between "
            "training and test data. Remove one, or give them `start_s` and `end_s` that do not "
            "overlap."
        )
        problems.append(message)
        recordings[second]["problems"].append(message)
    return {"recordings": recordings, "problems": problems, "stop": stop}


def _share_percent(recording: CheckedRecording, spans: list[Span]) -> float:
    recorded = recording["spans"]
    return round(100 * duration(overlap(spans, recorded)) / (duration(recorded) or 1), 1)


def note_idling(quality: Quality, overground: Collection[str]) -> None:
    """An overground trial is expected to stop and turn, and is cut to its steady legs."""
    for name, recording in quality["recordings"].items():
        if "activity" in recording and name not in overground:
            share = _share_percent(recording, idle_spans(recording["activity"]))
            if share >= _NOTABLE_IDLE_PERCENT:
                recording["warnings"].append(f"{share:.0f} % of it is {NOT_RUNNING}.")


def refuse_bad(quality: Quality, more: Sequence[str] = ()) -> None:
    """Stop at the cohort's problems, and any `more` of the caller's, all in one message."""
    problems = [*quality["problems"], *more]
    if problems and quality["stop"] and not all("the same signal" in p for p in problems):
        problems[-1] += "\nTo leave bad recordings out instead, set `on_bad_recording: exclude`."
    refuse(problems)


def _status(recording: CheckedRecording) -> str:
    if recording["problems"]:
        return "bad"
    return "warning" if recording["warnings"] else "ok"


def quality_rows(quality: Quality) -> list[QualityRow]:
    rows = []
    for name, checked in quality["recordings"].items():
        row: QualityRow = {"recording": name, "runner": checked["runner"]}
        row["status"] = _status(checked)
        row["notes"] = " ".join(checked["problems"] + checked["warnings"])
        if ignored := checked.get("ignored"):
            row["notes"] = f"{row['notes']} Ignored: {listed(ignored, _MOST_IGNORED)}.".lstrip()
        if "spans" in checked:
            activity, found = checked["activity"], checked.get("placements", {})
            not_standing = [*activity["walking"], *activity.get("other", [])]
            row |= {
                "sites": "; ".join(checked["sites"]),
                "rate_hz": checked["rate_hz"],
                "usable_s": round(duration(checked["spans"]), 2),
                "gaps": checked["gaps"],
                "clipped_percent": round(max(checked["clipped_percent"].values(), default=0), 3),
                "dead_channels": "; ".join(checked["dead_channels"]),
                "missing_gravity": "; ".join(checked["missing_gravity"]),
                "flipped": "; ".join(checked["flipped"]),
                "swapped": "; ".join(checked["swapped"]),
                "walking_percent": _share_percent(checked, sorted(not_standing)),
                "standing_percent": _share_percent(checked, activity["standing"]),
                "plate_lag_s": checked.get("plate_lag_s"),
                "plate_lag_ambiguous": checked.get("plate_lag_ambiguous"),
                "misnamed": "; ".join(misnamed_sites(found)),
                "remounted": "; ".join(checked.get("remounted", [])),
                "still": "; ".join(site for site in found if found[site]["still"]),
            }
        rows.append(row)
    return rows
