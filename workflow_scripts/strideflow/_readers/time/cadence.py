"""How many rows a movement takes to repeat, which tells the rates that cannot be right.

The limits are our own.
"""

from typing import NamedTuple

import numpy as np

from strideflow._core.body import Quantity
from strideflow._core.types import Array
from strideflow._readers.columns.groups import Signal
from strideflow._readers.plausibility import is_hard

#: From past a sprinter's to a slow walk's. An accelerometer may repeat with each step.
_STRIDE_S, _STEP_OR_STRIDE_S = (0.34, 2.0), (0.17, 2.0)
_MOST_ROWS, _FEWEST_ROWS = 2**14, 100
#: The signal's correlation with itself one period later, and this many later, where ringing has died.
_CLEARLY_ALIKE, _PERIODS, _STILL_ALIKE = 0.6, 3, 0.4
#: Two periods match about as well as one, so the shortest lag this close to the best counts.
_NEARLY_BEST = 0.7


class Beat(NamedTuple):
    rows: float
    #: Else it may be a step.
    is_stride: bool

    def allows(self, rate_hz: float) -> bool:
        shortest_s, longest_s = _STRIDE_S if self.is_stride else _STEP_OR_STRIDE_S
        return shortest_s <= self.rows / rate_hz <= longest_s

    def in_words(self, rate_hz: float) -> str:
        period_s = self.rows / rate_hz
        shown = f"{rate_hz:.4g} Hz the movement would repeat every {period_s:.2g} s"
        return f"at {shown}, which is no cadence of walking or running"


def _period_rows(values: Array) -> int | None:
    count = values.shape[1]
    centred = values - values.mean(axis=1, keepdims=True)
    points = 1 << (2 * count - 1).bit_length()
    power = (np.abs(np.fft.rfft(centred, points)) ** 2).sum(axis=0)
    likeness = np.fft.irfft(power)[: count * 3 // 4] / (count - np.arange(count * 3 // 4))
    likeness /= likeness[0]
    lags = np.arange(max(1, int(np.argmax(likeness < 0))), len(likeness) // _PERIODS - 1)
    is_peak = (likeness[lags] > likeness[lags - 1]) & (likeness[lags] >= likeness[lags + 1])
    peaks = lags[is_peak & (likeness[lags] >= _CLEARLY_ALIKE)]
    if not len(peaks) or likeness.min() >= 0:
        return None
    lag = int(peaks[np.argmax(likeness[peaks] >= _NEARLY_BEST * likeness[peaks].max())])
    later = likeness[_PERIODS * lag - lag // 2 : _PERIODS * lag + lag // 2 + 1]
    return lag if later.max() >= _STILL_ALIKE else None


def beat_of(signals: list[Signal], present: Array) -> Beat | None:
    """In `present` rows, from the first gyroscope that swings hard, or else such an accelerometer."""
    rows = np.flatnonzero(present)
    rows = rows[max(0, (len(rows) - _MOST_ROWS) // 2) :][:_MOST_ROWS]
    for quantity in (Quantity.GYR, Quantity.ACC) if len(rows) >= _FEWEST_ROWS else ():
        parts = (
            signal.values.take(rows, axis=1)
            for signal in signals
            if signal.group.quantity == quantity
        )
        hard = next((values for values in parts if is_hard(quantity, values)), None)
        if hard is not None and (period := _period_rows(hard)):
            return Beat(period, quantity == Quantity.GYR)
    return None
