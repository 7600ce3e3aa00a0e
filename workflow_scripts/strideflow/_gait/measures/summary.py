"""A recording's stride measures: one value of each, and left against right.

A recording's value is the mean of its feet's medians, in every table and study. The median of all
strides together would lie wherever the foot with more strides does, or anywhere between two feet
that differ.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import special

from strideflow._core.body import Side, Site
from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._gait.findings import Understanding, idle_spans
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    DECIMALS,
    NO_SIDE,
    NO_STRIDES,
    NO_TOE_OFF,
    StrideRow,
    StrideSummary,
    withheld_reasons,
    withheld_text,
)
from strideflow._gait.measures.declared import MEASURES, Measure
from strideflow._gait.placement.advice import WRONG_SIDE, why_withheld
from strideflow._signal.resample import duration

#: Strides are not withheld at random: the hardest clip. With more gone, the rest would mislead.
_MOST_WITHHELD_SHARE = 0.1
#: Fewer give a median that one stumble could move.
FEWEST_STRIDES = 5
#: With less running than this, a want of strides is put down to its length.
_SHORTEST_RUN_S = 4
_TOO_SHORT = "the run is too short to measure"
_MEAN_DECIMALS = 9
#: The standard error of a median over that of a mean, for normal values.
_MEDIAN_ERROR = 1.2533
_UPPER_QUANTILE = 0.975


class _Measured(NamedTuple):
    values: Array
    #: Why there are no values, if they are withheld.
    reason: str | None = None


def _values(rows: list[StrideRow], measure: str) -> Array:
    values = np.array([row.get(measure) for row in rows], float)
    return values[np.isfinite(values)]


def _of_site(rows: list[StrideRow]) -> dict[str, _Measured]:
    reasons: dict[str, Counter[str]] = {measure: Counter() for measure in MEASURES}
    cells = Counter((row["withheld"], np.isnan(row["stride_time_s"])) for row in rows)
    for (text, ends_bout), count in cells.items():
        for measure, reason in withheld_reasons(text).items():
            # The signal may end before the last toe-off of a bout, which biases nothing.
            if not (ends_bout and reason == NO_TOE_OFF):
                reasons[measure][reason] += count
    measured = {}
    for measure, counts in reasons.items():
        if counts.total() > max(1, _MOST_WITHHELD_SHARE * len(rows)):
            measured[measure] = _Measured(np.zeros(0), counts.most_common(1)[0][0])
        else:
            measured[measure] = _Measured(_values(rows, measure))
    return measured


def _pooled(
    sites: list[dict[str, _Measured]], measure: str, why_none: str = NO_STRIDES
) -> _Measured:
    """The strides of all the sites that can give the measure."""
    values = np.concatenate([np.zeros(0), *(site[measure].values for site in sites)])
    reasons = (site[measure].reason for site in sites)
    if len(values):
        return _Measured(values)
    return _Measured(values, next(filter(None, reasons), why_none))


def asymmetry(left: Array, right: Array, side_error: float) -> tuple[float, float]:
    """Left's median minus right's, and half the width of its 95 % interval.

    The interval is our own: Welch's, with each side's variance of the mean scaled to that of a
    median. `side_error` is the SD of an error that all of the strides share.
    """
    counts = np.array([len(left), len(right)])
    variances = _MEDIAN_ERROR**2 * np.array([left.var(ddof=1), right.var(ddof=1)]) / counts
    variance = variances.sum() + side_error**2
    # Welch and Satterthwaite's degrees of freedom.
    freedom = variance**2 / max((variances**2 / (counts - 1)).sum(), 1e-300)
    half_width = special.stdtrit(max(freedom, 1), _UPPER_QUANTILE) * np.sqrt(variance)
    return float(np.median(left) - np.median(right)), float(half_width)


def _why_no_asymmetry(
    measure: Measure, left: _Measured, right: _Measured, rows: list[StrideRow]
) -> str | None:
    if reason := left.reason or right.reason:
        return reason
    if any(row["side"] == NO_SIDE and Site(row["site"]).side for row in rows):
        return WRONG_SIDE
    if measure.column == "flight_time_s" and all(row["flight_from"] != BOTH_FEET for row in rows):
        return "the feet are not on one file's clock"
    if min(len(left.values), len(right.values)) < FEWEST_STRIDES:
        return f"a foot has fewer than {FEWEST_STRIDES} strides"
    if measure.asymmetry == "percent" and np.median(left.values) + np.median(right.values) <= 0:
        return "the mean of both feet is not positive"
    return None


def _left_against_right(
    measure: Measure, left: Array, right: Array, stride_s: float
) -> list[float]:
    """The estimate and its interval."""
    difference, half_width = asymmetry(left, right, measure.side_error(stride_s))
    total = float(np.median(left) + np.median(right))
    factor = 200 / total if measure.asymmetry == "percent" else 1
    return [round(factor * (difference + sign * half_width), 2) for sign in (0, -1, 1)]


def has_enough_strides(rows: list[StrideRow]) -> bool:
    """Of one site."""
    return len(_values(rows, "stride_time_s")) >= FEWEST_STRIDES


def site_medians(rows: list[StrideRow]) -> dict[str, float]:
    """Of one site's rows, by each measure that is not withheld there."""
    return _medians(_of_site(rows))


def _medians(site: dict[str, _Measured]) -> dict[str, float]:
    given = {column: values for column, (values, _) in site.items() if len(values)}
    return {column: round(float(np.median(values)), DECIMALS) for column, values in given.items()}


def recording_value(medians: Iterable[float]) -> float:
    """From the medians of the sites that count."""
    return round(float(np.mean(list(medians))), _MEAN_DECIMALS)


def summary_row(rows: list[StrideRow], why_none: str = NO_STRIDES) -> StrideSummary:
    """A site with few strides counts only for a measure that no other site gives."""
    by_site = list(group_by(rows, lambda row: row["site"]).values())
    sites = [(Site(strides[0]["site"]).side, _of_site(strides)) for strides in by_site]
    medians = [_medians(site) for _, site in sites]
    steady = list(compress(medians, map(has_enough_strides, by_site)))
    summary: StrideSummary = {"contacts": len(rows)}
    reasons = {}
    for column in MEASURES:
        if reason := _pooled([site for _, site in sites], column, why_none).reason:
            summary[column], reasons[column] = None, reason
        else:
            counting = steady if any(column in site for site in steady) else medians
            summary[column] = recording_value(site[column] for site in counting if column in site)
    feet = [[site for side, site in sites if side == wanted] for wanted in Side]
    for measure in (each for each in MEASURES.values() if each.asymmetry and all(feet)):
        left, right = (_pooled(foot, measure.column) for foot in feet)
        name = measure.asymmetry_column
        columns = (name, f"{name}_ci_low", f"{name}_ci_high")
        if reason := _why_no_asymmetry(measure, left, right, rows):
            summary |= dict.fromkeys(columns)
            # Where the measure itself is withheld, that says it all.
            reasons |= {} if measure.column in reasons else {name: reason}
        else:
            stride_s = float(np.median(_values(rows, "stride_time_s")))
            found = _left_against_right(measure, left.values, right.values, stride_s)
            summary |= dict(zip(columns, found, strict=True))
    return summary | {"withheld": withheld_text(reasons)}


def _why_none(understood: Understanding, sites: Iterable[str]) -> str:
    placements, activity = understood["placements"], understood["activity"]
    running_s, idle_s = duration(activity["running"]), duration(idle_spans(activity))
    if reason := next(filter(None, (why_withheld(placements[site]) for site in sites)), None):
        return reason
    if running_s >= _SHORTEST_RUN_S:
        return "the sensor shows no clear strides in this running"
    return _TOO_SHORT if running_s or idle_s < _SHORTEST_RUN_S else NO_STRIDES


def recording_summary(
    rows: list[StrideRow], understood: Understanding, sites: Iterable[str]
) -> StrideSummary:
    """`summary_row`, with the time spent running. `sites` are where the rows were looked for."""
    summary = summary_row(rows, _why_none(understood, sites))
    running_s = round(duration(understood["activity"]["running"]), 1)
    return {"contacts": len(rows), "running_s": running_s} | summary


def few_strides_warnings(rows: list[StrideRow]) -> list[str]:
    by_site = group_by(rows, lambda row: row["site"]).values()
    if not rows or any(map(has_enough_strides, by_site)):
        return []
    return [f"This run is too short to measure well: no foot has {FEWEST_STRIDES} whole strides."]
