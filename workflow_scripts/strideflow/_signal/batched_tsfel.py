"""The TSFEL features that take most of its time, for many signals at once.

TSFEL 0.2 defines them, with its default parameters, and the tests hold the two equal. Signals are
rows, and none may be flat.
"""

import numpy as np
import pywt
from scipy import fft, ndimage, signal, stats

from strideflow._core.types import Array

_WAVELET, _WAVELET_SCALES = "mexh", np.arange(1, 10)
_PRE_EMPHASIS, _FFT_POINTS, _MEL_BANDS, _CEPSTRAL_TERMS, _LIFTER = 0.97, 512, 40, 12, 22
_MEL_KNEE_HZ, _MELS_PER_DECADE = 700, 2595
_SPECTROGRAM_BINS = 32
_BANDWIDTH_SHARE = 0.95
_NEIGHBOURS = 10


def _of_wavelets(signals: Array) -> dict[str, Array]:
    by_scale, _ = pywt.cwt(signals, _WAVELET_SCALES, _WAVELET)
    coefficients = by_scale.swapaxes(0, 1)
    variance = coefficients.var(axis=-1)
    entropy = stats.entropy(np.abs(coefficients).sum(axis=-1), axis=-1)
    return {
        "Wavelet absolute mean": np.abs(coefficients.mean(axis=-1)),
        "Wavelet energy": np.sqrt(np.square(coefficients).mean(axis=-1)),
        "Wavelet entropy": np.where(signals.sum(axis=-1) == 0, 0, entropy),
        "Wavelet standard deviation": np.sqrt(variance),
        "Wavelet variance": variance,
    }


def _mel_filters(rate_hz: float) -> Array:
    """Triangles of equal area, as (frequency, band)."""
    top_mel = _MELS_PER_DECADE * np.log10(1 + rate_hz / 2 / _MEL_KNEE_HZ)
    mels = np.linspace(0, top_mel, _MEL_BANDS + 2)
    corners_hz = _MEL_KNEE_HZ * (10 ** (mels / _MELS_PER_DECADE) - 1)
    corners = np.floor((_FFT_POINTS + 1) * corners_hz / rate_hz)
    foot, peak, end = corners[:-2], corners[1:-1], corners[2:]
    bins = np.arange(_FFT_POINTS // 2 + 1)[:, None]
    rising = (bins - foot) / np.maximum(peak - foot, 1)
    falling = (end - bins) / np.maximum(end - peak, 1)
    triangles = np.maximum(np.where(bins < peak, rising, falling), 0)
    return triangles * 2 / (corners_hz[2:] - corners_hz[:-2])


def _mel_cepstrum(signals: Array, rate_hz: float) -> Array:
    emphasised = signals.copy()
    emphasised[:, 1:] -= _PRE_EMPHASIS * signals[:, :-1]
    power = np.abs(np.fft.rfft(emphasised, _FFT_POINTS)) ** 2 / _FFT_POINTS
    bands = power @ _mel_filters(rate_hz)
    bands[bands == 0] = np.finfo(float).eps
    terms = fft.dct(20 * np.log10(bands), norm="ortho")[:, 1 : 1 + _CEPSTRAL_TERMS]
    centred = terms - (terms.mean(axis=-1, keepdims=True) + 1e-8)
    return centred * (1 + _LIFTER / 2 * np.sin(np.pi * np.arange(_CEPSTRAL_TERMS) / _LIFTER))


def _of_power(signals: Array, rate_hz: float) -> dict[str, Array]:
    length = signals.shape[-1]
    scaled = signals / signals.std(axis=-1, keepdims=True)
    frequencies, power = signal.welch(scaled, rate_hz, nperseg=length)
    upwards, downwards = power.cumsum(axis=-1), power[:, ::-1].cumsum(axis=-1)
    most = _BANDWIDTH_SHARE * upwards[:, -1:]
    high_hz = frequencies[(upwards >= most).argmax(axis=-1)]
    low_hz = frequencies[::-1][(downwards >= most).argmax(axis=-1)]
    segment = 2 * min(_SPECTROGRAM_BINS - 1, length // 2)
    _, _, spectrogram = signal.spectrogram(signals, rate_hz, nperseg=segment)
    return {
        "Max power spectrum": power.max(axis=-1),
        "Power bandwidth": np.abs(high_hz - low_hz),
        "Spectrogram mean coefficient": spectrogram.mean(axis=-1),
    }


def _spectral_moments(signals: Array, rate_hz: float) -> dict[str, Array]:
    """Of frequency, weighted by amplitude."""
    amplitudes = np.abs(np.fft.rfft(signals))
    weights = amplitudes / amplitudes.sum(axis=-1, keepdims=True)
    frequencies = np.fft.rfftfreq(signals.shape[-1], 1 / rate_hz)
    centroid = weights @ frequencies
    offsets = frequencies - centroid[:, None]
    weighted_squares = weights * offsets**2
    spread = np.sqrt(weighted_squares.sum(axis=-1))
    return {
        "Spectral centroid": centroid,
        "Spectral spread": spread,
        "Spectral skewness": (weighted_squares * offsets).sum(axis=-1) / spread**3,
        "Spectral kurtosis": (weighted_squares * offsets**2).sum(axis=-1) / spread**4,
    }


def _peak_count(signals: Array) -> Array:
    """Of the samples above all of their neighbours."""
    around = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1) != 0
    highest = ndimage.maximum_filter(signals, footprint=around[None], mode="constant", cval=np.inf)
    return (signals > highest).sum(axis=-1)


def batched_features(signals: Array, rate_hz: float) -> dict[str, Array]:
    """By TSFEL's names, as (signal,) or (signal, value)."""
    return {
        **_of_wavelets(signals),
        **_of_power(signals, rate_hz),
        **_spectral_moments(signals, rate_hz),
        "MFCC": _mel_cepstrum(signals, rate_hz),
        "Neighbourhood peaks": _peak_count(signals),
        "Kurtosis": stats.kurtosis(signals, axis=-1),
        "Skewness": stats.skew(signals, axis=-1),
        "Median absolute deviation": stats.median_abs_deviation(signals, axis=-1),
        "Interquartile range": stats.iqr(signals, axis=-1),
        "Slope": np.polyfit(np.arange(signals.shape[-1]), signals.T, 1)[0],
    }
