"""Write the tutorials' files: simulated runners, each in two shoes, with a sensor on each foot.

Usage: python shoe_exports.py FOLDER [--speeds]. The simulator is private, and may change between releases.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

from strideflow._simulate.trial import Trial

RATE_HZ = 200
SHOES, SPEEDS_M_S = ("cushioned", "minimal"), (2.5, 3.0, 3.5)
#: The one trial that was not run.
MISSED = ("P07", "minimal", 3.5)
HEADER = (
    "time (s),acc x (m/s^2),acc y (m/s^2),acc z (m/s^2),gyr x (deg/s),gyr y (deg/s),gyr z (deg/s)"
)


def write_run(
    stem: Path, facts: dict[str, str], duration_s: float, rng: np.random.Generator
) -> None:
    """In the minimal shoe, runners land flatter and leave the ground sooner."""
    run = Trial.of(facts, duration_s, seed=0)
    if facts["visit"] == "minimal":
        run.gait.strike_deg -= rng.normal(6, 2)
        run.gait.duty -= rng.normal(0.015, 0.006)
    stem.parent.mkdir(parents=True, exist_ok=True)
    for site in ("left_foot", "right_foot"):
        table = np.column_stack([run.times(RATE_HZ), run.sensor(site, RATE_HZ).T])
        np.savetxt(f"{stem}_{site}.csv", table, "%.3f", ",", header=HEADER, comments="")


def runners(count: int) -> list[str]:
    return [f"P{number:02}" for number in range(1, count + 1)]


def main(folder: Path, at_speeds: bool) -> None:
    rng = np.random.default_rng(0)
    if not at_speeds:
        for runner, shoe in product(runners(10), SHOES):
            facts = {"runner": runner, "recording": runner + shoe, "visit": shoe}
            write_run(folder / runner / shoe, facts, 40, rng)
        return
    for runner, shoe, speed in product(runners(12), SHOES, SPEEDS_M_S):
        if (runner, shoe, speed) != MISSED:
            facts = {"runner": runner, "recording": f"{runner}{shoe}{speed}", "visit": shoe}
            write_run(
                folder / runner / f"{shoe}_{speed}", facts | {"speed_m_s": str(speed)}, 20, rng
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--speeds" in sys.argv[2:])
