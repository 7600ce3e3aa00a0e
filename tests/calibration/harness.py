"""Repeat an experiment over seeded cohorts, and judge each of its checks."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

COVERAGE, POWER = 0.95, 0.8
#: A claim in one direction, and a test in either.
ONE_SIDED, TWO_SIDED = 0.025, 0.05
STANDARD_ERRORS = 3
#: The demo's. The default has more bootstrap samples, which only steadies the bounds.
STATISTICS = {"bootstraps": 200, "seed": 0}

#: Runners in each of two groups.
EQUAL = ((2, 2), (4, 4), (6, 6), (15, 15))
UNEQUAL = ((2, 6), (3, 9), (6, 14), (8, 22))


@dataclass
class Rate:
    """One cohort's part in a rate. A nominal rate under a half is a ceiling, any other a floor."""

    check: str
    nominal: float
    outcome: float


@dataclass
class Interval:
    """Without a known `truth`, the interval must hold the mean of `value` over all cohorts."""

    check: str
    value: float
    low: float
    high: float
    truth: float | None = None

    @classmethod
    def of(cls, check, figure, truth=None, name="value"):
        return cls(f"coverage: {check}", figure[name], figure["ci_low"], figure["ci_high"], truth)


def false_claim(check, nominal, fired):
    return Rate(f"false claims: {check}", nominal, fired)


def power(check, fired, nominal=POWER):
    return Rate(f"power: {check}", nominal, fired)


@dataclass(frozen=True)
class Experiment:
    """`observe(sizes, rng, *options)` simulates one cohort, and yields its rates and intervals."""

    observe: Callable
    sizes: tuple[int, int]
    options: tuple = ()

    @property
    def setting(self):
        first, second = self.sizes
        return f"{first + second} runners" if first == second else f"{first} + {second} runners"

    def run(self, cohorts):
        seed = zlib.crc32(repr((self.observe.__name__, self.sizes, self.options)).encode())
        by_check = {}
        for cohort in range(cohorts):
            rng = np.random.default_rng([seed, cohort])
            for observation in self.observe(self.sizes, rng, *self.options):
                by_check.setdefault(observation.check, []).append(observation)
        return [self._row(check, observations) for check, observations in by_check.items()]

    def _row(self, check, observations):
        if isinstance(observations[0], Rate):
            nominal, outcomes = observations[0].nominal, [each.outcome for each in observations]
        else:
            mean = np.mean([each.value for each in observations])
            nominal = COVERAGE
            outcomes = [
                each.low <= (mean if each.truth is None else each.truth) <= each.high
                for each in observations
            ]
        return {
            "check": check,
            "setting": self.setting,
            "nominal": nominal,
            "observed": round(float(np.mean(outcomes)), 4),
            "cohorts": len(outcomes),
        }


def experiments(observe, cohort_sizes, *options):
    return [Experiment(observe, sizes, options) for sizes in cohort_sizes]


def misses(row):
    """Whether a row is over three standard errors from its nominal rate, on the unsafe side."""
    nominal = row["nominal"]
    margin = STANDARD_ERRORS * np.sqrt(nominal * (1 - nominal) / row["cohorts"])
    if nominal < 0.5:
        return row["observed"] > nominal + margin
    return row["observed"] < nominal - margin
