"""List a study's samples across its batches, and say which recordings gave none."""

from collections import Counter
from pathlib import Path

import numpy as np

from strideflow import _hdf5
from strideflow._errors import StrideflowError, listed
from strideflow._prepare.quality import refuse_bad
from strideflow._prepare.sample_file import KIND
from strideflow._prepare.samples import Table
from strideflow._readers.signals import quantity_of, site_of
from strideflow._types import Row


def by_batch(paths: list[str]) -> dict[str, str]:
    return {Path(path).stem: path for path in paths}


def build_index(
    study: str,
    paths: dict[str, str],
    recordings: dict[str, Row],
    left_out: dict[str, str],
    quality: Row,
    named_sites: list[str],
) -> Row:
    # These two compare sensor sets, each on the recordings that have it.
    every_site = study not in ("experience", "force")
    found: dict[str, Row] = {}
    for batch, path in paths.items():
        with _hdf5.load(path, KIND) as file:
            found |= {
                name: own | {"batch": batch} for name, own in _hdf5.get_json(file, "index").items()
            }
    kept = {n: row | found[n] for n, row in recordings.items() if "views" in found.get(n, {})}
    reasons = {
        n: " ".join(quality["recordings"][n]["problems"]) for n in recordings if n not in found
    }
    reasons |= {n: found[n]["reason"] for n in recordings if "reason" in found.get(n, {})}
    bad = [name for name in reasons if found.get(name, {}).get("bad")]
    counts = Counter(channel for row in kept.values() for channel in row["channels"])
    channels = list(counts)
    if every_site and not quality["stop"]:
        channels = [channel for channel in channels if 2 * counts[channel] >= len(kept)]
    for name in list(kept) if every_site else []:
        if missing := [channel for channel in channels if channel not in kept[name]["channels"]]:
            reasons[name] = (
                f"It lacks {listed(dict.fromkeys(c[:-2] for c in missing))}, which other recordings"
                " have. Add the file to the sheet, or name the shared sites under `sites`."
            )
            bad.append(name)
            del kept[name]
    if study == "identification" and any(row["role"] for row in kept.values()):
        known = {row["runner"] for row in kept.values() if row["role"] == "train"}
        for name in [name for name, row in kept.items() if row["runner"] not in known]:
            reasons[name] = "All of its runner's training recordings were left out."
            del kept[name]
    refuse_bad(quality, [f"{study}: recording {n!r}: {reasons[n]}" for n in bad if quality["stop"]])
    if not kept:
        raise StrideflowError(
            f"{study}: no recording gives any sample. "
            + listed((f"{name!r}: {reason}" for name, reason in reasons.items()), 3)
        )
    sites = dict.fromkeys(map(site_of, channels))
    if study != "force" and (unknown := [site for site in named_sites if site not in sites]):
        raise StrideflowError(
            f"{study}: the config names the site(s) {listed(unknown)}, which no usable recording has "
            f"among the study's sites ({listed(sites)}). Correct `sites` or `augmentation.site`."
        )
    return {
        "recordings": kept,
        "left_out": left_out | reasons,
        "channels": channels,
        "sites": _final_sites(channels, kept),
        "rate_hz": next(iter(kept.values()))["rate_hz"],
    }


def _final_sites(channels: list[str], kept: dict[str, Row]) -> list[str]:
    """The sites that all recordings have, or else their commonest set.

    Worn sensors come first: a new run is unlikely to have the lab's microphones.
    """
    wanted = [channel for channel in channels if quantity_of(channel) != "sound"] or sorted(
        channels
    )
    sites = list(dict.fromkeys(map(site_of, wanted)))
    whole = Counter(
        tuple(s for s in sites if all(c in row["channels"] for c in wanted if site_of(c) == s))
        for row in kept.values()
    )
    shared = [site for site in sites if all(site in own for own in whole)]
    return shared or list(max(filter(None, whole), key=whole.__getitem__, default=sites))


def sample_table(index: Row, view: str = "") -> Table:
    """One row per sample, with its recording's facts repeated."""
    rows = index["recordings"]
    counts = [len(row["views"][view][0]) for row in rows.values()]
    facts = [
        key
        for key, value in next(iter(rows.values())).items()
        if not isinstance(value, list | dict)
    ]
    table = {
        key: np.repeat([np.nan if r[key] is None else r[key] for r in rows.values()], counts)
        for key in facts
    }
    times = np.concatenate([row["views"][view] for row in rows.values()], axis=1)
    return table | {
        "recording": np.repeat(list(rows), counts),
        "position": np.concatenate([np.arange(count) for count in counts]),
        "start_s": times[0],
        "end_s": times[1],
    }
