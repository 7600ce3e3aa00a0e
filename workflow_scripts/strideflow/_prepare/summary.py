"""What the cohort-wide quality checks need to know of a recording."""

import hashlib
from collections.abc import Iterator

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.recording import Recording
from strideflow._core.types import Array
from strideflow._gait.activity.gaits import activity
from strideflow._gait.measures import limits
from strideflow._prepare.store import RecordingSummary
from strideflow._readers.checks import examine
from strideflow._signal.resample import common_spans

_MIXERS = np.array(
    [0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9, 0xD6E8FEB86659FD93], np.uint64
)


def fingerprints(recording: Recording) -> Array:
    """Hashes of short runs of samples, picked by their value and not their position.

    Two recordings that share a stretch of signal share these, however each was cut.
    """
    found = [np.zeros(0, np.uint64)]
    for stream in recording.motion():
        values = stream.joined
        rows = sum(axis.view(np.uint32) * m for axis, m in zip(values, _MIXERS, strict=False))
        assert isinstance(rows, np.ndarray)
        rows ^= rows >> np.uint64(29)
        runs = rows[:-3] * _MIXERS[0] + rows[1:-2] * _MIXERS[1] + rows[2:-1] * _MIXERS[2] + rows[3:]
        picked = np.flatnonzero(runs >> np.uint64(58) == 0)
        # A sensor at rest repeats a few values, which other recordings may repeat by chance.
        moving = np.abs(values[:, picked + 3] - values[:, picked]).sum(axis=0) > 0.5
        found.append(runs[picked[moving]])
    return np.unique(np.concatenate(found))


def _signature(recording: Recording, site: str) -> list[float] | None:
    """The direction of gravity, then how the site's channels vary and co-vary."""
    streams = recording.motion([site])
    parts = [stream.joined[:, :200_000:3].astype(float) for stream in streams]
    if streams[0].quantity != Quantity.ACC or len({part.shape for part in parts}) > 1:
        return None
    mean = parts[0].mean(axis=1)
    parts = [part - part.mean(axis=1, keepdims=True) for part in parts]
    sizes = [np.sqrt(np.mean(part**2)) + 1e-9 for part in parts]
    scaled = np.concatenate([part / size for part, size in zip(parts, sizes, strict=True)])
    shape = (scaled @ scaled.T / scaled.shape[1])[np.triu_indices(len(scaled))]
    return np.round([*mean / (np.linalg.norm(mean) + 1e-9), *np.log(sizes), *shape], 3).tolist()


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
        content.update(np.ascontiguousarray(stream.joined[:, :2000]).tobytes())
    sites = dict.fromkeys(stream.site for stream in motion)
    return {
        "problems": found.problems,
        "warnings": [*recording.warnings, *found.warnings, *_slow_feet(recording)],
        "ignored": recording.ignored,
        "sites": recording.sites,
        "rate_hz": min(stream.rate for stream in timed),
        "spans": common_spans(timed),
        "gaps": max(len(stream.pieces) for stream in recording.streams) - 1,
        "clipped_percent": found.clipped_percent,
        "dead_channels": found.dead_channels,
        "missing_gravity": found.missing_gravity,
        "signatures": {
            site: signature for site in sites if (signature := _signature(recording, site))
        },
        "activity": activity(recording),
        "content": content.hexdigest()[:16],
    }
