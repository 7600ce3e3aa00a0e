"""The interval of a left-right asymmetry. A cohort's sizes stand for strides per foot here."""

from calibration.harness import Interval, experiments
from strideflow._gait.measures.asymmetry import asymmetry

STRIDE_SD_S, SIDE_ERROR_S = 0.008, 0.005


def asymmetries(sizes, rng):
    for kind, side_error in (("angles and peaks", 0), ("stance times", SIDE_ERROR_S)):
        left = rng.normal(rng.normal(0, side_error), STRIDE_SD_S, sizes[0])
        right = rng.normal(0, 2 * STRIDE_SD_S, sizes[1])
        difference, reach = asymmetry(left, right, side_error)
        name = f"asymmetry of {kind}, per so many strides"
        yield Interval(f"coverage: {name}", difference, difference - reach, difference + reach, 0)


EXPERIMENTS = experiments(asymmetries, ((6, 6), (15, 15), (6, 14)))
