"""What coaches ask for, per stride and per recording."""

from itertools import pairwise
from typing import cast

import numpy as np

from strideflow._core.recording import GRAVITY, Recording, is_foot, side_of
from strideflow._core.types import Array
from strideflow._gait.columns import MEASURES, StrideRow, StrideSummary
from strideflow._gait.events import RATE_HZ, Events, detect
from strideflow._signal.filters import lowpass

#: Of a stride. A later contact of the other foot belongs to another stride.
_LONGEST_STEP_SHARE = 0.7


def stride_sites(recording: Recording, stride_site: str | None) -> list[str]:
    """Every foot, or failing that the named leg sensor."""
    sites = dict.fromkeys(stream.site for stream in recording.motion())
    return list(filter(is_foot, sites)) or [site for site in sites if site == stride_site]


def _foot_angles(events: Events, side: str | None) -> dict[str, Array]:
    """Rotation from contact to foot-flat is the strike angle: positive when the heel leads."""
    assert events.axes is not None
    roll, pitch, _ = events.axes @ lowpass(events.stretch.values[3:], RATE_HZ, 30)
    pitch_angle, roll_angle = np.cumsum(pitch) / RATE_HZ, np.cumsum(roll) / RATE_HZ
    angles = {"strike_angle_deg": pitch_angle[events.flat] - pitch_angle[events.contact]}
    if side is not None:
        outward = 1 if side == "left" else -1
        ends = np.maximum(events.flat + round(0.04 * RATE_HZ), events.contact + 1)
        loading = [slice(a, b) for a, b in zip(events.contact, ends, strict=True)]
        angles["eversion_range_deg"] = np.array(
            [np.max(outward * (roll_angle[phase] - roll_angle[phase.start])) for phase in loading]
        )
        angles["peak_eversion_velocity_deg_s"] = np.array(
            [np.max(outward * roll[phase]) for phase in loading]
        )
    return angles


def _columns(events: Events, side: str | None, has_acc: bool) -> dict[str, Array]:
    contact, toe_off = events.seconds(events.contact), events.seconds(events.toe_off)
    stride = events.seconds(events.next_contact) - contact
    columns = {
        "contact_s": contact,
        "toe_off_s": toe_off,
        "cadence_steps_min": 120 / stride,
        "stride_time_s": stride,
        "contact_time_s": toe_off - contact,
        "flight_time_s": stride / 2 - (toe_off - contact),
        "duty_factor": (toe_off - contact) / stride,
    }
    if has_acc:
        size = np.linalg.norm(events.stretch.values[:3], axis=0) / GRAVITY
        before, after = round(0.02 * RATE_HZ), round(0.08 * RATE_HZ)
        columns["peak_acc_g"] = np.array(
            [size[max(0, c - before) : c + after].max() for c in events.contact]
        )
    return columns | (_foot_angles(events, side) if events.axes is not None else {})


def stride_rows(recording: Recording, stride_site: str | None) -> list[StrideRow]:
    """One row per contact, in order of time."""
    rows: list[StrideRow] = []
    for site in stride_sites(recording, stride_site):
        side = side_of(site)
        place = {"recording": recording.name, "side": side or "unknown", "site": site}
        for events in detect(recording, site):
            columns = _columns(events, side, recording.find(site, "acc") is not None)
            for values in np.round(list(columns.values()), 4).T.tolist():
                rows.append(cast(StrideRow, place | dict(zip(columns, values, strict=True))))
    rows.sort(key=lambda row: row["contact_s"])
    for row, following in pairwise(rows):
        # With both feet, flight is measured rather than inferred from a symmetric stride.
        changes_foot = {row["side"], following["side"]} == {"left", "right"}
        step_s = following["contact_s"] - row["contact_s"]
        if changes_foot and step_s < _LONGEST_STEP_SHARE * row["stride_time_s"]:
            row["flight_time_s"] = round(following["contact_s"] - row["toe_off_s"], 4)
    return rows


def _median(rows: list[StrideRow], measure: str) -> float | None:
    values = np.array([row.get(measure) for row in rows], float)
    values = values[np.isfinite(values)]
    return round(float(np.median(values)), 4) if len(values) else None


def summary_row(rows: list[StrideRow]) -> StrideSummary:
    """Medians over a recording's strides, and left against right."""
    summary: StrideSummary = {"contacts": len(rows)}
    summary |= {name: _median(rows, name) for name in MEASURES}
    sides = [[row for row in rows if row["side"] == side] for side in ("left", "right")]
    for name in MEASURES[2:]:
        left, right = (_median(strides, name) for strides in sides)
        if left is None or right is None:
            continue
        if name.endswith("_deg"):
            # Angles pass through zero, where a percentage means nothing.
            summary[f"{name}_left_minus_right"] = round(left - right, 2)
        elif left + right > 0:
            summary[f"{name}_asymmetry_percent"] = round(200 * (left - right) / (left + right), 2)
    return summary
