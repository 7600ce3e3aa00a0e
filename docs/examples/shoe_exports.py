"""Write the tutorial's files: ten simulated runners, each in two shoes, with a sensor on each foot.

Usage: python shoe_exports.py FOLDER. The simulator is private, and may change between releases.
"""

import sys
from pathlib import Path

import numpy as np

from strideflow._simulate.trial import Trial

RATE_HZ, DURATION_S = 200, 40
HEADER = (
    "time (s),acc x (m/s^2),acc y (m/s^2),acc z (m/s^2),gyr x (deg/s),gyr y (deg/s),gyr z (deg/s)"
)


def simulated_run(runner: str, shoe: str, rng: np.random.Generator) -> Trial:
    """In the minimal shoe, runners land flatter and leave the ground sooner."""
    run = Trial.of(
        {"runner": runner, "recording": runner + shoe, "visit": shoe}, DURATION_S, seed=0
    )
    if shoe == "minimal":
        run.gait.strike_deg -= rng.normal(6, 2)
        run.gait.duty -= rng.normal(0.015, 0.006)
    return run


def main(folder: Path) -> None:
    rng = np.random.default_rng(0)
    for runner in (f"P{number:02}" for number in range(1, 11)):
        (folder / runner).mkdir(parents=True)
        for shoe in ("cushioned", "minimal"):
            run = simulated_run(runner, shoe, rng)
            for site in ("left_foot", "right_foot"):
                table = np.column_stack([run.times(RATE_HZ), run.sensor(site, RATE_HZ).T])
                path = folder / runner / f"{shoe}_{site}.csv"
                np.savetxt(path, table, "%.3f", ",", header=HEADER, comments="")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
