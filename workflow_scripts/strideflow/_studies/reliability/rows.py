"""The rows of the reliability study's tables."""

from typing import NotRequired

from typing_extensions import TypedDict


class Figures(TypedDict, total=False):
    icc: float
    ci_low: float
    ci_high: float
    sem: float
    mdc95: float
    sem_low: float
    sem_high: float
    f: float
    df: int
    df_error: int
    p: float
    shift_p: float
    shift_p_adjusted: float
    strides_needed: int | None


class MeasureRow(Figures):
    """A row of measures.csv. One that could not be estimated has no figures."""

    measure: str
    runners: int
    condition: str
    #: Those with two repeats or more.
    repeated_runners: int


class RunnerValue(TypedDict):
    """Those of any repeat but a runner's first are the rows of changes.csv."""

    measure: str
    condition: str
    runner: str
    repeat: str
    value: float
    first_repeat: str
    change: float
    mdc95: NotRequired[float]
    exceeds: NotRequired[bool]


class Outcome(TypedDict):
    measures: list[MeasureRow]
    values: list[RunnerValue]
    #: In order of time.
    repeats: list[str]
