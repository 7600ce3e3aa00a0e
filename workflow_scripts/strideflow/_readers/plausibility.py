"""Refuse signals that no body and no sensor could have given, and name the likely cause.

The limits are our own.
"""

import numpy as np

from strideflow._core.body import MOTION, Quantity
from strideflow._core.errors import StrideflowError
from strideflow._core.recording import Stream
from strideflow._core.types import Array
from strideflow._readers.columns.groups import DESCRIBE
from strideflow._readers.columns.units import is_vigorous

LOWEST_RATE_HZ = 5
_HIGHEST_WORN_HZ, _HIGHEST_PLATE_HZ = 8500, 50_000
_WRONG_UNIT = f"If the time's unit is wrong, correct its heading, or {DESCRIBE}."
#: Hard movement does not have nearly all its power outside this band.
_MOVEMENT_HZ, _NEARLY_ALL = (0.4, 40), 0.93
_FEWEST_SAMPLES, _MOST_SAMPLES = 60, 2**15
#: In deg/s and N.
_HARD_SD = {Quantity.GYR: 100, Quantity.FORCE: 300}
_FEWEST_FOR_SPECTRUM = 200
#: Rows of several sensors are this much more like those a few rows on than like the next.
_ZIGZAG_RATIO, _MOST_SENSORS = 2.0, 4
#: Slower than this, a few samples can be a whole step.
_ZIGZAG_FROM_HZ = 40


def check_slowness(times_s: Array, lines: Array, where: str) -> None:
    steps = np.diff(times_s)
    step_s = float(np.median(np.abs(steps)))
    if step_s <= 1 / LOWEST_RATE_HZ:
        return
    is_back = steps < 0
    also = f" Time also jumps back at line {lines[is_back.argmax() + 1]}." if is_back.any() else ""
    raise StrideflowError(
        f"{where}: its {len(times_s):,} rows come at {1 / step_s:.3g} Hz, which is too slow for a "
        f"signal (under {LOWEST_RATE_HZ} Hz).{also} Export the raw samples, not a summary. {_WRONG_UNIT}"
    )


def is_hard(quantity: Quantity, values: Array) -> bool:
    if quantity == Quantity.ACC:
        return is_vigorous(values)
    return bool(values.std(axis=1).max() > _HARD_SD.get(quantity, np.inf))


def _check_speed(stream: Stream, values: Array, where: str) -> None:
    size = np.linalg.norm(values, axis=0)
    power = np.abs(np.fft.rfft(size - size.mean())) ** 2
    frequencies = np.fft.rfftfreq(len(size), 1 / stream.rate)
    outside = {"slowly": frequencies < _MOVEMENT_HZ[0], "fast": frequencies > _MOVEMENT_HZ[1]}
    if stream.quantity != Quantity.ACC:
        # Someone may well turn slowly, or stand on a plate.
        del outside["slowly"]
    for manner, band in outside.items():
        if power[band].sum() > _NEARLY_ALL * power.sum():
            raise StrideflowError(
                f"{where}: at {stream.rate:.5g} Hz, the signal would change far "
                f"too {manner} for a person. Check any `rate_hz`. {_WRONG_UNIT}"
            )


def _check_zigzag(values: Array, where: str) -> None:
    lags = range(1, _MOST_SENSORS + 1)
    changes = [np.abs(values[:, lag:] - values[:, :-lag]).mean() for lag in lags]
    if changes[0] > _ZIGZAG_RATIO * min(changes[1:]):
        raise StrideflowError(
            f"{where}: the rows seem to take turns between {np.argmin(changes) + 1} sensors, and no "
            "column says which. Add a column `sensor`, or export one file for each."
        )


def check_plausible(stream: Stream, is_rate_confirmed: bool, where: str) -> None:
    """A rate is confirmed if the sheet states it too."""
    highest_hz = _HIGHEST_WORN_HZ if stream.quantity in MOTION else _HIGHEST_PLATE_HZ
    if stream.rate_hz and stream.rate > highest_hz and not is_rate_confirmed:
        raise StrideflowError(
            f"{where}: its times give {stream.rate:,.0f} Hz, over the {highest_hz:,} Hz that such "
            f"sensors reach. {_WRONG_UNIT} If the rate is right, state it as `rate_hz` too."
        )
    values = max((piece.values for piece in stream.pieces), key=np.size)[:, :_MOST_SAMPLES]
    if values.shape[1] < _FEWEST_SAMPLES:
        return
    if stream.quantity == Quantity.ACC and (stream.rate_hz or np.inf) >= _ZIGZAG_FROM_HZ:
        _check_zigzag(values, where)
    has_spectrum = stream.rate_hz and values.shape[1] >= _FEWEST_FOR_SPECTRUM
    if has_spectrum and is_hard(stream.quantity, values):
        _check_speed(stream, values, where)
