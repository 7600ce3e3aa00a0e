"""A recording's stride measures: their medians, and left against right."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy import special

from strideflow._core.body import Side
from strideflow._core.grouping import group_by
from strideflow._core.types import Array
from strideflow._gait.measures.columns import (
    BOTH_FEET,
    MEASURES,
    SIDED,
    STANCE,
    StrideRow,
    StrideSummary,
    asymmetry_column,
    withheld_reasons,
    withheld_text,
)

#: Strides are not withheld at random: the hardest clip. With more gone, the rest would mislead.
_MOST_WITHHELD_SHARE = 0.1
_FEWEST_FOR_ASYMMETRY = 5
#: The SD of the error in left minus right stance time that no number of strides averages out.
#: Measured against the force plate of rbds (Fukuchi et al. 2017) by tests/benchmarks/gait.py.
_SIDE_ERROR_S = 0.005
#: The standard error of a median over that of a mean, for normal values.
_MEDIAN_ERROR = 1.2533


class _Measured(NamedTuple):
    values: Array
    #: Why there are no values, if they are withheld.
    reason: str | None = None


def _values(rows: list[StrideRow], measure: str) -> Array:
    values = np.array([row.get(measure) for row in rows], float)
    return values[np.isfinite(values)]


def _of_site(rows: list[StrideRow]) -> dict[str, _Measured]:
    reasons: dict[str, Counter[str]] = {measure: Counter() for measure in MEASURES}
    for text, count in Counter(row["withheld"] for row in rows).items():
        for measure, reason in withheld_reasons(text).items():
            reasons[measure][reason] += count
    measured = {}
    for measure, counts in reasons.items():
        # The last contact of a short run may lack its toe-off, which biases nothing.
        if counts.total() > max(1, _MOST_WITHHELD_SHARE * len(rows)):
            measured[measure] = _Measured(np.zeros(0), counts.most_common(1)[0][0])
        else:
            measured[measure] = _Measured(_values(rows, measure))
    return measured


def _pooled(sites: list[dict[str, _Measured]], measure: str) -> _Measured:
    """Over the sites that can give the measure."""
    values = np.concatenate([np.zeros(0), *(site[measure].values for site in sites)])
    reasons = (site[measure].reason for site in sites)
    if len(values):
        return _Measured(values)
    return _Measured(values, next(filter(None, reasons), "no running strides were found"))


def asymmetry(left: Array, right: Array, side_error: float) -> tuple[float, float]:
    """Left's median minus right's, and half the width of its 95 % interval.

    `side_error` is the SD of an error that all of the strides share.
    """
    counts = np.array([len(left), len(right)])
    variances = _MEDIAN_ERROR**2 * np.array([left.var(ddof=1), right.var(ddof=1)]) / counts
    variance = variances.sum() + side_error**2
    # Welch and Satterthwaite's degrees of freedom.
    freedom = variance**2 / max((variances**2 / (counts - 1)).sum(), 1e-300)
    half_width = special.stdtrit(max(freedom, 1), 0.975) * np.sqrt(variance)
    return float(np.median(left) - np.median(right)), float(half_width)


def _obstacle(measure: str, left: _Measured, right: _Measured, rows: list[StrideRow]) -> str | None:
    if reason := left.reason or right.reason:
        return reason
    if measure == "flight_time_s" and all(row["flight_from"] != BOTH_FEET for row in rows):
        return "the feet are not on one file's clock"
    if min(len(left.values), len(right.values)) < _FEWEST_FOR_ASYMMETRY:
        return f"a foot has fewer than {_FEWEST_FOR_ASYMMETRY} strides"
    if not measure.endswith("_deg") and np.median(left.values) + np.median(right.values) <= 0:
        return "the mean of both feet is not positive"
    return None


def _left_against_right(measure: str, left: Array, right: Array, stride_s: float) -> list[float]:
    """The estimate and its interval."""
    side_error = 0.0
    if measure in STANCE:
        side_error = _SIDE_ERROR_S / stride_s if measure == "duty_factor" else _SIDE_ERROR_S
    difference, half_width = asymmetry(left, right, side_error)
    factor = 1 if measure.endswith("_deg") else 200 / float(np.median(left) + np.median(right))
    return [round(factor * (difference + sign * half_width), 2) for sign in (0, -1, 1)]


def summary_row(rows: list[StrideRow]) -> StrideSummary:
    by_site = group_by(rows, lambda row: row["site"]).values()
    sites = [(strides[0]["side"], _of_site(strides)) for strides in by_site]
    summary: StrideSummary = {"contacts": len(rows)}
    reasons = {}
    for measure in MEASURES:
        values, reason = _pooled([site for _, site in sites], measure)
        summary[measure] = None if reason else round(float(np.median(values)), 4)
        if reason:
            reasons[measure] = reason
    feet = [[site for side, site in sites if side == wanted] for wanted in Side]
    for measure in SIDED if all(feet) else ():
        left, right = (_pooled(foot, measure) for foot in feet)
        name = asymmetry_column(measure)
        columns = (name, f"{name}_ci_low", f"{name}_ci_high")
        if reason := _obstacle(measure, left, right, rows):
            summary |= dict.fromkeys(columns)
            # Where the measure itself is withheld, that says it all.
            reasons |= {} if measure in reasons else {name: reason}
        else:
            stride_s = float(np.median(_values(rows, "stride_time_s")))
            found = _left_against_right(measure, left.values, right.values, stride_s)
            summary |= dict(zip(columns, found, strict=True))
    return summary | {"withheld": withheld_text(reasons)}
