"""What coaches ask for, stride by stride."""

from collections.abc import Iterator
from itertools import pairwise
from typing import cast

import numpy as np

from strideflow._core.body import Side, Site
from strideflow._core.recording import GRAVITY, Recording
from strideflow._core.types import Array
from strideflow._gait.events.detection import detect
from strideflow._gait.events.grid import RATE_HZ, Events, FootPath, samples
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    MEASURES,
    ONE_FOOT,
    StrideRow,
    withheld_text,
)
from strideflow._gait.measures.withholding import PEAK_WITHIN_S, Inspector
from strideflow._signal.filters import lowpass

#: Of a stride. A later contact of the other foot belongs to another stride.
_LONGEST_STEP_SHARE = 0.7
_ANGLE_HZ = 30
#: After foot-flat.
_EVERSION_UNTIL_S = 0.04


def stride_sites(recording: Recording, stride_site: str | None) -> list[Site]:
    """Every foot, or failing that the named leg sensor."""
    sites = recording.worn_sites
    return [site for site in sites if site.is_foot] or [
        site for site in sites if site == stride_site
    ]


def _foot_angles(events: Events, path: FootPath, side: str | None) -> dict[str, Array]:
    """Rotation from contact to foot-flat is the strike angle: positive when the heel leads."""
    roll, pitch, _ = path.axes @ lowpass(events.stretch.values[3:], RATE_HZ, _ANGLE_HZ)
    eversion = roll if side == Side.LEFT else -roll
    pitch_angle, eversion_angle = np.cumsum([pitch, eversion], axis=1) / RATE_HZ
    ends = np.maximum(events.flat + samples(_EVERSION_UNTIL_S), events.contact + 1)
    loading = [slice(start, stop) for start, stop in zip(events.contact, ends, strict=True)]
    furthest = np.array([eversion_angle[phase].max() for phase in loading])
    return {
        "strike_angle_deg": pitch_angle[events.flat] - pitch_angle[events.contact],
        "eversion_range_deg": furthest - eversion_angle[events.contact],
        "peak_eversion_velocity_deg_s": np.array([eversion[phase].max() for phase in loading]),
    }


def _columns(events: Events, side: str | None) -> dict[str, Array]:
    """All that can be computed, whether or not it can be trusted."""
    contact, toe_off = events.seconds(events.contact), events.seconds(events.toe_off)
    stride = events.seconds(events.next_contact) - contact
    size = np.linalg.norm(events.stretch.values[:3], axis=0) / GRAVITY
    before, after = map(samples, PEAK_WITHIN_S)
    columns = {
        "contact_s": contact,
        "toe_off_s": toe_off,
        "cadence_steps_min": 120 / stride,
        "stride_time_s": stride,
        "contact_time_s": toe_off - contact,
        "flight_time_s": stride / 2 - (toe_off - contact),
        "duty_factor": (toe_off - contact) / stride,
        "peak_acc_g": np.array(
            [size[max(0, at + before) : at + after].max() for at in events.contact]
        ),
    }
    if events.path is not None:
        length = np.where(np.isnan(stride), np.nan, events.path.length_m)
        columns |= _foot_angles(events, events.path, side)
        columns |= {"stride_length_m": length, "stride_speed_m_s": length / stride}
    return columns


def _site_rows(recording: Recording, site: Site) -> Iterator[StrideRow]:
    found, side = detect(recording, site), site.side
    if not found:
        return
    place = {"recording": recording.name, "side": str(side or "unknown"), "site": str(site)}
    inspector = Inspector(recording.motion([site]))
    for events in found:
        columns = _columns(events, side)
        strides = np.round(list(columns.values()), 4).T.tolist()
        for values, reasons in zip(strides, inspector.reasons(events), strict=True):
            cells = dict.fromkeys(MEASURES, np.nan) | dict(zip(columns, values, strict=True))
            cells |= dict.fromkeys(reasons, np.nan)
            if "contact_time_s" in reasons:
                cells["toe_off_s"] = np.nan
            notes = {"withheld": withheld_text(reasons), "flight_from": ONE_FOOT}
            yield cast(StrideRow, {**place, **cells, **notes})


def stride_rows(recording: Recording, stride_site: str | None) -> list[StrideRow]:
    return rows_at(recording, stride_sites(recording, stride_site))


def rows_at(recording: Recording, sites: list[Site]) -> list[StrideRow]:
    """One row per contact, in order of time."""
    rows = [row for site in sites for row in _site_rows(recording, site)]
    rows.sort(key=lambda row: row["contact_s"])
    files = {str(site): recording.motion([site])[0].file_number for site in sites}
    for row, following in pairwise(rows):
        # Flight is measured across the feet where it can be. Two files whose clocks are only 10 ms
        # apart would give it an asymmetry of 16 %.
        shares_clock = files[row["site"]] == files[following["site"]]
        changes_foot = {row["side"], following["side"]} == set(Side)
        is_next_step = (
            following["contact_s"] - row["contact_s"] < _LONGEST_STEP_SHARE * row["stride_time_s"]
        )
        is_timed = not np.isnan(following["toe_off_s"])
        if changes_foot and is_next_step and is_timed and shares_clock:
            row["flight_from"] = BOTH_FEET
            row["flight_time_s"] = round(following["contact_s"] - row["toe_off_s"], 4)
    return rows
