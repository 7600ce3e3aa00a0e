"""Decibel spectrograms as `scipy.signal.spectrogram` gives them, sharing work between windows."""

import numpy as np

from strideflow._core.types import Array

_POWER_FLOOR = 1e-10
_DECIBEL_FLOOR = -80.0


def _tukey(length: int, share: float = 0.25) -> Array:
    """SciPy's default taper, in its periodic form. Importing scipy.signal takes 0.9 s."""
    from_edge = np.minimum(np.arange(length), length - np.arange(length)) / length
    return np.where(from_edge < share / 2, 0.5 - 0.5 * np.cos(2 * np.pi * from_edge / share), 1)


def spectrograms(
    signal: Array, first: Array, length: int, rate_hz: float, segment_s: float
) -> Array:
    """(window, channel, frequency, time) for the windows of `signal` that start at `first`.

    Segments do not overlap, and decibels count from each channel's maximum in the window.
    """
    size = round(segment_s * rate_hz)
    every_start = first[:, None] + size * np.arange(length // size)
    starts, shared = np.unique(every_start, return_inverse=True)
    views = np.lib.stride_tricks.sliding_window_view(signal, size, axis=1)
    segments = views[:, starts].astype(float)
    taper = _tukey(size)
    segments -= segments.mean(axis=-1, keepdims=True)
    segments *= taper
    spectrum = np.fft.rfft(segments)
    power = ((spectrum.real**2 + spectrum.imag**2) / (rate_hz * taper @ taper)).astype(np.float32)
    power[..., 1 : (size + 1) // 2] *= 2
    decibels = np.ascontiguousarray((10 * np.log10(np.maximum(power, _POWER_FLOOR))).swapaxes(1, 2))
    result = np.empty((len(first), *decibels.shape[:2], length // size), np.float32)
    for out, columns in zip(result, shared.reshape(len(first), -1), strict=True):
        in_a_row = columns[-1] - columns[0] == len(columns) - 1
        window = decibels[..., columns[0] : columns[-1] + 1] if in_a_row else decibels[..., columns]
        out[...] = window
        flat = out.reshape(len(out), -1)
        flat -= flat.max(axis=1, keepdims=True)
        np.maximum(flat, _DECIBEL_FLOOR, out=flat)
    return result
