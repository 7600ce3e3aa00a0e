"""The splitters. Each takes a sample table and gives positions in it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from strideflow._core.grouping import groups
from strideflow._core.samples import UNSEEN_GROUP, Fold, SampleTable
from strideflow._core.types import Array

UNSEEN_RUNNER = "unseen_runner"
KNOWN_RUNNER = "known_runner"
RANDOM_WINDOW = "random_window"
HOLDOUT = "holdout"
_TOUCHING_S = 1e-5
_UNTESTED = -1


def clear_of(table: SampleTable, candidates: Array, others: Array) -> Array:
    """The candidates that share no instant of a recording with any of `others`."""
    both = np.concatenate([candidates, others])
    keep = np.ones(len(candidates), bool)
    for members in groups(table.recording[both]):
        asked = members[members < len(candidates)]
        rivals = both[members[members >= len(candidates)]]
        starts, ends = np.sort(table.start_s[rivals]), np.sort(table.end_s[rivals])
        begun = np.searchsorted(starts, table.end_s[both[asked]] - _TOUCHING_S)
        ended = np.searchsorted(ends, table.start_s[both[asked]] + _TOUCHING_S)
        keep[asked] = begun == ended
    return candidates[keep]


def by_runner(table: SampleTable, count: int, seed: int) -> Array:
    """A fold number per sample, with each label spread as evenly over the folds as it can be.

    It depends on recordings and not on windows, so all of a study's models share it.
    """
    rng = np.random.default_rng(seed)
    rows_by_runner, labels = groups(table.runner), table.label
    # For each runner, one label per recording.
    firsts = (
        rows[np.unique(table.recording[rows], return_index=True)[1]] for rows in rows_by_runner
    )
    labels_by_runner = [labels[rows] for rows in firsts]
    is_amount = labels.dtype.kind == "f"
    if is_amount:
        profiles = [(amounts.mean(),) for amounts in labels_by_runner]
    else:
        classes = np.unique(labels) if np.any(labels != table.runner) else labels[:0]
        profiles = [tuple((names[:, None] == classes).mean(axis=0)) for names in labels_by_runner]
    order = sorted(rng.permutation(len(rows_by_runner)), key=lambda runner: profiles[runner])
    folds = np.empty(len(labels), int)
    for at in range(0, len(order), count):
        numbers = rng.permutation(count) if is_amount else np.arange(count)
        for runner, number in zip(order[at : at + count], numbers, strict=False):
            folds[rows_by_runner[runner]] = number
    return folds


def dealt_runners(kinds: Sequence[Array], count: int, seed: int) -> list[Array]:
    """Runners in `count` parts, with each of the `kinds` of runner spread evenly over them."""
    rng = np.random.default_rng(seed)
    order = np.concatenate([rng.permutation(runners) for runners in kinds])
    return [order[first::count] for first in range(count)]


def by_time(table: SampleTable, count: int) -> Array:
    """A fold number per sample: which of its recording's consecutive blocks it is in."""
    folds = np.empty(len(table.recording), int)
    for rows in groups(table.recording):
        in_order = rows[np.argsort(table.start_s[rows])]
        folds[in_order] = np.arange(len(rows)) * count // len(rows)
    return folds


def _known_runner_blocks(table: SampleTable, count: int) -> Array:
    """Blocks of time, unless windows are so long that a block overlaps all of a runner's others.

    Such a runner's recordings take turns whole. A single one is tested in halves, without the
    windows that straddle its middle.
    """
    folds = by_time(table, count)
    for rows in groups(table.runner, table.label):
        blocks = [rows[members] for members in groups(folds[rows])]
        if all(len(clear_of(table, rows, block)) for block in blocks):
            continue
        recordings = np.unique(table.recording[rows], return_inverse=True)[1]
        if recordings.any():
            folds[rows] = recordings % count
            continue
        starts, ends = table.start_s[rows], table.end_s[rows]
        middle = (starts.min() + ends.max()) / 2
        halves = [ends <= middle + _TOUCHING_S, starts >= middle - _TOUCHING_S]
        if np.any(halves):
            folds[rows] = np.select(halves, [0, count - 1], _UNTESTED)
    return folds


def at_random(table: SampleTable, count: int, seed: int) -> Array:
    """A fold number per sample, drawn within each label."""
    shuffled = np.random.default_rng(seed).permutation(len(table.label))
    by_label = shuffled[np.argsort(table.label[shuffled], kind="stable")]
    folds = np.empty(len(shuffled), int)
    folds[by_label] = np.arange(len(shuffled)) % count
    return folds


def cross_validation(table: SampleTable, protocol: str, count: int, seed: int) -> Iterator[Fold]:
    """`random_window`, `known_runner`, `unseen_group`, or by runner for any other protocol."""
    if protocol == RANDOM_WINDOW:
        numbers = at_random(table, count, seed)
    elif protocol == KNOWN_RUNNER:
        numbers = _known_runner_blocks(table, count)
    elif protocol == UNSEEN_GROUP:
        numbers = np.unique(table.group, return_inverse=True)[1]
    else:
        numbers = by_runner(table, count, seed)
    for number in np.unique(numbers[numbers != _UNTESTED]).tolist():
        train, test = np.flatnonzero(numbers != number), np.flatnonzero(numbers == number)
        if protocol == KNOWN_RUNNER:
            train = clear_of(table, train, test)
        yield Fold(protocol, number + 1, train, test)


def inner_folds(table: SampleTable, protocol: str, count: int, seed: int) -> list[Fold]:
    """Folds within a training set, split the way its test set was; none if it cannot be split."""
    # A training set may hold a single group.
    folds = cross_validation(
        table, UNSEEN_RUNNER if protocol == UNSEEN_GROUP else protocol, count, seed
    )
    return [fold for fold in folds if len(np.unique(table.label[fold.train])) > 1]


def holdout(table: SampleTable) -> Fold:
    train, test = (np.flatnonzero(table.role == role) for role in ("train", "test"))
    return Fold(HOLDOUT, 1, train, test)


def with_tuning(table: SampleTable, fold: Fold, percent: int, seed: int) -> Fold:
    """Move a share of each test runner's samples to tuning, from the starts of their recordings."""
    tune = []
    rng = np.random.default_rng([seed, fold.number])
    for members in groups(table.runner[fold.test]):
        rows = fold.test[members]
        rank = np.empty(len(rows))
        # The runner's labels take turns, in random order.
        for label in groups(table.label[rows]):
            in_order = label[np.argsort(table.position[rows[label]], kind="stable")]
            rank[in_order] = np.arange(len(label)) + rng.random()
        size = max(1, round(len(rows) * percent / 100))
        tune.append(rows[np.argsort(rank, kind="stable")[:size]])
    moved = np.sort(np.concatenate(tune))
    return replace(fold, test=clear_of(table, fold.test, moved), tune=moved)
