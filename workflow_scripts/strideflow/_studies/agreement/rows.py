"""The rows of the agreement study's tables."""

from typing_extensions import TypedDict


class PairRow(TypedDict):
    """A row of pairs.csv."""

    measure: str
    site: str
    runner: str
    recording: str
    sensor: float
    reference: float
    difference: float


class Figures(TypedDict, total=False):
    loa_low: float
    loa_high: float
    bias_low: float
    bias_high: float
    t: float
    df: float
    p: float
    p_adjusted: float
    effect_size: float
    effect_size_low: float
    effect_size_high: float
    loa_low_ci_low: float
    loa_low_ci_high: float
    loa_high_ci_low: float
    loa_high_ci_high: float
    rmse: float
    slope: float
    slope_low: float
    slope_high: float
    slope_p: float
    slope_p_adjusted: float
    intercept: float


class MeasureRow(Figures):
    """A row of measures.csv. With too few runners, it has only the bias."""

    measure: str
    site: str
    runners: int
    bias: float
    recordings: int
    reference: str


class Outcome(TypedDict):
    measures: list[MeasureRow]
    pairs: list[PairRow]
