"""List a study's samples across its batches, and say which recordings gave none."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NotRequired

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.files import read_json
from strideflow._core.grouping import group_by
from strideflow._core.recording import quantity_of, site_of
from strideflow._core.samples import SampleTable, columns_of
from strideflow._core.types import Array, Span
from strideflow._gait.activity.gaits import idle_spans
from strideflow._prepare.cut import MAIN_VIEW
from strideflow._prepare.quality import Quality, refuse_bad
from strideflow._prepare.sample_file import CutRecord, Refusal, read_records
from strideflow._prepare.settings import IndexSettings, PlannedRecording


class IndexedRecording(PlannedRecording, CutRecord):
    batch: str
    #: The seconds of its main view's samples that are walking or standing, counted per sample.
    idle_s: NotRequired[float]
    #: Whether its force plate is out of step with its sensors.
    out_of_step: NotRequired[bool]


class SampleIndex(TypedDict):
    recordings: dict[str, IndexedRecording]
    #: Each with the reason.
    left_out: dict[str, str]
    channels: list[str]
    #: Those of the headline figure, and of the model that is kept for new runs.
    sites: list[str]
    rate_hz: float
    #: The facts of cutting on which its recordings agree.
    shared_facts: NotRequired[dict[str, str | float]]


@dataclass
class _Sorting:
    """A study's recordings, as those that are kept and those that are not."""

    kept: dict[str, IndexedRecording] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    #: Those that the user should mend.
    bad: list[str] = field(default_factory=list)

    def leave_out(self, name: str, reason: str, bad: bool) -> None:
        self.kept.pop(name, None)
        self.reasons[name] = reason
        if bad:
            self.bad.append(name)


def read_index(path: str | Path) -> SampleIndex:
    return read_json(path)


def by_batch(paths: list[str]) -> dict[str, str]:
    return {Path(path).stem: path for path in paths}


def _covered_s(samples: Array, spans: list[Span]) -> float:
    """`samples` are starts, then ends."""
    return round(float(sum(np.ptp(samples.clip(*span), axis=0).sum() for span in spans)), 3)


def _sorted_out(
    planned: dict[str, PlannedRecording], paths: dict[str, str], quality: Quality
) -> _Sorting:
    cut: dict[str, tuple[str, CutRecord]] = {}
    refused: dict[str, Refusal] = {}
    for batch, path in paths.items():
        records, refusals = read_records(path)
        cut |= {name: (batch, record) for name, record in records.items()}
        refused |= refusals
    sorting = _Sorting()
    for name, recording in planned.items():
        if name in cut:
            batch, record = cut[name]
            checked = quality["recordings"][name]
            idle = idle_spans(checked["activity"])
            idle_s = _covered_s(np.array(record["views"][MAIN_VIEW]), idle)
            sorting.kept[name] = {**recording, **record, "batch": batch, "idle_s": idle_s}
            sorting.kept[name]["out_of_step"] = checked.get("out_of_step", False)
        elif name not in refused:
            problems = quality["recordings"][name]["problems"]
            sorting.leave_out(name, " ".join(problems), bad=False)
    for name in planned:
        if name in refused:
            sorting.leave_out(name, refused[name]["reason"], refused[name]["bad"])
    return sorting


def _leave_out_incomplete(sorting: _Sorting, channels: list[str]) -> None:
    for name, recording in list(sorting.kept.items()):
        if missing := [channel for channel in channels if channel not in recording["channels"]]:
            sensors = listed(dict.fromkeys(channel[:-2] for channel in missing))
            reason = (
                f"It lacks {sensors}, which other recordings have. Add the file to the sheet, or "
                "name the shared sites under `sites`."
            )
            sorting.leave_out(name, reason, bad=True)


def _agree_on(sorting: _Sorting, fact: str) -> str | float:
    """Keep the recordings that were cut in the commonest way, and give that."""
    usual = Counter(row["facts"][fact] for row in sorting.kept.values()).most_common(1)[0][0]
    for name, recording in list(sorting.kept.items()):
        if (found := recording["facts"][fact]) != usual:
            reason = (
                f"It was cut with `{fact}` {found}, and most recordings with {usual}. "
                f"The two do not compare. Set `{fact}` to one that all have."
            )
            sorting.leave_out(name, reason, bad=False)
    return usual


def _leave_out_untrained(sorting: _Sorting) -> None:
    trained = {row["runner"] for row in sorting.kept.values() if row["role"] != "test"}
    for name, recording in list(sorting.kept.items()):
        if recording["runner"] not in trained:
            reason = "All of its runner's training recordings were left out."
            sorting.leave_out(name, reason, bad=False)


def build_index(settings: IndexSettings, paths: dict[str, str], quality: Quality) -> SampleIndex:
    """`paths` maps each batch to its file of samples."""
    study = settings["study"]
    sorting = _sorted_out(settings["recordings"], paths, quality)
    kept, reasons = sorting.kept, sorting.reasons
    shared = {fact: _agree_on(sorting, fact) for fact in settings["shared_facts"] if kept}
    counts = Counter(channel for recording in kept.values() for channel in recording["channels"])
    channels = list(counts)
    if settings["needs_every_site"]:
        if not quality["stop"]:
            channels = [channel for channel in channels if 2 * counts[channel] >= len(kept)]
        _leave_out_incomplete(sorting, channels)
    if settings["tests_known_runners"]:
        _leave_out_untrained(sorting)
    bad = sorting.bad if quality["stop"] else []
    refuse_bad(quality, [f"{study}: recording {name!r}: {reasons[name]}" for name in bad])
    if not kept:
        examples = listed((f"{name!r}: {reason}" for name, reason in reasons.items()), 3)
        raise StrideflowError(f"{study}: no recording gives any sample. {examples}")
    sites = dict.fromkeys(map(site_of, channels))
    if unknown := [site for site in settings["named_sites"] if site not in sites]:
        raise StrideflowError(
            f"{study}: the config names the site(s) {listed(unknown)}, which no usable recording has "
            f"among the study's sites ({listed(sites)}). Correct the name in the config."
        )
    return {
        "recordings": kept,
        "left_out": settings["left_out"] | reasons,
        "channels": channels,
        "sites": _final_sites(channels, list(kept.values())),
        "rate_hz": next(iter(kept.values()))["rate_hz"],
        "shared_facts": shared,
    }


def _final_sites(channels: list[str], recordings: list[IndexedRecording]) -> list[str]:
    """The sites that all recordings have, or else their commonest set.

    Worn sensors come first: a new run is unlikely to have the lab's microphones.
    """
    worn = [channel for channel in channels if quantity_of(channel) != "sound"]
    channels_by_site = group_by(worn or sorted(channels), site_of)

    def whole_sites(recording: IndexedRecording) -> tuple[str, ...]:
        has = set(recording["channels"])
        return tuple(site for site, needed in channels_by_site.items() if has.issuperset(needed))

    counts = Counter(map(whole_sites, recordings))
    shared = [site for site in channels_by_site if all(site in sites for sites in counts)]
    commonest = max(filter(None, counts), key=counts.__getitem__, default=tuple(channels_by_site))
    return shared or list(commonest)


def idle_share(index: SampleIndex) -> float:
    """Of the time in the main view's samples, the share that is walking or standing."""
    recordings = index["recordings"].values()
    total_s = sum(np.diff(row["views"][MAIN_VIEW], axis=0).sum() for row in recordings)
    return float(sum(row.get("idle_s", 0) for row in recordings) / total_s)


def sample_table(index: SampleIndex, view: str = MAIN_VIEW) -> SampleTable:
    """One row per sample, with its recording's facts repeated."""
    recordings = list(index["recordings"].values())
    times = [recording["views"][view] for recording in recordings]
    counts = [len(starts) for starts, _ in times]
    start_s, end_s = np.concatenate(times, axis=1)

    def repeated(cells: Iterable[str | float | None]) -> Array:
        return np.repeat(np.array([np.nan if cell is None else cell for cell in cells]), counts)

    def lacking(recording: IndexedRecording) -> str:
        return "\n".join(name for name in index["channels"] if name not in recording["channels"])

    table: SampleTable = {
        "runner": repeated(recording["runner"] for recording in recordings),
        "recording": repeated(index["recordings"]),
        "start_s": start_s,
        "end_s": end_s,
        "label": repeated(recording["label"] for recording in recordings),
        "role": repeated(recording["role"] for recording in recordings),
        "batch": repeated(recording["batch"] for recording in recordings),
        "position": np.concatenate([np.arange(count) for count in counts]),
        "lacking": repeated(map(lacking, recordings)),
    }
    # Results of format version 1 may list none.
    for name in recordings[0].get("columns", {}):
        columns_of(table)[name] = repeated(recording["columns"][name] for recording in recordings)
    return table
