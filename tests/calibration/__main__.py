"""Write the calibration table, print it as in docs/appendix.md, and fail if a row misses.

Usage: python -m calibration FILE.csv [MODULE ...], with tests/ on the path.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from calibration import (
    claims,
    conditions,
    designs,
    forces,
    groups,
    identities,
    predictions,
    repeats,
    strides,
    studies,
)
from calibration.harness import Experiment, misses
from strideflow._core.files import write_csv

COHORTS = 400
#: The slowest come first, so that the processes finish together.
MODULES = (
    *(studies, conditions, designs, groups, identities),
    *(forces, claims, predictions, repeats, strides),
)


def _runners(setting):
    sizes = [int(word) for word in setting.split() if word.isdigit()]
    return len(sizes), sum(sizes), -sizes[0]


def markdown(rows):
    """Percentages, with one line per check and one column per cohort."""
    settings = sorted({row["setting"] for row in rows}, key=_runners)
    observed = {
        (row["check"], row["nominal"], row["setting"]): f"{100 * row['observed']:.1f}"
        for row in rows
    }
    lines = [["Check", "Nominal", *(name.removesuffix(" runners") for name in settings)]]
    lines.append(["---"] * len(lines[0]))
    for check, nominal in dict.fromkeys((row["check"], row["nominal"]) for row in rows):
        cells = [observed.get((check, nominal, setting), "") for setting in settings]
        lines.append([check, f"{100 * nominal:g}", *cells])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def main(path, *names):
    wanted = [each for each in MODULES if not names or each.__name__.rpartition(".")[2] in names]
    experiments = [experiment for module in wanted for experiment in module.EXPERIMENTS]
    rows = []
    with ProcessPoolExecutor() as pool:
        for done, found in enumerate(
            pool.map(partial(Experiment.run, cohorts=COHORTS), experiments)
        ):
            rows += found
            print(f"{done + 1} of {len(experiments)} experiments", end="\r", file=sys.stderr)
    rows.sort(key=lambda row: row["check"])
    write_csv(path, rows)
    print(markdown(rows))
    missed = [row for row in rows if misses(row)]
    print(f"\n{len(rows)} rows of simulated cohorts in {path}; {len(missed)} missed.")
    for row in missed:
        print("Missed:", row)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
