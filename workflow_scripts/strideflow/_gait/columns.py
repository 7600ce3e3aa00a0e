"""The columns of the stride tables."""

from typing import TypeAlias

from typing_extensions import TypedDict

EVENT_COLUMNS = ("recording", "side", "contact_s", "toe_off_s", "site")
MEASURES = (
    "cadence_steps_min",
    "stride_time_s",
    "contact_time_s",
    "flight_time_s",
    "duty_factor",
    "peak_acc_g",
    "strike_angle_deg",
    "eversion_range_deg",
    "peak_eversion_velocity_deg_s",
)
#: A recording's number of contacts, its medians, and left against right.
StrideSummary: TypeAlias = dict[str, float | None]


class StrideRow(TypedDict):
    """A row of strides.csv. Those of `MEASURES` that a sensor cannot give are NaN or absent."""

    recording: str
    side: str
    site: str
    contact_s: float
    toe_off_s: float
    stride_time_s: float
    flight_time_s: float


class RecordingStrides(TypedDict):
    strides: list[StrideRow]
    summary: StrideSummary
