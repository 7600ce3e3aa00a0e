"""List a study's samples across its batches, and say which recordings gave none."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from strideflow._core.body import Channel, Quantity, Site
from strideflow._core.errors import StrideflowError, listed
from strideflow._core.grouping import group_by
from strideflow._core.recording import sites_of
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import CohortRow
from strideflow._gait.findings import Worn, idle_spans, is_misnamed, main_activity, worn_as
from strideflow._prepare.index import MISNAMED, IndexedRecording, SampleIndex
from strideflow._prepare.mounting import CheckedRecording
from strideflow._prepare.quality import Quality, refuse_bad
from strideflow._prepare.sample_file import CutRecord, Refusal, read_records
from strideflow._prepare.settings import IndexSettings
from strideflow._signal.resample import covered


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


def _worn(checked: CheckedRecording, sites: list[Site]) -> dict[str, Worn]:
    placements, rates_hz = checked.get("placements", {}), checked.get("site_rates_hz", {})
    return {site: worn_as(placements[site], rates_hz[site]) for site in sites if site in placements}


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
            start_s, end_s = np.array(record["views"][MAIN_VIEW])
            idle_s = round(float(covered(start_s, end_s, idle).sum()), 3)
            found = IndexedRecording(**vars(recording), **record, batch=batch, idle_s=idle_s)
            found.out_of_step = checked.get("out_of_step", False)
            found.activity = main_activity(checked["activity"])
            found.worn = _worn(checked, sites_of(found.channels))
            sorting.kept[name] = found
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


def _sort_out_misnamed(sorting: _Sorting, quality: Quality, needs_true_names: bool) -> None:
    """A model would learn from the wrong place. If all share one wrong name, they still compare."""
    placements = {name: quality["recordings"][name].get("placements", {}) for name in sorting.kept}
    misnamed = {
        name: [site for site in recording.worn if is_misnamed(placements[name][site])]
        for name, recording in sorting.kept.items()
    }
    borne_out = {
        site
        for name, recording in sorting.kept.items()
        for site, worn in recording.worn.items()
        if worn["look"] and site not in misnamed[name]
    }
    for name, sites in misnamed.items():
        note = f"{MISNAMED} {listed(sites)}; quality.csv says how."
        if needs_true_names and borne_out.intersection(sites):
            sorting.leave_out(name, note, bad=False)
        elif sites:
            sorting.kept[name].notes.append(note)


def _agree_on(sorting: _Sorting, fact: str) -> str | float:
    """Keep the recordings that were cut in the commonest way, and give that."""
    usual = Counter(row.facts[fact] for row in sorting.kept.values()).most_common(1)[0][0]
    for name, recording in list(sorting.kept.items()):
        if (found := recording.facts[fact]) != usual:
            reason = (
                f"It was cut with `{fact}` {found}, and most recordings with {usual}. "
                "The two do not compare. Set `stride_site` to a sensor that all have."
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
    _sort_out_misnamed(sorting, quality, settings["needs_true_names"])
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
