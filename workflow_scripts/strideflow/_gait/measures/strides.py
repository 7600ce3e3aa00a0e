"""Find a recording's strides, and measure each."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import cast

import numpy as np

from strideflow._core.body import Side, Site
from strideflow._core.recording import Recording
from strideflow._gait.events.detection import cycles, detect
from strideflow._gait.events.grid import Events
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    DECIMALS,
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

#: Of a stride. A later contact of the other foot belongs to another stride.
_LONGEST_STEP_SHARE = 0.7


def _site_rows(recording: Recording, site: Site, found: list[Events]) -> Iterator[StrideRow]:
    place = {"recording": recording.name, "side": str(site.side or "unknown"), "site": str(site)}
    inspector = Inspector(recording.motion([site]))
    for events in found:
        movement = Movement(events, site.side)
        columns = {"contact_s": movement.contact_s, "toe_off_s": movement.toe_off_s}
        for column, measure in MEASURES.items():
            if events.path is not None or Need.FOOT_IMU not in measure.needs:
                columns[column] = measure.compute(movement)
        strides = np.round(list(columns.values()), DECIMALS).T.tolist()
        for values, reasons in zip(strides, inspector.reasons(events), strict=True):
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
        changes_foot = {row["side"], following["side"]} == set(Side)
        step_s = following["contact_s"] - row["contact_s"]
        is_next_step = step_s < _LONGEST_STEP_SHARE * row["stride_time_s"]
        is_timed = not np.isnan(following["toe_off_s"])
        if changes_foot and is_next_step and is_timed and shares_clock:
            row["flight_from"] = BOTH_FEET
            row["flight_time_s"] = round(following["contact_s"] - row["toe_off_s"], DECIMALS)


def find_strides(recording: Recording, leg_sites: Iterable[str | None] = ()) -> Strides:
    """At every foot, and at those of the `leg_sites` that the recording has."""
    strides: Strides = {}
    wanted = set(leg_sites)
    for site in recording.worn_sites:
        if site.is_foot or site in wanted:
            found = detect(recording, site)
            rows = list(_site_rows(recording, site, found))
            strides[site] = {"rows": rows, "cycles": cycles(found).tolist()}
    _time_flights(recording, strides)
    return strides


def stride_rows(recording: Recording, stride_site: str | None) -> list[StrideRow]:
    """The recording's rows of strides.csv."""
    sites = stride_sites(recording, stride_site)
    return rows_at(find_strides(recording, sites), sites)
