"""List a study's samples across its batches, and say which recordings gave none."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from strideflow._core.body import Channel, Quantity, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.recording import sites_of
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array, CohortRow, Span
from strideflow._gait.activity.gaits import idle_spans
from strideflow._prepare.index import IndexedRecording, SampleIndex
from strideflow._prepare.quality import Quality, refuse_bad
from strideflow._prepare.sample_file import CutRecord, Refusal, read_records
from strideflow._prepare.settings import IndexSettings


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


def _covered_s(samples: Array, spans: list[Span]) -> float:
    """`samples` are starts, then ends."""
    return round(float(sum(np.ptp(samples.clip(*span), axis=0).sum() for span in spans)), 3)


def _sorted_out(planned: dict[str, CohortRow], paths: dict[str, str], quality: Quality) -> _Sorting:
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
            found = IndexedRecording(**vars(recording), **record, batch=batch, idle_s=idle_s)
            sorting.kept[name] = found
            sorting.kept[name].out_of_step = checked.get("out_of_step", False)
        elif name not in refused:
            problems = quality["recordings"][name]["problems"]
            sorting.leave_out(name, " ".join(problems), bad=False)
    for name in planned:
        if name in refused:
            sorting.leave_out(name, refused[name]["reason"], refused[name]["bad"])
    return sorting


def _leave_out_incomplete(sorting: _Sorting, channels: list[Channel]) -> None:
    for name, recording in list(sorting.kept.items()):
        if missing := [channel for channel in channels if channel not in recording.channels]:
            sensors = listed(dict.fromkeys(channel.sensor for channel in missing))
            remedy = "Add the file to the sheet, or name the shared sites under `sites`."
            reason = f"It lacks {sensors}, which other recordings have. {remedy}"
            sorting.leave_out(name, reason, bad=True)


def _agree_on(sorting: _Sorting, fact: str) -> str | float:
    """Keep the recordings that were cut in the commonest way, and give that."""
    usual = Counter(row.facts[fact] for row in sorting.kept.values()).most_common(1)[0][0]
    for name, recording in list(sorting.kept.items()):
        if (found := recording.facts[fact]) != usual:
            reason = (
                f"It was cut with `{fact}` {found}, and most recordings with {usual}. "
                f"The two do not compare. Set `{fact}` to one that all have."
            )
            sorting.leave_out(name, reason, bad=False)
    return usual


def _leave_out_untrained(sorting: _Sorting) -> None:
    trained = {row.runner for row in sorting.kept.values() if row.role != "test"}
    for name, recording in list(sorting.kept.items()):
        if recording.runner not in trained:
            reason = "All of its runner's training recordings were left out."
            sorting.leave_out(name, reason, bad=False)


def build_index(settings: IndexSettings, paths: dict[str, str], quality: Quality) -> SampleIndex:
    """`paths` maps each batch to its file of samples."""
    study = settings["study"]
    sorting = _sorted_out(settings["recordings"], paths, quality)
    kept, reasons = sorting.kept, sorting.reasons
    shared = {fact: _agree_on(sorting, fact) for fact in settings["shared_facts"] if kept}
    counts = Counter(channel for recording in kept.values() for channel in recording.channels)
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
    sites = sites_of(channels)
    if unknown := [site for site in settings["named_sites"] if site not in sites]:
        raise StrideflowError(
            f"{study}: the config names the site(s) {listed(unknown)}, which no usable recording has "
            f"among the study's sites ({listed(sites)}). Correct the name in the config."
        )
    final_sites = _final_sites(channels, list(kept.values()))
    rate_hz = next(iter(kept.values())).rate_hz
    return SampleIndex(kept, settings["left_out"] | reasons, channels, final_sites, rate_hz, shared)


def _final_sites(channels: list[Channel], recordings: list[IndexedRecording]) -> list[Site]:
    """The sites that all recordings have, or else their commonest set.

    Worn sensors come first: a new run is unlikely to have the lab's microphones.
    """
    worn = [channel for channel in channels if channel.quantity != Quantity.SOUND]
    channels_by_site = group_by(worn or sorted(channels), lambda channel: channel.site)

    def whole_sites(recording: IndexedRecording) -> tuple[Site, ...]:
        has = set(recording.channels)
        return tuple(site for site, needed in channels_by_site.items() if has.issuperset(needed))

    counts = Counter(map(whole_sites, recordings))
    shared = [site for site in channels_by_site if all(site in sites for sites in counts)]
    commonest = max(filter(None, counts), key=counts.__getitem__, default=tuple(channels_by_site))
    return shared or list(commonest)
