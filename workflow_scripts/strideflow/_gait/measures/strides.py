"""Find a recording's strides, and measure each."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np

from strideflow._core.body import Segment, Side, Site
from strideflow._core.recording import Recording
from strideflow._gait.events.detection import cycles, detect
from strideflow._gait.events.grid import Events
from strideflow._gait.findings import LOWER_LEGS, Placement, Understanding, idle_spans, seen_site
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    DECIMALS,
    NO_SIDE,
    ONE_FOOT,
    StrideRow,
    Strides,
    rows_at,
    stride_sites,
    withheld_text,
)
from strideflow._gait.measures.declared import MEASURES, Need
from strideflow._gait.measures.movement import Movement
from strideflow._gait.measures.withholding import Inspector
from strideflow._gait.understanding import understand
from strideflow._signal.resample import union

#: Of a stride. A contact of the other foot outside these is not the next step.
_STEP_SHARES = (0.3, 0.7)
_IMPOSSIBLE = "the value is outside what a runner can give"


def _events(recording: Recording, site: Site, understood: Understanding) -> list[Events]:
    """A misnamed sensor is followed as what it looks like. Above the knee, none shows contacts."""
    placement, streams = understood["placements"][site], recording.motion([site])
    if placement["copy_of"] or (placement["wrong_segment"] and placement["look"] not in LOWER_LEGS):
        return []
    if placement["wrong_segment"]:
        site = Site(seen_site(placement) or Segment.LEG)
        streams = [replace(stream, site=site) for stream in streams]
    idle = union([*idle_spans(understood["activity"]), *placement["still"]])
    return detect(Recording(recording.name, streams), site, idle, placement["turns"])


def _site_rows(
    recording: Recording, site: Site, found: list[Events], placement: Placement
) -> Iterator[StrideRow]:
    side = None if placement["wrong_side"] else site.side
    place = {"recording": recording.name, "side": str(side or NO_SIDE), "site": str(site)}
    inspector = Inspector(recording.motion([site]), placement)
    for events in found:
        movement = Movement(events, side)
        columns = {"contact_s": movement.contact_s, "toe_off_s": movement.toe_off_s}
        all_reasons = inspector.reasons(events)
        for column, measure in MEASURES.items():
            if events.path is not None or Need.FOOT_IMU not in measure.needs:
                columns[column] = measure.compute(movement)
                for stride in np.flatnonzero(measure.is_impossible(columns[column])):
                    all_reasons[stride].setdefault(column, _IMPOSSIBLE)
        strides = np.round(list(columns.values()), DECIMALS).T.tolist()
        for values, reasons in zip(strides, all_reasons, strict=True):
            cells = dict.fromkeys(MEASURES, np.nan) | dict(zip(columns, values, strict=True))
            cells |= dict.fromkeys(reasons, np.nan)
            if "contact_time_s" in reasons:
                cells["toe_off_s"] = np.nan
            notes = {"withheld": withheld_text(reasons), "flight_from": ONE_FOOT}
            yield cast(StrideRow, {**place, **cells, **notes})


def _time_flights(recording: Recording, strides: Strides) -> None:
    """Measure flight from one foot to the other, where both are on one file's clock.

    Two files whose clocks are only 10 ms apart would give it an asymmetry of 16 %.
    """
    files = {str(stream.site): stream.file_number for stream in reversed(recording.motion())}
    for row, following in pairwise(rows_at(strides, stride_sites(recording, None))):
        shares_clock = files[row["site"]] == files[following["site"]]
        changes_foot = {Site(row["site"]).side, Site(following["site"]).side} == set(Side)
        step_share = (following["contact_s"] - row["contact_s"]) / row["stride_time_s"]
        is_next_step = _STEP_SHARES[0] < step_share < _STEP_SHARES[1]
        is_timed = not np.isnan([following["toe_off_s"], row["flight_time_s"]]).any()
        if changes_foot and is_next_step and is_timed and shares_clock:
            flight_s = max(0.0, following["contact_s"] - row["toe_off_s"])
            row["flight_from"], row["flight_time_s"] = BOTH_FEET, round(flight_s, DECIMALS)


def find_strides(
    recording: Recording, understood: Understanding, leg_sites: Iterable[str | None] = ()
) -> Strides:
    """At every foot, and at those of the `leg_sites` that the recording has."""
    strides: Strides = {}
    wanted = set(leg_sites)
    for site in recording.worn_sites:
        if site.is_foot or site in wanted:
            found = _events(recording, site, understood)
            rows = list(_site_rows(recording, site, found, understood["placements"][site]))
            strides[site] = {"rows": rows, "cycles": cycles(found).tolist()}
    _time_flights(recording, strides)
    return strides


def stride_rows(
    recording: Recording, stride_site: str | None, understood: Understanding | None = None
) -> list[StrideRow]:
    """The recording's rows of strides.csv."""
    sites = stride_sites(recording, stride_site)
    return rows_at(find_strides(recording, understood or understand(recording), sites), sites)
