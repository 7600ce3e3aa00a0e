"""Set the steps that the sensors find against those of the plate."""

from typing import NamedTuple

import numpy as np

from strideflow._core.grouping import groups
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._gait.plate.lag import nearest
from strideflow._studies.force.step_finder import MATCH_S


class SensorCut(NamedTuple):
    #: The plate's steps that the sensors also find, and the same with the sensors' own times.
    by_plate: Samples
    by_sensors: Samples
    #: Those that the sensors find where the plate shows none.
    false: Samples


def matched_steps(found: Array, true: Array, watched_s: Array) -> tuple[Array, Array]:
    """For each true (contact, toe-off) the found one, or NaN; and the false ones.

    A found step is judged only within `watched_s`: the runner may run on beside the plate.
    """
    matches, is_spare = np.full(true.shape, np.nan), np.ones(len(found), bool)
    if len(found):
        partners = nearest(found.mean(axis=1), true.mean(axis=1))
        is_close = np.abs(found[partners] - true).max(axis=1) < MATCH_S
        matches[is_close] = found[partners[is_close]]
        is_spare[partners[is_close]] = False
    is_watched = np.searchsorted(watched_s.ravel(), found.mean(axis=1)) % 2 == 1
    return matches, found[is_spare & is_watched]


def false_step_columns(cut: SensorCut, rmse_bw: Array) -> dict[str, Array]:
    """Charge each false step, with its error, to its runner's nearest matched step.

    A runner without any matched step has no row to charge, and counts among the steps not found.
    """
    counts, squares = np.zeros(len(cut.by_plate), int), np.zeros(len(cut.by_plate))
    matched, false = cut.by_plate.table, cut.false.table
    for steps in groups(false.recording):
        rows = np.flatnonzero(matched.recording == false.recording[steps[0]])
        if not len(rows):
            rows = np.flatnonzero(matched.runner == false.runner[steps[0]])[:1]
        if len(rows):
            charged = rows[nearest(matched.start_s[rows], false.start_s[steps])]
            np.add.at(counts, charged, 1)
            np.add.at(squares, charged, rmse_bw[steps] ** 2)
    return {"false_steps": counts, "false_rmse_bw": np.sqrt(squares / np.maximum(counts, 1))}
