"""The pronation paper's augmentations, on standardised windows (window, channel, sample)."""

import numpy as np
from scipy.interpolate import CubicSpline

from strideflow._core.types import Array
from strideflow._studies.pronation.settings import AugmentationSettings


def _noise(windows: Array, settings: AugmentationSettings, rng: np.random.Generator) -> Array:
    return windows + rng.normal(0, settings["noise_sd"], windows.shape)


def _scale(windows: Array, settings: AugmentationSettings, rng: np.random.Generator) -> Array:
    return windows * rng.normal(1, settings["scale_sd"], (*windows.shape[:2], 1))


def _warp(windows: Array, settings: AugmentationSettings, rng: np.random.Generator) -> Array:
    """Time runs at a speed that follows a smooth random curve, the same for all channels."""
    time = np.arange(windows.shape[-1])
    knots = np.linspace(0, time[-1], settings["warp_knots"] + 2)
    heights = rng.normal(1, settings["warp_sd"], (len(windows), len(knots)))
    elapsed = np.cumsum(np.maximum(CubicSpline(knots, heights, axis=1)(time), 0.05), axis=1)
    elapsed = (elapsed - elapsed[:, :1]) * time[-1] / (elapsed[:, -1:] - elapsed[:, :1])
    return np.array(
        [[np.interp(time, t, c) for c in w] for t, w in zip(elapsed, windows, strict=True)]
    )


def augmented(windows: Array, setting: str, settings: AugmentationSettings, seed: int) -> Array:
    """The windows, then one changed copy of them per part of `setting`, such as `noise_warp`."""
    rng, changes = np.random.default_rng(seed), {"noise": _noise, "scale": _scale, "warp": _warp}
    copies = [changes[part](windows, settings, rng) for part in setting.split("_")]
    return np.concatenate([windows, *copies]).astype(np.float32)
