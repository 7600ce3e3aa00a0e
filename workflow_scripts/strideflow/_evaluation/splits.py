"""The splitters. Each takes a sample table and gives positions in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from strideflow._prepare.samples import Table
from strideflow._types import Array

ROLES = ("train", "validation", "tune", "test")
_TOUCHING_S = 1e-5


def _none() -> Array:
    return np.zeros(0, int)


@dataclass
class Fold:
    protocol: str
    number: int
    train: Array
    test: Array
    validation: Array = field(default_factory=_none)
    #: A new runner's samples that a model may see: for fine-tuning, or as references.
    tune: Array = field(default_factory=_none)
    #: Whether models with no use for validation samples may train on them.
    may_train_on_validation: bool = True


def groups(*columns: Array) -> list[Array]:
    """The positions of each distinct combination of values, in sorted order."""
    codes = np.zeros(len(columns[0]), int)
    for column in columns:
        values, inverse = np.unique(column, return_inverse=True)
        codes = codes * len(values) + inverse
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(order) else []


def clear_of(table: Table, candidates: Array, others: Array) -> Array:
    """The candidates that share no instant of a recording with any of `others`."""
    both = np.concatenate([candidates, others])
    keep = np.ones(len(candidates), bool)
    for members in groups(table["recording"][both]):
        own, theirs = members[members < len(candidates)], both[members[members >= len(candidates)]]
        starts, ends = np.sort(table["start_s"][theirs]), np.sort(table["end_s"][theirs])
        begun = np.searchsorted(starts, table["end_s"][both[own]] - _TOUCHING_S)
        ended = np.searchsorted(ends, table["start_s"][both[own]] + _TOUCHING_S)
        keep[own] = begun == ended
    return candidates[keep]


def by_runner(table: Table, count: int, seed: int) -> Array:
    """A fold number per sample, with each label spread as evenly over the folds as it can be.

    It depends on recordings and not on windows, so all of a study's models share it.
    """
    rng = np.random.default_rng(seed)
    runners, labels = groups(table["runner"]), table["label"]
    firsts = [own[np.unique(table["recording"][own], return_index=True)[1]] for own in runners]
    is_amount = labels.dtype.kind == "f"
    if is_amount:
        profiles = [(labels[own].mean(),) for own in firsts]
    else:
        classes = np.unique(labels) if np.any(labels != table["runner"]) else labels[:0]
        profiles = [tuple((labels[own, None] == classes).mean(axis=0)) for own in firsts]
    order = sorted(rng.permutation(len(runners)), key=lambda runner: profiles[runner])
    folds = np.empty(len(labels), int)
    for at in range(0, len(order), count):
        numbers = rng.permutation(count) if is_amount else np.arange(count)
        for runner, number in zip(order[at : at + count], numbers, strict=False):
            folds[runners[runner]] = number
    return folds


def by_time(table: Table, count: int) -> Array:
    """A fold number per sample: which of its recording's consecutive blocks it is in."""
    folds = np.empty(len(table["recording"]), int)
    for own in groups(table["recording"]):
        folds[own[np.argsort(table["start_s"][own])]] = np.arange(len(own)) * count // len(own)
    return folds


def at_random(table: Table, count: int, seed: int) -> Array:
    """A fold number per sample, drawn within each label."""
    shuffled = np.random.default_rng(seed).permutation(len(table["label"]))
    folds = np.empty(len(shuffled), int)
    folds[shuffled[np.argsort(table["label"][shuffled], kind="stable")]] = (
        np.arange(len(shuffled)) % count
    )
    return folds


def cross_validation(table: Table, protocol: str, count: int, seed: int) -> Iterator[Fold]:
    """`random_window`, `known_runner`, or by runner for any other protocol."""
    if protocol == "random_window":
        numbers = at_random(table, count, seed)
    elif protocol == "known_runner":
        numbers = by_time(table, count)
    else:
        numbers = by_runner(table, count, seed)
    for number in np.unique(numbers).tolist():
        train, test = np.flatnonzero(numbers != number), np.flatnonzero(numbers == number)
        yield Fold(
            protocol,
            number + 1,
            clear_of(table, train, test) if protocol == "known_runner" else train,
            test,
        )


def inner_folds(table: Table, protocol: str, count: int, seed: int) -> list[Fold]:
    """Folds within a training set, split the way its test set was; none if it cannot be split."""
    usable = (f for f in cross_validation(table, protocol, count, seed) if len(f.train))
    return [fold for fold in usable if len(np.unique(table["label"][fold.train])) > 1]


def holdout(table: Table) -> Fold:
    train, test = (np.flatnonzero(table["role"] == role) for role in ("train", "test"))
    return Fold("holdout", 1, train, test)


def with_validation(table: Table, fold: Fold, percent: float, seed: int) -> Fold:
    """Set aside the end of one recording per runner and label, or random windows where the test is."""
    rng = np.random.default_rng([seed, fold.number])
    if fold.protocol == "random_window":
        drawn = rng.choice(
            fold.train, max(1, round(len(fold.train) * percent / 100)), replace=False
        )
        fold.train, fold.validation = np.setdiff1d(fold.train, drawn), np.sort(drawn)
        return fold
    blocks = [_none()]
    for members in groups(table["runner"][fold.train], table["label"][fold.train]):
        own = fold.train[members]
        recordings = groups(table["recording"][own])
        chosen = own[recordings[rng.integers(len(recordings))]]
        size = min(max(1, round(len(own) * percent / 100)), len(chosen) // 2)
        block = chosen[len(chosen) - size :]
        if 2 * len(clear_of(table, own, block)) >= len(own):
            blocks.append(block)
    fold.validation = np.sort(np.concatenate(blocks))
    fold.train = clear_of(table, fold.train, fold.validation)
    return fold


def fine_tuning(table: Table, fold: Fold, percent: int, seed: int) -> Fold:
    """Move a share of each test runner's samples to tuning, from the starts of their recordings."""
    tune = []
    rng = np.random.default_rng([seed, fold.number])
    for members in groups(table["runner"][fold.test]):
        own = fold.test[members]
        rank = np.empty(len(own))
        # The runner's labels take turns, in random order.
        for label in groups(table["label"][own]):
            in_order = label[np.argsort(table["position"][own[label]], kind="stable")]
            rank[in_order] = np.arange(len(label)) + rng.random()
        tune.append(own[np.argsort(rank, kind="stable")[: max(1, round(len(own) * percent / 100))]])
    moved = np.sort(np.concatenate(tune))
    test = clear_of(table, fold.test, moved)
    return Fold(f"fine_tuned_{percent}", fold.number, fold.train, test, fold.validation, moved)
