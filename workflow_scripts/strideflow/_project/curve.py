"""The points of the accuracy curve over the number of runners."""


def curve_sizes(runners: int, step: int, points: int | None) -> list[int]:
    """Cohort sizes for the accuracy curve, ending with the whole cohort."""
    sizes = [*range(step if runners > step else max(2, runners // 2), runners, step), runners]
    if points is None or len(sizes) <= points:
        return sizes
    return sorted(
        {sizes[-1 - round(i * (len(sizes) - 1) / max(1, points - 1))] for i in range(points)}
    )
