"""Set training samples aside, for a network to choose its epoch on.

A validation window costs every training window that overlaps it. So the source depends on how
long the windows are beside their recordings.

The order in which runners, recordings and blocks of time are preferred is our own.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from strideflow._core.grouping import groups
from strideflow._core.samples import Fold, SampleTable, no_samples
from strideflow._core.types import Array
from strideflow._evaluation.splits import RANDOM_WINDOW, clear_of

#: Of a recording's windows, or a class's. A larger `percent` raises it.
_MOST_LOST = 0.25
#: A source that gives less than this share of what was asked for is passed over.
_ENOUGH = 0.5


def _in_turns(table: SampleTable, rows: Array, rng: np.random.Generator) -> list[Array]:
    """Each recording's rows. Labels take turns, as do their runners, and each runner's recordings.

    Runners start at different recordings, so that no speed or visit always comes first.
    """
    ranked, place = [], int(rng.integers(len(rows)))
    by_label = groups(table.label[rows])
    for label_at in rng.permutation(len(by_label)):
        of_label = rows[by_label[label_at]]
        by_runner = groups(table.runner[of_label])
        for runner_turn, runner_at in enumerate(rng.permutation(len(by_runner))):
            of_runner = of_label[by_runner[runner_at]]
            recordings = sorted(groups(table.recording[of_runner]), key=min)
            place += 1
            for turn in range(len(recordings)):
                members = recordings[(place + turn) % len(recordings)]
                ranked.append(((turn, runner_turn), of_runner[members]))
    return [recording for _, recording in sorted(ranked, key=lambda entry: entry[0])]


def _alike(rows: Array, recording: Array, *columns: Array) -> int:
    """How many of `rows` agree with the recording in all those columns."""
    return int(np.all([cells[rows] == cells[recording[0]] for cells in columns], axis=0).sum())


def _ends(table: SampleTable, rows: Array, turns: list[Array], share: float) -> Iterator[Array]:
    """The last windows of each recording, as far as it can spare them and their overlap."""
    for recording in turns:
        overlapping = len(recording) - 1 - len(clear_of(table, recording, recording[-1:]))
        spare = int(max(_MOST_LOST, share) * len(recording)) - overlapping
        wanted = max(1, round(share * _alike(rows, recording, table.runner, table.label)))
        if spare > 0:
            yield recording[-min(spare, wanted) :]


def _whole(table: SampleTable, rows: Array, turns: list[Array], share: float) -> Iterator[Array]:
    """Recordings of a class that can spare them, or whose runner keeps as much again in it."""
    taken = no_samples()
    for recording in turns:
        with_it = np.concatenate([taken, recording])
        lost_shares = [
            _alike(with_it, recording, *columns) / _alike(rows, recording, *columns)
            for columns in ([table.label], [table.label, table.runner])
        ]
        is_affordable = len(with_it) <= max(_MOST_LOST, share) * len(rows)
        if is_affordable and (lost_shares[0] <= _MOST_LOST or lost_shares[1] <= 0.5):
            taken = with_it
            yield recording


def _until(blocks: Iterator[Array], wanted: int) -> Array:
    taken = no_samples()
    for block in blocks:
        if len(taken) + len(block) / 2 > wanted and len(taken):
            break
        taken = np.concatenate([taken, block])
    return np.sort(taken)


def with_validation(table: SampleTable, fold: Fold, percent: float, seed: int) -> Fold:
    """The fold as it is, if nothing can be spared. Random test windows get random validation."""
    if not len(fold.train):
        return fold
    rng, share = np.random.default_rng([seed, fold.number]), percent / 100
    wanted = max(1, round(len(fold.train) * share))

    def divided(train: Array, validation: Array, source: str) -> Fold:
        is_left = np.isin(fold.train, train)
        return replace(
            fold,
            train=train,
            validation=validation,
            validation_from=source,
            set_aside=len(fold.train) - len(train),
            least_left=min(float(is_left[at].mean()) for at in groups(table.label[fold.train])),
        )

    if fold.protocol == RANDOM_WINDOW:
        drawn = np.sort(rng.choice(fold.train, wanted, replace=False))
        return divided(np.setdiff1d(fold.train, drawn), drawn, "random training windows")
    turns = _in_turns(table, fold.train, rng)
    ways = {"the ends of training recordings": _ends, "whole training recordings": _whole}
    for source, blocks in ways.items():
        validation = _until(blocks(table, fold.train, turns, share), wanted)
        if len(validation) >= _ENOUGH * wanted:
            return divided(clear_of(table, fold.train, validation), validation, source)
    return fold
