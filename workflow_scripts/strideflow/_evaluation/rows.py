"""The rows of a study's tables. docs/results.md explains their columns."""

from typing import NotRequired

from typing_extensions import TypedDict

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


class MetricRow(Keyed, Estimate):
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


class ComparisonRow(Keyed, Difference):
    reference: str
    metric: str
    optimistic: bool
    simulated: bool


class Verdict(TypedDict):
    #: None for an error that has no baseline to be judged against.
    beats_chance: bool | None
    too_few_runners: bool


class Headline(Keyed, Estimate, Verdict):
    """The one figure to quote for a model. Model files of format version 1 may lack newer keys."""

    permutation_p: float | None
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
    headline: Headline | None
