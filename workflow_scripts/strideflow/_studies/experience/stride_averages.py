"""Cut a recording into time-normalised strides, averaged in groups that do not overlap."""

import numpy as np

from strideflow._core.body import Side, Site
from strideflow._core.errors import listed
from strideflow._core.recording import Recording, channels_of
from strideflow._core.samples import MAIN_VIEW
from strideflow._core.types import Array
from strideflow._prepare.cut import (
    Cut,
    CutRequest,
    Faulty,
    View,
    motion_streams,
    running_spans,
)
from strideflow._signal.filters import lowpass
from strideflow._signal.resample import stretches
from strideflow._studies.experience.settings import StrideSettings

#: Strides are read off this grid by linear interpolation, which a 20 Hz signal survives.
_RATE_HZ = 500
#: Model files keep this. Rules that move contacts need a new number, and the old ones kept.
_CONTACT_RULES = 2


def _stride_site(recording: Recording, wanted: str | None) -> Site:
    sites = recording.worn_sites
    feet = [site for site in sites if site.is_foot]
    feet.sort(key=lambda site: site.side != Side.RIGHT)
    if wanted in sites or (wanted is None and feet):
        return Site(wanted or feet[0])
    raise Faulty(
        f"It has no {wanted or 'foot'} sensor to find strides with (it has: {listed(sites)}). "
        "Set `stride_site` to a foot or leg sensor."
    )


def _groups(strides: Array, size: int) -> list[Array]:
    """Runs of `size` strides in which each starts where the last ended."""
    runs = np.split(strides, np.flatnonzero(strides[1:, 0] != strides[:-1, 1]) + 1)
    return [run[at : at + size] for run in runs for at in range(0, len(run) - size + 1, size)]


def cut_stride_averages(request: CutRequest, settings: StrideSettings) -> Cut:
    recording = request.recording
    streams = motion_streams(recording, settings, every_site=False)
    site = _stride_site(recording, settings["stride_site"])
    strides = np.reshape(request.strides[site]["cycles"], (-1, 2))
    cutoff, fastest = settings["lowpass_hz"], max(stream.rate for stream in streams)
    notes = []
    if fastest <= 2 * cutoff:
        cause = f"{fastest:.4g} Hz holds nothing above it"
        notes.append(f"The {cutoff:g} Hz filter was skipped: {cause}.")
    phases = np.linspace(0, 1, settings["stride_points"])
    averages, times = [], []
    spans = running_spans(streams, settings["trim_s"], request.overground)
    for part in stretches(streams, spans, _RATE_HZ):
        if fastest > 2 * cutoff:
            part.values = lowpass(part.values, _RATE_HZ, cutoff)
        inside = strides[(strides[:, 0] >= part.start_s) & (strides[:, 1] < part.end_s)]
        for group in _groups(inside, settings["strides_per_average"]):
            averages.append(part.at(group[:, :1] + np.diff(group) * phases).mean(axis=0))
            times.append((group[0, 0], group[-1, 1]))
    if not averages:
        raise Faulty(
            f"{site} shows {len(strides)} running strides, and never "
            f"{settings['strides_per_average']} in a row. Check `stride_site` and `trim_s`."
        )
    start_s, end_s = np.array(times).T
    view = View(start_s, end_s, np.stack(averages))
    facts: dict[str, str | float] = {"stride_site": site, "contact_rules": _CONTACT_RULES}
    return Cut(channels_of(streams), _RATE_HZ, {MAIN_VIEW: view}, notes=notes, facts=facts)
