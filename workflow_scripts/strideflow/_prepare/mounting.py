"""Set how each sensor is mounted against the runner's other recordings, and the cohort's.

The tests are our own. Each is made only where most recordings are mounted alike: a lab that puts
its sensors on any way round has made no mistake.
"""

from collections import defaultdict
from collections.abc import Collection
from itertools import combinations

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._gait.findings import is_misnamed
from strideflow._gait.placement.advice import swapped_pairs
from strideflow._gait.placement.mounts import turned_share
from strideflow._prepare.store import RecordingSummary

_FEWEST_TO_COMPARE = 5
#: A cohort is mounted alike at a site if this share of its sensors have gravity within this cosine.
_ALIKE_SHARE, _ALIKE_COSINE = 0.7, 0.75
#: The cosine between a sensor's gravity and the cohort's, under which it is upside down.
_FLIPPED_COSINE = -0.2
#: Two sensors are swapped if exchanging them leaves under this share of their misfit.
_SWAPPED_MISFIT = 0.7
#: A runner's usual mount needs so many recordings that agree, and they must be most of the others.
_FEWEST_AGREEING = 2
#: Of a cohort's pairs of recordings by one runner. With fewer alike, nobody has a usual mount.
_FEWEST_ALIKE_PAIRS = 0.25
#: Of a leg's main axis of rotation. A sensor that is put on anew never sits quite as it did.
_REMOUNTED_DEG = 35


class CheckedRecording(RecordingSummary):
    runner: str
    flipped: list[str]
    swapped: list[str]
    #: Sites whose sensor turned within the recording, or sits otherwise than in the runner's others.
    remounted: list[str]


def _mark_verdicts(recording: CheckedRecording) -> None:
    """Their warnings are there already."""
    found = recording.get("placements", {})
    recording["swapped"] += [f"{first} and {second}" for first, second in swapped_pairs(found)]
    recording["remounted"] += [site for site in found if found[site]["turns"]]


def _typical(recordings: Collection[CheckedRecording]) -> dict[tuple[str, int], Array]:
    """The median signature, by site and length, where the cohort is mounted alike."""
    cohort: dict[tuple[str, int], list[list[float]]] = defaultdict(list)
    for recording in recordings:
        for site, signature in recording.get("signatures", {}).items():
            cohort[site, len(signature)].append(signature)
    typical = {}
    for kind, signatures in cohort.items():
        median = np.median(signatures, axis=0)
        cosines = np.array(signatures)[:, :3] @ median[:3] / (np.linalg.norm(median[:3]) + 1e-9)
        if len(cosines) >= _FEWEST_TO_COMPARE and np.mean(cosines > _ALIKE_COSINE) >= _ALIKE_SHARE:
            typical[kind] = median
    return typical


def _look_swapped(found: list[Array], usual: list[Array]) -> bool:
    if len(found[0]) != len(found[1]):
        return False
    as_worn = np.abs(np.subtract(found, usual)).sum()
    exchanged = np.abs(np.subtract(found, usual[::-1])).sum()
    return bool(exchanged < _SWAPPED_MISFIT * as_worn)


def _against_cohort(recording: CheckedRecording, typical: dict[tuple[str, int], Array]) -> None:
    """Flag sensors that face against the cohort's, or that fit each other's place better."""
    own, placements = recording.pop("signatures", {}), recording.get("placements", {})
    sites = [site for site in own if site not in placements or not is_misnamed(placements[site])]
    found = {site: np.array(own[site]) for site in sites if (site, len(own[site])) in typical}
    usual = {site: typical[site, len(signature)] for site, signature in found.items()}
    for site in found:
        if found[site][:3] @ usual[site][:3] < _FLIPPED_COSINE:
            recording["flipped"].append(site)
            warning = f"{site} is likely upside down: gravity opposes the cohort's."
            recording["warnings"].append(warning)
    for first, second in combinations(found, 2):
        # Two sensors that each show their own side are not swapped, however they are mounted.
        if all(site in placements and placements[site]["side"] for site in (first, second)):
            continue
        if _look_swapped([found[first], found[second]], [usual[first], usual[second]]):
            recording["swapped"].append(f"{first} and {second}")
            recording["warnings"].append(f"{first} and {second} are likely swapped.")


def _mount(recording: CheckedRecording, site: str) -> Array | None:
    placement = recording.get("placements", {}).get(site)
    if not placement or not placement["mount"] or is_misnamed(placement):
        return None
    return np.array(placement["mount"])


def _are_alike(recordings: list[CheckedRecording], site: str) -> Array:
    """(recording, recording): whether the site's sensor sits the same way in both."""
    mounts = [mount for each in recordings if (mount := _mount(each, site)) is not None]
    shared = np.array([mount[: min(map(len, mounts))] for mount in mounts])
    return turned_share(shared[:, None], shared[None], _REMOUNTED_DEG) < 1


def _against_own(recordings: Collection[CheckedRecording], site: str) -> None:
    """Flag the recordings whose sensor sits otherwise than in most of that runner's others."""
    mounted = (recording for recording in recordings if _mount(recording, site) is not None)
    by_runner = group_by(mounted, lambda recording: recording["runner"])
    alike = {runner: _are_alike(own, site) for runner, own in by_runner.items()}
    pairs = [each for table in alike.values() for each in table[np.triu_indices(len(table), 1)]]
    if not pairs or np.mean(pairs) < _FEWEST_ALIKE_PAIRS:
        return
    for runner, table in alike.items():
        is_usual = table[table.sum(axis=1).argmax()]
        if is_usual.sum() < _FEWEST_AGREEING or 2 * is_usual.sum() <= len(table):
            continue
        for recording, like in zip(by_runner[runner], table, strict=True):
            if not like[is_usual].any() and site not in recording["remounted"]:
                recording["remounted"].append(site)
                recording["warnings"].append(
                    f"{site} is mounted otherwise than in this runner's other recordings. Stride "
                    "measures allow for that, but a model may learn the mounting."
                )


def mark_mounting(recordings: Collection[CheckedRecording]) -> None:
    typical = _typical(recordings)
    for recording in recordings:
        _mark_verdicts(recording)
        _against_cohort(recording, typical)
    for site in sorted({site for each in recordings for site in each.get("placements", {})}):
        _against_own(recordings, site)
