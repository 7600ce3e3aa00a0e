"""What the cohort-wide quality checks need to know of a recording. The methods are our own.

- Fingerprints show that two recordings share a stretch of signal, which would leak between folds.
- A signature shows that a sensor is upside down, or on the other foot, beside the cohort's.
"""

import hashlib
from collections.abc import Iterator

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.recording import Recording, Stream, sites_of
from strideflow._core.types import Array
from strideflow._gait.measures import limits
from strideflow._gait.placement.advice import placement_warnings
from strideflow._gait.understanding import understand
from strideflow._prepare.store import RecordingSummary
from strideflow._readers.checks import examine
from strideflow._signal.resample import common_spans

#: Odd numbers with well-mixed bits. Multiplying by one spreads a change over the whole hash.
#: Stored recordings hold hashes that were made with these, so they must not change.
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 1], np.uint64)
#: So many samples in a row make one hash.
_RUN = len(_MIXERS)
#: Of a hash's 64 bits. One whose highest six are zero is kept: one in 64, wherever it stands.
_FOLDED_BITS, _UNSEEN_BITS = np.uint64(29), np.uint64(58)
#: Summed over the axes, from the first sample of a run to the last, in the sensor's unit.
_LEAST_MOVEMENT = 0.5
#: A signature reads every third of the first so many samples. The content hash reads fewer.
_SIGNED, _HASHED = slice(0, 200_000, 3), slice(0, 2000)


def fingerprints(recording: Recording) -> Array:
    """Hashes of short runs of samples, picked by their value and not their position.

    Two recordings that share a stretch of signal share these, however each was cut.
    """
    found = [np.zeros(0, np.uint64)]
    for stream in recording.motion():
        values = stream.joined
        # 1. Hash each sample, from the very bits of its three axes.
        by_sample = _MIXERS[: len(values)] @ values.view(np.uint32).astype(np.uint64)
        by_sample ^= by_sample >> _FOLDED_BITS
        # 2. Hash each run of samples, and keep those whose hash happens to be small.
        count = max(0, len(by_sample) - _RUN + 1)
        runs = _MIXERS @ np.array([by_sample[at : at + count] for at in range(_RUN)])
        kept = np.flatnonzero(runs >> _UNSEEN_BITS == 0)
        # 3. A sensor at rest repeats a few values, which other recordings may repeat by chance.
        movement = np.abs(values[:, kept + _RUN - 1] - values[:, kept]).sum(axis=0)
        found.append(runs[kept[movement > _LEAST_MOVEMENT]])
    return np.unique(np.concatenate(found))


def _signature(streams: list[Stream]) -> list[float] | None:
    """Of one site. None without an accelerometer, or if its gyroscope has other samples."""
    sensors = [stream.joined[:, _SIGNED].astype(float) for stream in streams]
    if streams[0].quantity != Quantity.ACC or len({sensor.shape for sensor in sensors}) > 1:
        return None
    # 1. Which way the sensor faces: the direction of its mean acceleration.
    mean = sensors[0].mean(axis=1)
    gravity = mean / (np.linalg.norm(mean) + 1e-9)
    # 2. How much it moves: the RMS of each quantity about its mean.
    centred = np.array([sensor - sensor.mean(axis=1, keepdims=True) for sensor in sensors])
    sizes = np.sqrt(np.mean(centred**2, axis=(1, 2))) + 1e-9
    # 3. How it moves: the covariance of each two channels, whatever their size.
    channels = np.concatenate(centred / sizes[:, None, None])
    covariance = channels @ channels.T / channels.shape[1]
    pairs = covariance[np.triu_indices(len(channels))]
    return np.round([*gravity, *np.log(sizes), *pairs], 3).tolist()


def _slow_feet(recording: Recording) -> Iterator[str]:
    for site in recording.worn_sites:
        streams = recording.motion([site])
        if site.is_foot and not limits.reaches(streams, limits.LOWEST_STANCE_RATE_HZ):
            yield (
                f"{site} has {min(stream.rate for stream in streams):.3g} Hz, which supports cadence "
                f"but no other stride measure. Those need {limits.LOWEST_STANCE_RATE_HZ} Hz or more."
            )


def summarise(recording: Recording) -> RecordingSummary:
    found = examine(recording.streams)
    motion = recording.motion()
    timed = motion or recording.streams
    content = hashlib.sha256()
    for stream in timed:
        content.update(np.ascontiguousarray(stream.joined[:, _HASHED]).tobytes())
    signatures = {str(site): _signature(recording.motion([site])) for site in sites_of(motion)}
    understood = understand(recording)
    warnings = [*recording.warnings, *found.warnings, *_slow_feet(recording)]
    if not found.problems:
        warnings += placement_warnings(understood["placements"])
    return {
        "problems": found.problems,
        "warnings": warnings,
        "ignored": recording.ignored,
        "sites": recording.sites,
        "rate_hz": min(stream.rate for stream in timed),
        "site_rates_hz": recording.site_rates_hz,
        "spans": common_spans(timed),
        "gaps": max(len(stream.pieces) for stream in recording.streams) - 1,
        "clipped_percent": found.clipped_percent,
        "dead_channels": found.dead_channels,
        "missing_gravity": found.missing_gravity,
        "signatures": {site: numbers for site, numbers in signatures.items() if numbers},
        "activity": understood["activity"],
        "placements": understood["placements"],
        "content": content.hexdigest()[:16],
    }
