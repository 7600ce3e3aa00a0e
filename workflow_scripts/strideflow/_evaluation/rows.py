"""The rows of a study's tables. docs/results.md explains their columns."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from strideflow._core.parts import PartKind
from strideflow._core.predictions import Keyed


class Estimate(TypedDict):
    metric: str
    value: float
    chance: float | None
    ci_low: NotRequired[float]
    ci_high: NotRequired[float]
    fold_mean: NotRequired[float]
    fold_sd: NotRequired[float]
    runners: int
    samples: int
    #: Of the test over runners against `chance`. None where they are too few.
    runners_p: NotRequired[float | None]


class Verdict(TypedDict):
    #: None for a figure that has neither a chance nor a baseline to be judged against.
    beats_chance: bool | None
    #: Of the test that decided, if one could.
    p: float | None
    p_from: Literal["permutations", "runners"] | None


class MetricRow(Keyed, Estimate, Verdict):
    optimistic: bool
    simulated: bool


class RunnerRow(Keyed):
    runner: str
    metric: str
    value: float
    samples: int
    simulated: bool


class PermutationRow(Keyed):
    permutations: int
    p: float


class Difference(TypedDict):
    difference: NotRequired[float]
    ci_low: NotRequired[float]
    ci_high: NotRequired[float]
    runners: int
    verdict: str
    p: NotRequired[float]


class ComparisonRow(Keyed, Difference):
    reference: str
    metric: str
    optimistic: bool
    simulated: bool


class ImportanceRow(Keyed):
    part: PartKind
    name: str
    drop: float
    ci_low: NotRequired[float]
    ci_high: NotRequired[float]
    runners: int


class Headline(Keyed, Estimate, Verdict):
    """The one figure to quote for a model. Older model files may lack newer keys."""

    too_few_runners: bool
    permutation_p: float | None
    permutations: int
    #: Whether the groups that were left out shared runners with the rest.
    knew_test_runners: NotRequired[bool]
    #: These four come with an equal error rate.
    false_accept_rate: NotRequired[float]
    false_accept_rate_interval: NotRequired[list[float] | None]
    false_reject_rate: NotRequired[float]
    false_reject_rate_interval: NotRequired[list[float] | None]


class Scores(TypedDict):
    """All that a study's report needs from scoring."""

    metrics: list[MetricRow]
    runners: list[RunnerRow]
    permutations: list[PermutationRow]
    comparisons: list[ComparisonRow]
    #: Each model against `stride_measures`, if that ran.
    against_measures: list[ComparisonRow]
    importance: list[ImportanceRow]
    headline: Headline | None
    #: The figure that `predict` quotes. It is the headline's, unless a protocol is more like a new run.
    for_new_runs: Headline | None
