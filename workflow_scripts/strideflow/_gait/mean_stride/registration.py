"""Bring mean strides to a common phase and a common sensor orientation.

A template is the typical stride of the training data. Each window is shifted in phase, and
each of its sensors is turned, to match it best. What remains is how the runner moves. Turning
follows Kabsch's method; alternating it with the shift, and growing the template, is our own.
"""

import numpy as np

from strideflow._core.types import Array
from strideflow._gait.mean_stride.harmonics import waveforms

#: Shifts that are tried, per stride: with a turn each, and then without.
_COARSE_PHASES, _FINE_PHASES = 16, 512
#: Rounds of shifting and turning a window, and of remaking the template from so many windows.
_ROUNDS, _TEMPLATE_ROUNDS, _MOST_WINDOWS = 3, 4, 121
_MATCHED_HARMONICS = 7


def _shifted(series: Array, phase: Array) -> Array:
    return series * np.exp(2j * np.pi * phase[:, None] * np.arange(series.shape[-1]))[:, None, :]


def _best_phase(products: Array, rotations: Array) -> Array:
    match = np.einsum("nsijk,nsij->nk", products, rotations)
    return waveforms(match, _FINE_PHASES).argmax(axis=1) / _FINE_PHASES


def _triples(values: Array, channels: Array) -> Array:
    """(..., channel, k) as (..., sensor quantity, axis, k)."""
    return values[..., channels, :].reshape(*values.shape[:-2], -1, 3, values.shape[-1])


def _best_rotation(products: Array) -> Array:
    """Kabsch's method."""
    left, _, right = np.linalg.svd(products)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right


def _best_match(products: Array) -> Array:
    """How well `_best_rotation` would match: the sum of the singular values, the least one signed.

    Their squares are the roots of a cubic, whose closed form is many times faster than LAPACK.
    """
    rows = np.moveaxis(products, (-2, -1), (0, 1))
    cofactors = np.cross(np.roll(rows, -1, axis=0), np.roll(rows, -2, axis=0), axis=1)
    determinant = (rows[0] * cofactors[0]).sum(axis=0)
    mean = np.square(rows).sum(axis=(0, 1)) / 3
    pair_sum = np.square(cofactors).sum(axis=(0, 1))
    radius = np.sqrt(np.maximum(mean**2 - pair_sum / 3, 0))
    offset = mean**3 - mean * pair_sum / 2 + determinant**2 / 2
    angle = np.arccos(np.clip(offset / (radius**3 + np.finfo(float).tiny), -1, 1)) / 3
    roots = (mean + 2 * radius * np.cos(angle + third * 2 * np.pi / 3) for third in range(3))
    largest, least, middle = (np.sqrt(np.abs(root)) for root in roots)
    return largest + middle + np.sign(determinant) * least


def _by_sensor(rotations: Array, sites: list[Array]) -> Array:
    """(window, site, 3, 3) as (window, sensor, 3, 3). A sensor is three channels in a row."""
    owners = np.zeros(sum(map(len, sites)), int)
    for site, channels in enumerate(sites):
        owners[channels] = site
    return rotations[:, owners[::3]]


def turned(values: Array, rotations: Array, sites: list[Array]) -> Array:
    """Apply each window's rotations (window, site, 3, 3) to values (window, channel, any)."""
    parts = np.ascontiguousarray(values).view(values.real.dtype)
    sensors = parts.reshape(len(values), -1, 3, parts.shape[-1])
    rotated = _by_sensor(rotations, sites).astype(parts.dtype) @ sensors
    return rotated.reshape(parts.shape).view(values.dtype)


def turned_products(products: Array, rotations: Array, sites: list[Array]) -> Array:
    """The same for products of two axes, as (window, sensor, kind, 3, 3)."""
    by_sensor = _by_sensor(rotations, sites).astype(products.dtype)
    on_both = np.einsum("nsik,nsjl->nsklij", by_sensor, by_sensor)
    flat = products.reshape(*products.shape[:3], 9)
    return (flat @ on_both.reshape(*products.shape[:2], 9, 9)).reshape(products.shape)


def register(series: Array, template: Array, sites: list[Array]) -> tuple[Array, Array]:
    """The strides shifted in phase, and the rotations that `turned` needs to finish the job."""
    low, orders = series[..., :_MATCHED_HARMONICS], np.arange(_MATCHED_HARMONICS)
    pairs = [(_triples(template, site).conj(), _triples(low, site)) for site in sites]
    products = np.stack([np.einsum("qik,nqjk->nijk", *pair) for pair in pairs], axis=1)
    scores = _best_match(np.moveaxis(waveforms(products, _COARSE_PHASES), -1, 1)).sum(axis=2)
    phase = scores.argmax(axis=1) / _COARSE_PHASES
    rotations, moving = np.zeros((len(series), len(sites), 3, 3)), np.arange(len(series))
    for _ in range(_ROUNDS):
        shift = np.exp(2j * np.pi * phase[moving, None] * orders)
        matched = np.einsum("nsijk,nk->nsij", products[moving], shift).real
        rotations[moving] = _best_rotation(matched)
        found = _best_phase(products[moving], rotations[moving])
        has_moved = found != phase[moving]
        phase[moving] = found
        moving = moving[has_moved]
    return _shifted(series, phase), rotations


def fit_template(series: Array, sites: list[Array]) -> Array:
    """The typical stride, weighted so that every accelerometer and gyroscope counts alike."""
    some = series[:: 1 + len(series) // _MOST_WINDOWS, :, :_MATCHED_HARMONICS]
    power = np.mean(np.abs(some) ** 2, axis=0).reshape(-1, 3 * _MATCHED_HARMONICS).sum(axis=1)
    weight = 1 / (np.repeat(power, 3)[:, None] + 1e-12)
    mean = some[np.argsort(np.abs(some[..., 1:]).sum(axis=(1, 2)))[len(some) // 2]]
    for _ in range(_TEMPLATE_ROUNDS):
        shifted, rotations = register(some, mean * weight, sites)
        mean = turned(shifted, rotations, sites).mean(axis=0)
    # Face the way that the sensors were mounted on average, not the way of the first guess.
    back = _best_rotation(rotations.mean(axis=0)).transpose(0, 2, 1)
    return turned(mean[None], back[None], sites)[0] * weight
