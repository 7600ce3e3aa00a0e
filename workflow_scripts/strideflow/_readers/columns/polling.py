"""Find a sensor that was polled faster than it samples, so that its rows repeat.

The rule is our own.
"""

import numpy as np

from strideflow._core.body import MOTION
from strideflow._core.types import Array
from strideflow._readers.columns.groups import Signal

#: Fewer rows for each sample are a phone's odd hiccup.
_FEWEST_ROWS = 1.15
#: A still sensor repeats by chance. So only values count that lie this many smallest steps from both
#: neighbours, and so many of those are needed.
_MOVING_STEPS, _FEWEST_MOVING = 4, 30
_ROWS_TO_JUDGE = 2**16
#: Two clocks beat steadily against each other, and lost samples that a logger fills in do not. Between
#: these percentiles, so many samples take equally many rows, to within rounding or this share.
_MOST, _SAMPLES, _ROUNDING, _UNSTEADY = (10, 90), 20, 2, 0.1


def _run_starts(values: Array) -> Array:
    return np.flatnonzero(np.concatenate([[True], (values[:, 1:] != values[:, :-1]).any(axis=0)]))


def _rows_per_sample(values: Array) -> float | None:
    values = values[:, max(0, (values.shape[1] - _ROWS_TO_JUDGE) // 2) :][:, :_ROWS_TO_JUDGE]
    starts = _run_starts(values)
    if len(starts) * _FEWEST_ROWS > values.shape[1] or len(starts) < _FEWEST_MOVING:
        return None
    changes = np.abs(np.diff(values[:, starts]))
    is_large = changes.max(axis=0) > _MOVING_STEPS * changes[changes > 0].min()
    lengths = np.diff(starts)[1:][is_large[:-1] & is_large[1:]]
    if len(lengths) < _FEWEST_MOVING:
        return None
    lengths = lengths[lengths <= np.percentile(lengths, _MOST[1]) + 1]
    rows, totals = float(lengths.mean()), np.convolve(lengths, np.ones(_SAMPLES), "valid")
    is_steady = np.ptp(np.percentile(totals, _MOST)) <= max(_ROUNDING, _UNSTEADY * totals.mean())
    return rows if rows >= _FEWEST_ROWS and is_steady else None


def _fresh_rows(values: Array, rows_per_sample: float) -> Array:
    """Each new value, and in a long run of one value as many rows as the sensor would have given."""
    starts = _run_starts(values)
    lengths = np.diff(starts, append=values.shape[1])
    is_long = lengths > max(1.5 * rows_per_sample, np.ceil(rows_per_sample))
    counts = np.where(is_long, np.round(lengths / rows_per_sample), 1).astype(int)
    places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(starts, counts) + (places * np.repeat(lengths / counts, counts)).astype(int)


def drop_repeats(signal: Signal) -> None:
    """Leave only the rows that hold a new sample."""
    if signal.group.quantity not in MOTION:
        return
    present = np.isfinite(signal.values).all(axis=0)
    values = signal.values if present.all() else signal.values[:, present]
    if rows_per_sample := _rows_per_sample(values):
        repeated = np.delete(np.flatnonzero(present), _fresh_rows(values, rows_per_sample))
        signal.values[:, repeated] = np.nan
        signal.filler_rows += len(repeated)
        signal.rows_per_sample = rows_per_sample
