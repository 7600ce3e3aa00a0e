"""Each site's running events, by the detector for its segment."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from strideflow._core.body import Gives, Quantity, Segment, Site
from strideflow._core.recording import Recording, Stream
from strideflow._core.types import Span
from strideflow._gait.events.detection import cycles, detect
from strideflow._gait.events.grid import Events, grid_stretches
from strideflow._gait.events.shank import with_stance
from strideflow._gait.events.steps import step_events
from strideflow._gait.events.trunk import trunk_events
from strideflow._gait.findings import LOWER_LEGS, Understanding, idle_spans, seen_site
from strideflow._gait.measures import limits
from strideflow._signal.resample import common_spans, overlap, union, without

_SHORTEST_BOUT_S = 2
#: A thigh's landings are believed if they give the steps' stride time to within this share, and
#: cover this share of their time.
_SAME_RHYTHM, _LEAST_COVERED = 0.02, 0.8
#: Their stride times may have so many times the SD.
_MOST_SCATTER = 2


def _as_worn(recording: Recording, site: Site, understood: Understanding) -> list[Stream]:
    """A misnamed sensor is followed as what it looks like. A copy, or a leg that is none, is not."""
    placement, streams = understood["placements"][site], recording.motion([site])
    if placement["copy_of"] or (placement["wrong_segment"] and placement["look"] not in LOWER_LEGS):
        return []
    if placement["wrong_segment"]:
        return [replace(each, site=Site(seen_site(placement) or Segment.LEG)) for each in streams]
    return streams


def landings(recording: Recording, site: Site, understood: Understanding) -> list[Events]:
    """One contact in each stride, as a leg's sensor has them."""
    streams, placement = _as_worn(recording, site, understood), understood["placements"][site]
    if not streams:
        return []
    idle = union([*idle_spans(understood["activity"]), *placement["still"]])
    return detect(Recording(recording.name, streams), streams[0].site, idle, placement["turns"])


def _steps(streams: list[Stream], running: list[Span]) -> Iterator[Events]:
    """Every step, bout by bout."""
    acc, bouts = streams[0], overlap(common_spans(streams), running)
    bouts = [(start, end) for start, end in bouts if end - start > _SHORTEST_BOUT_S]
    is_trunk = acc.site.gives(Gives.BOUNCE) and not acc.gravity_free
    used = streams if is_trunk and limits.has_sound_gyroscope(streams) else [acc]
    for stretch in grid_stretches(used, bouts):
        if is_trunk:
            events = trunk_events(stretch, acc.site.is_on_pelvis)
        else:
            events = step_events(stretch, acc.gravity_free)
        if events:
            yield events


def _keep_the_rhythm(contacts: list[Events], steps: list[Events]) -> bool:
    by_contacts, by_steps = (np.diff(cycles(each))[:, 0] for each in (contacts, steps))
    if not len(by_contacts) or not len(by_steps):
        return not len(by_steps)
    is_same = abs(np.median(by_contacts) / np.median(by_steps) - 1) < _SAME_RHYTHM
    is_steady = by_contacts.std() < _MOST_SCATTER * by_steps.std()
    return bool(is_same and is_steady and 2 * by_contacts.sum() > _LEAST_COVERED * by_steps.sum())


def site_events(
    recording: Recording, site: Site, understood: Understanding
) -> tuple[list[Events], list[Events]]:
    """What is measured, and the `landings` that it started from, if any."""
    streams, placement = _as_worn(recording, site, understood), understood["placements"][site]
    if not streams:
        return [], []
    worn, has_acc = streams[0].site, streams[0].quantity == Quantity.ACC
    pauses = union([*placement["still"], *placement["turns"]])
    running = without(understood["activity"]["running"], pauses)
    if worn.gives(Gives.CADENCE) and not worn.gives(Gives.CONTACTS):
        return list(_steps(streams, running)) if has_acc else [], []
    landed = landings(recording, site, understood)
    if worn.segment == Segment.SHANK and has_acc and not streams[0].gravity_free:
        trusts_gyr = limits.has_sound_gyroscope(streams)
        return [with_stance(each, trusts_gyr) for each in landed], landed
    if worn.segment == Segment.THIGH and has_acc:
        # In a loose pocket, the other foot's landing may be the harder one.
        steps = list(_steps(streams, running))
        return landed if _keep_the_rhythm(landed, steps) else steps, landed
    return landed, landed
