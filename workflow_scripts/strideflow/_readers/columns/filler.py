"""Find the rows in which a logger wrote something in place of a sample.

The signs of filler are our own.
"""

import numpy as np

from strideflow._core.types import Array

_CODES = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999], np.float32)
#: A code lies further than this share of the signal's range outside that range.
_OUTSIDE_SHARE = 0.25
_FEWEST_UNIFORM, _MOST_CODES = 3, 20
#: A held value lasts this many rows, and this many times as long as nine in ten repeats do.
#: Phones often stall for fewer, which is not worth splitting a recording.
_FEWEST_HELD, _LONGER_THAN_USUAL = 16, 3
#: A gyroscope may round a still foot to zero for a moment.
_FEWEST_HELD_GYROSCOPE = 25
#: Beside a held value, this many others span over this share of the signal's range, and over this
#: many of its smallest steps. Beside a coarse sensor at rest they do not.
_NEIGHBOURS, _MOVING_SHARE, _MOVING_STEPS = 10, 0.02, 4
#: The SD of acceleration above which a sensor must be turning too.
_MOVING_M_S2 = 1.0
#: So many zeros are filler if the plate otherwise reads under this, but not zero, this often.
_FEWEST_ZEROS_OF_FORCE, _NOISE_N, _FLIGHT_SHARE = 500, 20, 0.15


def coded_rows(values: Array) -> Array:
    """Rows with a code such as -9999, which no neighbouring value makes believable."""
    found = np.zeros(values.shape[1], bool)
    highest, lowest = np.fmax.reduce(values, None), np.fmin.reduce(values, None)
    if not (highest >= _CODES[0] or lowest <= -_CODES[0]):
        return found
    is_code = np.isin(np.abs(values), _CODES)
    others = values[~is_code & np.isfinite(values)] if is_code.any() else values[:0]
    if not others.size:
        return found | is_code.any(axis=0)
    margin = _OUTSIDE_SHARE * np.ptp(others)
    is_outside = (values < others.min() - margin) | (values > others.max() + margin)
    is_throughout = is_code.all(axis=0) & (len(values) > 1)
    return (is_code & is_outside).any(axis=0) | is_throughout


def uniform_rows(values: Array) -> Array:
    """Rows with one value on every axis, such as -1, which no axis reads alone. Clipping does."""
    found = (values[0] == values[1]) & (values[0] == values[2]) & (values[0] != 0)
    kinds, counts = np.unique(values[0, found], return_counts=True)
    codes = [
        kind
        for kind, count in zip(kinds[:_MOST_CODES], counts, strict=False)
        if _FEWEST_UNIFORM <= count < len(found) and np.count_nonzero(values == kind) < 4 * count
    ]
    return found & np.isin(values[0], codes)


def _held_runs(values: Array, fewest: int) -> list[slice]:
    """Runs of equal rows amid movement."""
    repeats = (values[:, 1:] == values[:, :-1]).all(axis=0)
    if np.count_nonzero(repeats) < fewest - 1:
        return []
    starts = np.flatnonzero(np.concatenate([[True], ~repeats]))
    lengths, distinct = np.diff(starts, append=values.shape[1]), values[:, starts]
    steps = np.abs(np.diff(distinct))
    if not (steps > 0).any():
        return []
    lowest, highest = np.nanmin(distinct, axis=1), np.nanmax(distinct, axis=1)
    moving = max(_MOVING_SHARE * (highest - lowest).max(), _MOVING_STEPS * steps[steps > 0].min())
    runs = []
    # A slow sensor that is logged at a fast rate repeats every value.
    usual = round(np.percentile(lengths, 90))
    for run in np.flatnonzero(lengths >= max(fewest, _LONGER_THAN_USUAL * usual)):
        start, stop = starts[run], starts[run] + lengths[run]
        is_clipped = np.all((distinct[:, run] == lowest) | (distinct[:, run] == highest))
        around = values[:, max(0, start - _NEIGHBOURS * usual) : stop + _NEIGHBOURS * usual]
        span = np.nanmax(around, axis=1) - np.nanmin(around, axis=1)
        if span.max() > moving and not is_clipped:
            runs.append(slice(start, stop))
    return runs


def _mask(runs: list[slice], length: int) -> Array:
    found = np.zeros(length, bool)
    for run in runs:
        found[run] = True
    return found


def _zeros(values: Array, only_edges: bool) -> Array:
    is_zero = np.count_nonzero(values, axis=0) == 0
    live = np.flatnonzero(~is_zero & np.isfinite(values[0]))
    # A sensor that reads nothing else is dead, which the quality checks say.
    if not len(live):
        is_zero[:] = False
    elif only_edges:
        is_zero[live[0] : live[-1]] = False
    return is_zero


def without_runs_of_zeros(column: Array) -> Array:
    """With NaN in their place, for a file that says that zero means missing."""
    edges = np.flatnonzero(np.diff(column == 0, prepend=False, append=False)).reshape(-1, 2)
    runs = [slice(*run) for run in edges if run[1] - run[0] >= _FEWEST_UNIFORM]
    return np.where(_mask(runs, len(column)), np.nan, column)


def accelerometer_filler(values: Array, has_gravity: bool) -> Array:
    """With gravity, no working sensor reads exactly zero on every axis."""
    held = _mask(_held_runs(values, _FEWEST_HELD), values.shape[1])
    return held | _zeros(values, only_edges=not has_gravity)


def gyroscope_filler(values: Array, acc_m_s2: Array | None) -> Array:
    """`acc_m_s2` is the same sensor's, row for row, with NaN in place of its own filler."""
    length = values.shape[1]
    if acc_m_s2 is None:
        return _mask(_held_runs(values, _FEWEST_HELD_GYROSCOPE), length) | _zeros(values, True)
    runs = [
        run
        for run in _held_runs(values, _FEWEST_HELD)
        if np.isnan(acc_m_s2[0, run]).any()
        or (
            run.stop - run.start >= _FEWEST_HELD_GYROSCOPE
            and acc_m_s2[:, run].std(axis=1).max() > _MOVING_M_S2
        )
    ]
    return _mask(runs, length) | (np.isnan(acc_m_s2[0]) & _zeros(values, False))


def force_filler(force_n: Array, unloaded_n: float) -> Array:
    """A plate without load may well read one value, unless it is noisy whenever else it has none."""
    held = _mask(_held_runs(force_n[None], _FEWEST_HELD), len(force_n))
    is_loaded, is_zero = np.abs(force_n) > unloaded_n, force_n == 0
    quiet = np.count_nonzero(np.abs(force_n[~is_zero]) < _NOISE_N)
    is_noisy = quiet > _FLIGHT_SHARE * np.sum(~is_zero)
    if is_noisy and is_zero.any():
        edges = np.flatnonzero(np.diff(is_zero, prepend=False, append=False)).reshape(-1, 2)
        long_runs = [slice(*run) for run in edges if run[1] - run[0] >= _FEWEST_ZEROS_OF_FORCE]
        return (held & is_loaded) | _mask(long_runs, len(force_n))
    return held & is_loaded
