"""The difference between two groups of runners' values, and its test. The runner is the unit.

1. Runners in both groups give a paired t-test, and the others Welch's test (1947).
2. The two estimates are weighted by their precision, with Meier's variance (1953).
3. Holm's method (1979) adjusts the p-values. Its cautious degrees of freedom are our own.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from strideflow._core.types import Array
from strideflow._evaluation.intervals import TAIL
from strideflow._studies.compare.design import Membership

#: Of the values' size. A smaller standard error is rounding: the values do not vary.
_NO_VARIATION = 1e-9
#: Groups count as unequal once the larger has this many times the runners.
_UNEQUAL_RATIO = 1.3


class _Estimate(NamedTuple):
    value: float
    variance: float
    freedom: float
    #: The degrees of freedom for a p that is to be adjusted, and so lies far in the tail.
    tail_freedom: float


class Difference(NamedTuple):
    """Group b less group a. The interval and p are NaN where no test is possible."""

    runners: int
    mean_a: float
    mean_b: float
    ci_low: float = np.nan
    ci_high: float = np.nan
    effect_size: float = np.nan
    p: float = np.nan
    #: The one to adjust.
    tail_p: float = np.nan


def _mean(values: Array) -> _Estimate:
    freedom = len(values) - 1
    return _Estimate(values.mean(), values.var(ddof=1) / len(values), freedom, freedom)


def _welch(a: Array, b: Array) -> _Estimate:
    """A small group whose variance happens to look small gets the large group's degrees of freedom.

    That matters far in the tail, so there unequal groups take the smaller's, which is always safe.
    """
    first, second = _mean(a), _mean(b)
    variance = first.variance + second.variance
    spread = first.variance**2 / first.freedom + second.variance**2 / second.freedom
    freedom = variance**2 / spread if spread else 1
    fewer, more = sorted((len(a), len(b)))
    tail_freedom = fewer - 1 if more >= _UNEQUAL_RATIO * fewer else freedom
    return _Estimate(second.value - first.value, variance, freedom, tail_freedom)


def _weights(parts: list[_Estimate]) -> Array:
    precisions = np.array([1 / part.variance for part in parts])
    return precisions / precisions.sum()


def _combined(parts: list[_Estimate]) -> _Estimate:
    """The mean weighted by precision. Meier's terms allow for the weights being estimated."""
    values, variances, freedoms, tail_freedoms = np.array(parts).T
    weights = _weights(parts)
    inflation = 1 + 4 * np.sum(weights * (1 - weights) / freedoms)
    variance = inflation / np.sum(1 / variances)
    freedom, tail_freedom = (1 / np.sum(weights**2 / each) for each in (freedoms, tail_freedoms))
    return _Estimate(weights @ values, variance, freedom, tail_freedom)


def _of(values: dict[str, float], runners: list[str]) -> Array:
    return np.array([values[runner] for runner in runners])


def _described(a: dict[str, float], b: dict[str, float], members: Membership) -> Difference:
    """Without a test: the change within runners, if any were in both groups."""
    in_a, in_b = members.both or members.only_a, members.both or members.only_b
    return Difference(len({*in_a, *in_b}), _of(a, in_a).mean(), _of(b, in_b).mean())


def difference(a: dict[str, float], b: dict[str, float]) -> Difference:
    """From each group's values by runner: a paired t-test, Welch's test, or the two combined."""
    members = Membership.of(a, b)
    both, only_a, only_b = used = members.tested()
    samples, parts = [], []
    if both:
        samples.append((_of(a, both), _of(b, both)))
        parts.append(_mean(_of(b, both) - _of(a, both)))
    if only_a:
        samples.append((_of(a, only_a), _of(b, only_b)))
        parts.append(_welch(_of(a, only_a), _of(b, only_b)))
    size = np.abs([*a.values(), *b.values()]).max()
    if not parts or any(np.sqrt(part.variance) <= _NO_VARIATION * size for part in parts):
        return _described(a, b, members)
    value, variance, freedom, tail_freedom = _combined(parts)
    error = np.sqrt(variance)
    reach = special.stdtrit(freedom, 1 - TAIL) * error
    mean_a, mean_b = _weights(parts) @ np.array([(x.mean(), y.mean()) for x, y in samples])
    variances = [np.concatenate(side).var(ddof=1) for side in zip(*samples, strict=True)]
    p, tail_p = 2 * special.stdtr([freedom, tail_freedom], -abs(value) / error)
    effect_size = value / np.sqrt(np.mean(variances))
    low, high = value - reach, value + reach
    return Difference(used.size, mean_a, mean_b, low, high, effect_size, p, tail_p)


def holm(p: Array, further_tests: int) -> Array:
    """Adjusted p-values, among themselves and so many further tests. NaN is no test."""
    adjusted, order = np.full(len(p), np.nan), np.argsort(p)[: np.isfinite(p).sum()]
    remaining = len(order) + further_tests - np.arange(len(order))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(remaining * p[order]))
    return adjusted
