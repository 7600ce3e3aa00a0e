"""Statistical parametric mapping of two groups' strides. Only this module uses spm1d (GPL-3).

The test is Pataky's (2010), by random field theory. Welch's t for the field, and Bonferroni's
adjustment by each phase's peak, are our own additions.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import spm1d
from scipy.optimize import brentq
from scipy.special import stdtrit
from typing_extensions import TypedDict

from strideflow._core.body import Channel
from strideflow._core.grouping import groups
from strideflow._core.samples import Samples
from strideflow._core.types import Array, Record

SPM_COLUMNS = (
    *("condition", "channel", "runners", "significant", "critical_t"),
    *("from_percent", "to_percent", "p", "p_adjusted", "design", "critical_t_adjusted"),
)
_FEWEST_RUNNERS = 3
_FEWEST_NODES = 3


@dataclass
class Contrast:
    """Two groups' mean curves as (runner, node). Paired ones list the same runners in order."""

    first: Array
    second: Array
    paired: bool = False


class ChannelContrast(NamedTuple):
    condition: str
    channel: str
    #: Of the two groups.
    names: Sequence[str]
    contrast: Contrast


class Phase(TypedDict):
    from_percent: float
    to_percent: float
    p: float
    p_adjusted: float
    significant: bool


class FieldTest(TypedDict):
    #: At each node, of the second group less the first. It is NaN where nothing varies.
    t: list[float]
    #: For a single test, and among all.
    critical_t: float | None
    critical_t_adjusted: float | None
    phases: list[Phase]


class ChannelTest(FieldTest):
    condition: str
    channel: str
    design: str
    runners: str
    #: Each group's mean curve and its SD.
    groups: dict[str, list[list[float]]]


def _welch_field(first: Array, second: Array, region: Array | None) -> Any:
    """spm1d's own `equal_var=False` keeps the pooled t, which is too large for a small, varied group."""
    field = spm1d.stats.ttest2(first, second, equal_var=True, roi=region)
    squared_errors = np.array([side.var(axis=0, ddof=1) / len(side) for side in (first, second)])
    total = squared_errors.sum(axis=0)
    field.z[:] = np.ma.masked_array(
        (first.mean(axis=0) - second.mean(axis=0)) / np.sqrt(total), np.ma.getmask(field.z)
    )
    # The field has one threshold, so it takes the harmonic mean of the nodes' degrees of freedom.
    freedoms = np.array([[len(first) - 1], [len(second) - 1]])
    field.df = (1, 1 / np.mean(np.sum((squared_errors / total) ** 2 / freedoms, axis=0)))
    return field


def _t_field(contrast: Contrast) -> Any:
    """Nodes without variance are masked; None if hardly any is left."""
    sides = [contrast.first, contrast.second]
    if contrast.paired:
        sides = [contrast.first - contrast.second]
    varies = np.all([np.ptp(side, axis=0) > 0 for side in sides], axis=0)
    if varies.sum() < _FEWEST_NODES:
        return None
    # spm1d refuses such nodes even outside its region of interest, so they borrow a neighbour's values.
    source = np.flatnonzero(varies)[np.minimum(np.cumsum(varies) - varies, varies.sum() - 1)]
    sides = [side[:, source] for side in sides]
    region = None if varies.all() else varies
    if contrast.paired:
        return spm1d.stats.ttest(sides[0], roi=region)
    return _welch_field(sides[0], sides[1], region)


def _chance_of_reaching(height: float, field: Any) -> float:
    """How often a random field as smooth as this one gets so high, in either direction."""
    options = {"withBonf": True, "nNodes": field.Q}
    return 2 * spm1d.rft1d.t.sf_resels(height, field.df[1], field.resels, **options)


def _critical_t(field: Any, alpha: float) -> float:
    """spm1d's threshold. Its own search takes ten times as long, so it runs only for a finding."""
    lowest, highest = (-stdtrit(field.df[1], alpha / tails) for tails in (1, 4 * field.Q))
    return brentq(lambda height: _chance_of_reaching(height, field) - alpha, lowest, highest)


def _phases(field: Any, alpha: float, tests: int) -> list[Phase]:
    """Where the field passes the threshold of a single test, in percent of the stride.

    Whether a phase still counts among so many `tests` (Bonferroni) is judged by its peak, whose
    distribution is known further into the tail than that of its extent.
    """
    heights = np.ma.filled(np.abs(field.z), 0)
    if _chance_of_reaching(heights.max(), field) > alpha:
        return []
    phases: list[Phase] = []
    for cluster in field.inference(alpha, two_tailed=True, interp=True).clusters:
        start, end = map(float, cluster.endpoints)
        peak = heights[math.ceil(start) : math.floor(end) + 1].max()
        p_adjusted = min(1.0, max(cluster.P, tests * _chance_of_reaching(peak, field)))
        phases.append(
            {
                "from_percent": round(100 * start / (field.Q - 1), 2),
                "to_percent": round(100 * end / (field.Q - 1), 2),
                "p": float(cluster.P),
                "p_adjusted": float(p_adjusted),
                "significant": bool(p_adjusted <= alpha),
            }
        )
    return phases


def spm_test(contrast: Contrast, alpha: float, tests: int = 1) -> FieldTest:
    """A two-tailed t-test along the curves, as one of so many `tests`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        field = _t_field(contrast)
        if field is None:
            return {"t": [], "critical_t": None, "critical_t_adjusted": None, "phases": []}
        return {
            "t": np.ma.filled(-field.z, np.nan).round(3).tolist(),
            "critical_t": _critical_t(field, alpha),
            "critical_t_adjusted": _critical_t(field, alpha / tests),
            "phases": _phases(field, alpha, tests),
        }


def _contrast(first: dict[str, Array], second: dict[str, Array]) -> Contrast | None:
    """Paired on the runners in both groups, or else independent on the rest: whichever has more.

    No test may take one runner's two curves for those of two runners.
    """
    shared = [runner for runner in first if runner in second]
    apart = [[side[runner] for runner in side if runner not in shared] for side in (first, second)]
    smaller_group = min(map(len, apart))
    if max(len(shared), smaller_group) < _FEWEST_RUNNERS:
        return None
    if len(shared) >= smaller_group:
        pairs = [np.array([side[runner] for runner in shared]) for side in (first, second)]
        return Contrast(pairs[0], pairs[1], paired=True)
    return Contrast(np.array(apart[0]), np.array(apart[1]))


def mean_curves(samples: Samples, weights: Array | None = None) -> dict[str, dict[str, Array]]:
    """By label and runner, as (channel, node)."""
    means: dict[str, dict[str, Array]] = {}
    for rows in groups(samples.table.runner, samples.labels):
        # A sensor may be missing from some of a runner's recordings.
        strides = np.ma.masked_invalid(samples.load(rows).astype(float))
        mean = np.ma.average(strides, axis=0, weights=None if weights is None else weights[rows])
        runner, label = samples.table.runner[rows[0]], samples.labels[rows[0]]
        means.setdefault(str(label), {})[runner] = np.ma.filled(mean, np.nan)
    return means


def channel_contrasts(
    means: dict[str, dict[str, Array]],
    names: Sequence[str],
    channels: list[Channel],
    condition: str,
) -> Iterator[ChannelContrast]:
    """Of the two groups that `names` gives, for each channel that enough runners have."""
    for at, channel in enumerate(channels):
        sides = [means.get(name, {}) for name in names]
        having = ([(runner, mean[at]) for runner, mean in side.items()] for side in sides)
        first, second = ({who: y for who, y in side if np.isfinite(y).all()} for side in having)
        if contrast := _contrast(first, second):
            yield ChannelContrast(condition, channel, names, contrast)


def channel_test(found: ChannelContrast, alpha: float, tests: int) -> ChannelTest:
    contrast = found.contrast
    sides = dict(zip(found.names, (contrast.first, contrast.second), strict=True))
    return {
        **spm_test(contrast, alpha, tests),
        "condition": found.condition,
        "channel": found.channel,
        "design": "paired" if contrast.paired else "independent",
        "runners": " and ".join(str(len(side)) for side in sides.values()),
        "groups": {
            name: np.round([side.mean(axis=0), side.std(axis=0, ddof=1)], 3).tolist()
            for name, side in sides.items()
        },
    }


def compare_strides(samples: Samples, alpha: float) -> list[ChannelTest]:
    """One test per condition and channel. `alpha` is the risk of a false finding in any of them."""
    names = np.unique(samples.labels).tolist()
    contrasts: list[ChannelContrast] = []
    for members in groups(samples.table.condition):
        means = mean_curves(samples.take(members))
        condition = str(samples.table.condition[members[0]])
        contrasts += channel_contrasts(means, names, samples.channels, condition)
    return [channel_test(contrast, alpha, len(contrasts)) for contrast in contrasts]


def spm_rows(tests: list[ChannelTest]) -> list[Record]:
    """One row per phase, or one for a test without any."""
    rows: list[Record] = []
    for test in tests:
        shared = {name: value for name, value in test.items() if name in SPM_COLUMNS}
        rows += [{**shared, **phase} for phase in test["phases"]]
        if not test["phases"]:
            rows.append({**shared, "significant": False})
    return rows
