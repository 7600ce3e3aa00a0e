"""The points of the accuracy curves, over visits and over the number of runners."""

import re

MOST_VISITS = 3


def curve_point(protocol: str) -> tuple[int, int] | None:
    """The number of runners and the percent of their data, if the protocol is a point of the curve."""
    found = re.fullmatch(r"holdout_runners_(\d+)_data_(\d+)", protocol)
    return (int(found[1]), int(found[2])) if found else None


def curve_sizes(runners: int, step: int, points: int | None) -> list[int]:
    """Cohort sizes for the accuracy curve, ending with the whole cohort."""
    smallest = step if runners > step else max(2, runners // 2)
    sizes = [*range(smallest, runners, step), runners]
    if points is None or len(sizes) <= points:
        return sizes
    from_end = (round(at * (len(sizes) - 1) / max(1, points - 1)) for at in range(points))
    return sorted({sizes[-1 - back] for back in from_end})
