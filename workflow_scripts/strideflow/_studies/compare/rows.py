"""The rows of the compare study's tables. What could not be tested is NaN."""

from typing import TYPE_CHECKING

from typing_extensions import TypedDict

if TYPE_CHECKING:
    from strideflow._evaluation.spm import ChannelTest


class EffectRow(TypedDict):
    """A row of effects.csv."""

    measure: str
    term: str
    f: float
    df: int
    df_error: float
    p: float
    p_adjusted: float
    effect_size: float
    effect_size_low: float
    effect_size_high: float
    significant: bool
    runners: int
    epsilon: float
    p_uncorrected: float
    model: str
    primary: bool


class PairRow(TypedDict):
    """A row of measures.csv."""

    measure: str
    group_a: str
    group_b: str
    design: str
    runners: int
    difference: float
    ci_low: float
    ci_high: float
    effect_size: float
    p: float
    p_adjusted: float
    significant: bool
    mean_a: float
    mean_b: float
    factor: str
    at_factor: str
    at_level: str
    t: float
    df: float
    effect_size_low: float
    effect_size_high: float
    primary: bool
    smallest_difference: float | None
    p_equivalence: float
    p_equivalence_adjusted: float
    equivalent: bool | None
    runners_needed: int | None
    runners_needed_cautious: int | None


class SlopeRow(TypedDict):
    """A row of covariates.csv."""

    measure: str
    covariate: str
    slope: float
    ci_low: float
    ci_high: float
    t: float
    df: float
    p: float


class RunnerValue(TypedDict):
    """A row of per_runner.csv has its cell as one text, `group`."""

    measure: str
    runner: str
    cell: list[str]
    value: float
    recordings: int


class WaveformTest(TypedDict):
    kind: str
    factor: str
    test: "ChannelTest"


class Outcome(TypedDict):
    values: list[RunnerValue]
    effects: list[EffectRow]
    pairs: list[PairRow]
    slopes: list[SlopeRow]
    waveforms: list[WaveformTest]
    #: The number of tests that each waveform's p is adjusted for.
    waveform_family: int
    #: Those that the tests use.
    runners: int
