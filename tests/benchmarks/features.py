"""The pronation study's features, against TSFEL's own extraction. Run it on one core."""

import time
import warnings

import numpy as np
import tsfel
from measure import show, side_by_side

from strideflow._prepare.features import tsfel_features
from support import simulated_windows, trial

RATE_HZ = 100


def by_tsfel(windows):
    config = tsfel.get_features_by_domain()
    return [tsfel.calc_window_features(config, window.T, RATE_HZ, verbose=0) for window in windows]


def timed(extract, recordings):
    started = time.perf_counter()
    results = [extract(windows) for windows in recordings]
    return time.perf_counter() - started, results


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    runs = (trial(f"r{runner}", 60) for runner in range(6))
    recordings = [simulated_windows([("", run)], window_s=1.5, hop_s=1.5).load() for run in runs]
    (ours_s, ours), (theirs_s, theirs) = side_by_side(
        lambda: timed(lambda windows: tsfel_features(windows, RATE_HZ), recordings),
        lambda: timed(by_tsfel, recordings),
    )
    columns = [f"{channel}_{name}" for channel in range(6) for name in ours[0][1]]
    expected = np.array([table[columns].to_numpy(float)[0] for each in theirs for table in each])
    expected = np.nan_to_num(expected).astype("f4")
    found = np.concatenate([values for values, _ in ours]).reshape(expected.shape)
    difference = np.abs(found - expected) / np.maximum(np.abs(expected), 1e-12)
    show(f"Features of {len(found)} windows, and TSFEL's", f"{ours_s:.1f}, {theirs_s:.1f} s")
    show("  speed against TSFEL", f"{theirs_s / ours_s:.1f} x", "aim: 5")
    show("  largest relative difference", f"{difference.max():.1g}")
