"""Statistical parametric mapping of two groups' strides. Only this module uses spm1d (GPL-3)."""

import warnings

import numpy as np
import spm1d

from strideflow._evaluation.splits import groups
from strideflow._prepare.samples import Samples
from strideflow._types import Array, Row

SPM_COLUMNS = (
    "condition",
    "channel",
    "runners",
    "significant",
    "critical_t",
    "from_percent",
    "to_percent",
    "p",
)
_FEWEST_RUNNERS = 3


def spm_test(first: Array, second: Array, alpha: float) -> Row:
    """A two-tailed t-test along (runner, node) curves. Nodes without variance are masked."""
    varies = (np.ptp(first, axis=0) > 0) & (np.ptp(second, axis=0) > 0)
    if varies.sum() < 3:
        return {"critical_t": None, "clusters": []}
    # spm1d refuses such nodes even outside its region of interest, so they borrow a neighbour's values.
    source = np.flatnonzero(varies)[np.minimum(np.cumsum(varies) - varies, varies.sum() - 1)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        t = spm1d.stats.ttest2(
            first[:, source],
            second[:, source],
            equal_var=True,
            roi=None if varies.all() else varies,
        )
        inference = t.inference(alpha, two_tailed=True, interp=True)
    percent = 100 / (len(varies) - 1)
    clusters = [
        [*(round(percent * float(end), 2) for end in own.endpoints), float(own.P)]
        for own in inference.clusters
    ]
    return {"critical_t": float(inference.zstar), "clusters": clusters}


def compare_strides(samples: Samples, alpha: float) -> list[Row]:
    """Per condition and channel, on one mean curve per runner."""
    table, tests = samples.table, []
    names = np.unique(table["label"]).tolist()
    for members in groups(table["condition"]):
        own = samples.take(members)
        runners = groups(own.table["runner"], own.labels)
        # A sensor may be missing from some of a runner's recordings.
        stored = (np.ma.masked_invalid(own.load(rows).astype(float)) for rows in runners)
        means = np.array([values.mean(axis=0).filled(np.nan) for values in stored])
        labels = own.labels[[rows[0] for rows in runners]]
        for channel, curves in zip(samples.channels, means.swapaxes(0, 1), strict=True):
            sides = [curves[(labels == name) & np.isfinite(curves).all(axis=1)] for name in names]
            if min(map(len, sides)) >= _FEWEST_RUNNERS:
                bands = {
                    n: np.round([s.mean(axis=0), s.std(axis=0, ddof=1)], 3)
                    for n, s in zip(names, sides, strict=True)
                }
                facts = {
                    "condition": str(own.table["condition"][0]),
                    "channel": channel,
                    "runners": " and ".join(str(len(side)) for side in sides),
                    "groups": bands,
                }
                tests.append(facts | spm_test(sides[0], sides[1], alpha))
    return tests


def spm_rows(tests: list[Row]) -> list[Row]:
    """One row per significant phase, or one for a test without any."""
    return [
        dict(
            zip(
                SPM_COLUMNS,
                (
                    test["condition"],
                    test["channel"],
                    test["runners"],
                    bool(cluster),
                    test["critical_t"],
                    *cluster,
                ),
                strict=False,
            )
        )
        for test in tests
        for cluster in test["clusters"] or [[]]
    ]
