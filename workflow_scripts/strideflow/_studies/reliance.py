"""Count what a fitted classifier gets right without each part of its test samples.

A part is taken from another sample, as in Breiman's permutation importance (2001). Nothing is
trained again. Drawing the donors from each class in turn is our own: chance then stays chance.
"""

from collections.abc import Iterator

import numpy as np

from strideflow._core.grouping import groups
from strideflow._core.parts import Part
from strideflow._core.predictions import RelianceRow, ResultKey
from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.base import AnyModel

#: A recording's samples are much alike, so more would add only time.
_MOST_PER_RECORDING = 12
#: Hundreds of recordings give this many in all with fewer from each.
_ENOUGH, _FEWEST_PER_RECORDING = 2400, 3
_AT_ONCE = 96


def _spread_over_recordings(test: Samples) -> Samples:
    chosen, recordings = [], groups(test.table.recording)
    wanted = min(_MOST_PER_RECORDING, max(_FEWEST_PER_RECORDING, _ENOUGH // len(recordings)))
    for rows in recordings:
        count = min(len(rows), wanted)
        chosen.append(rows[np.arange(count) * len(rows) // count])
    return test.take(np.concatenate(chosen))


def _donors(pool: Samples, count: int, rng: np.random.Generator) -> Samples:
    by_class = groups(pool.labels)
    turns = np.resize(rng.permutation(len(by_class)), count)
    return pool.take(np.array([rng.choice(by_class[turn]) for turn in turns]))


def reliance_rows(
    model: AnyModel, train: Samples, test: Samples, key: ResultKey, rng: np.random.Generator
) -> Iterator[RelianceRow]:
    """Donors are test samples too, unless those lack a class."""
    assert model.spec.classes is not None
    samples = _spread_over_recordings(test)
    has_every_class = np.isin(train.labels, samples.labels).all()
    donors = _donors(samples if has_every_class else train, len(samples), rng)
    for some, their_donors in zip(samples.parts(_AT_ONCE), donors.parts(_AT_ONCE), strict=True):
        is_right = model.predict(some).argmax(axis=1) == some.labels
        is_right_without: dict[Part, Array] = {
            part: output.argmax(axis=1) == some.labels
            for part, output in model.without_each_part(some, their_donors)
        }
        for rows in groups(some.table.runner, some.labels):
            right = int(is_right[rows].sum())
            yield {
                **key.cells(),
                "runner": some.table.runner.item(rows[0]),
                "truth": model.spec.classes[some.labels[rows[0]]],
                "samples": len(rows),
                "lost": [
                    (*part, right - int(without[rows].sum()))
                    for part, without in is_right_without.items()
                ],
            }
