"""The scores that separate "same runner" from "another", and how often they err.

Each is where both kinds of error are equally common. Setting them by parts of the runners is our own.
"""

from dataclasses import dataclass
from typing import NotRequired

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.grouping import groups
from strideflow._core.samples import SampleTable
from strideflow._core.types import Array
from strideflow._evaluation.metrics import equal_error
from strideflow._evaluation.splits import by_time

#: Two parts, each with a runner to claim and another to be claimed.
_FEWEST_WITH_TWO_RECORDINGS = 4


class Thresholds(TypedDict):
    #: Separates one runner from another, with `eer` as its equal error rate.
    verify: float
    eer: float
    #: Separates a runner from the best of all the others.
    unknown: float
    #: Whether they come from comparing different recordings of the same runners.
    across_recordings: NotRequired[bool]
    #: Each runner's error rates, at the thresholds that the other parts would set.
    errors: NotRequired[dict[str, Array]]


def choose_claims(table: SampleTable) -> tuple[Array, bool]:
    """Which samples play claims, and whether they come from other recordings than the rest.

    They are each runner's `test` recordings, or else their last one if they have several. If too
    few runners have either, they are the second half of every recording.
    """
    is_claim = table.role == "test"
    for rows in groups(table.runner):
        names = table.recording[rows]
        if len(set(names)) > 1 and not is_claim[rows].any():
            is_claim[rows] = names == names[-1]
    if len(set(table.runner[is_claim])) >= _FEWEST_WITH_TWO_RECORDINGS:
        return is_claim, True
    return by_time(table, 2) == 1, False


@dataclass
class Comparisons:
    """The claims of some runners, scored by a model of all the others."""

    claims: SampleTable
    #: These three are (claim, reference).
    scores: Array
    is_same: Array
    #: Another runner of this part, and so equally unknown to the model.
    is_stranger: Array


def _best_other(scores: Array, is_same: Array) -> Array:
    """The best match that a runner would get if they were not enrolled."""
    return np.where(is_same, -np.inf, scores).max(axis=-1)


def _equal_error_thresholds(parts: list[Comparisons]) -> Thresholds:
    same = np.concatenate([part.scores[part.is_same] for part in parts])
    other = np.concatenate([part.scores[part.is_stranger] for part in parts])
    closest = np.concatenate([_best_other(part.scores, part.is_same) for part in parts])
    rate, threshold = equal_error(same, other)
    return {"verify": threshold, "eer": rate, "unknown": equal_error(same, closest)[1]}


def _errors_by_runner(part: Comparisons, thresholds: Thresholds) -> list[dict[str, float]]:
    """Verification's errors per window; those of "unknown" per run, as `predict` decides."""
    result = []
    for rows in groups(part.claims.runner):
        accepted = part.scores[rows] >= thresholds["verify"]
        runs = [part.scores[rows[at]].mean(axis=0) for at in groups(part.claims.recording[rows])]
        unenrolled = _best_other(np.array(runs), part.is_same[rows[0]])
        result.append(
            {
                "false_accept_rate": accepted[part.is_stranger[rows]].mean(),
                "false_reject_rate": 1 - accepted[part.is_same[rows]].mean(),
                "false_unknown_rate": np.mean(np.max(runs, axis=1) < thresholds["unknown"]),
                "false_known_rate": np.mean(unenrolled >= thresholds["unknown"]),
            }
        )
    return result


def thresholds_of(parts: list[Comparisons], across_recordings: bool) -> Thresholds:
    """Two halves of one recording are far more alike than two runs, so they give no error rates."""
    fitted = _equal_error_thresholds(parts)
    fitted["across_recordings"] = across_recordings
    if across_recordings:
        runners = []
        for at, part in enumerate(parts):
            by_others = _equal_error_thresholds(parts[:at] + parts[at + 1 :])
            runners += _errors_by_runner(part, by_others)
        fitted["errors"] = {name: np.array([each[name] for each in runners]) for name in runners[0]}
    return fitted
