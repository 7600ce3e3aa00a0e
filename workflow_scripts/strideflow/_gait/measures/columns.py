"""The columns of the stride tables."""

from typing import TypeAlias

from typing_extensions import TypedDict

EVENT_COLUMNS = ("recording", "side", "contact_s", "toe_off_s", "site")
CADENCE = ("cadence_steps_min", "stride_time_s")
STANCE = ("contact_time_s", "flight_time_s", "duty_factor")
PEAK = ("peak_acc_g",)
STRIKE = ("strike_angle_deg",)
EVERSION = ("eversion_range_deg", "peak_eversion_velocity_deg_s")
DISTANCE = ("stride_length_m", "stride_speed_m_s")
MEASURES = (*CADENCE, *STANCE, *PEAK, *STRIKE, *EVERSION, *DISTANCE)
#: Those in which left and right can differ. Both feet take equally many strides, and go as far.
SIDED = (*STANCE, *PEAK, *STRIKE, *EVERSION)
STRIDE_COLUMNS = (*EVENT_COLUMNS, *MEASURES, "withheld", "flight_from")
#: What `flight_from` may say.
ONE_FOOT, BOTH_FEET = "one foot", "both feet"
#: A recording's number of contacts, its medians, left against right, and `withheld`.
StrideSummary: TypeAlias = dict[str, float | str | None]


class StrideRow(TypedDict):
    """A row of strides.csv. It has all `MEASURES`; those that are withheld are NaN."""

    recording: str
    side: str
    site: str
    contact_s: float
    toe_off_s: float
    stride_time_s: float
    flight_time_s: float
    withheld: str
    flight_from: str


class RecordingStrides(TypedDict):
    strides: list[StrideRow]
    summary: StrideSummary


def asymmetry_column(measure: str) -> str:
    """Angles pass through zero, where a percentage means nothing."""
    return measure + ("_left_minus_right" if measure.endswith("_deg") else "_asymmetry_percent")


def withheld_text(reasons: dict[str, str]) -> str:
    """The cell `withheld`, from each measure's reason: `a, b: one reason; c: another`."""
    measures: dict[str, list[str]] = {}
    for measure, reason in reasons.items():
        measures.setdefault(reason, []).append(measure)
    return "; ".join(f"{', '.join(names)}: {reason}" for reason, names in measures.items())


def withheld_reasons(text: str) -> dict[str, str]:
    """Each measure's reason, from the cell `withheld`."""
    parts = (part.partition(": ") for part in text.split("; ") if part)
    return {measure: reason for names, _, reason in parts for measure in names.split(", ")}
