"""One answer for a whole recording or runner, from the mean over its samples, as `predict` gives."""

from collections.abc import Callable, Hashable
from typing import cast

from strideflow._core.grouping import group_by
from strideflow._core.predictions import PredictionRow, column

_SCORE_PREFIXES = ("p_", "score_")


def _decided(rows: list[PredictionRow]) -> PredictionRow:
    first = rows[0]
    scores = {
        name.partition("_")[2]: float(column(rows, name).mean())
        for name in first
        if name.startswith(_SCORE_PREFIXES)
    }
    kept = {"fold": first["fold"], "runner": first["runner"], "truth": first["truth"]}
    shares = {f"p_{name}": score for name, score in scores.items()}
    return cast(PredictionRow, kept | shares | {"prediction": max(scores, key=scores.__getitem__)})


def _per(
    rows: list[PredictionRow], unit: Callable[[PredictionRow], Hashable]
) -> list[PredictionRow]:
    """Nothing, if a unit has several true classes. Each fold decides by itself."""
    units = group_by(rows, lambda row: (row["fold"], unit(row))).values()
    if any(len({row["truth"] for row in members}) > 1 for members in units):
        return []
    return list(map(_decided, units))


def decisions(rows: list[PredictionRow]) -> dict[str, list[PredictionRow]]:
    """By unit, for classes."""
    if not isinstance(rows[0]["truth"], str):
        return {}
    by_unit = {
        "recording": _per(rows, lambda row: row["recording"]),
        "runner": _per(rows, lambda row: row["runner"]),
    }
    return {unit: decided for unit, decided in by_unit.items() if decided}
