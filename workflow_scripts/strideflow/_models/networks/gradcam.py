"""Grad-CAM (Selvaraju et al. 2017) over frequency and time."""

import re
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from strideflow._core.types import Array
from strideflow._models.networks import runtime

_BLOCK = re.compile(r"stem|maxpool|(stages\.\d|layer\d)\.\d+")
_MOST_SAMPLES = 128


def grad_cam(network: nn.Module, load: Callable[[Array], Array], count: int) -> Array:
    """The mean map for the predicted class, each sample's scaled to a peak of 1.

    It is taken at the deepest block whose output still has extent in both directions.
    """
    seen: list[Tensor] = []
    for name, module in network.named_modules():
        if _BLOCK.fullmatch(name):
            module.register_forward_hook(lambda _module, _inputs, output: seen.append(output))
    runtime.placed(network).eval()
    maps = []
    chosen = np.unique(np.linspace(0, count - 1, _MOST_SAMPLES).astype(int))
    for at in np.array_split(chosen, -(-len(chosen) // 16)):
        seen.clear()
        inputs = runtime.tensor(load(at))
        score = network(inputs).max(dim=1).values.sum()
        layer = next((output for output in reversed(seen) if min(output.shape[2:]) > 1), seen[0])
        importance = torch.autograd.grad(score, layer)[0].mean(dim=(2, 3), keepdim=True)
        heat = functional.relu((importance * layer).sum(dim=1, keepdim=True)).detach()
        heat = functional.interpolate(heat, inputs.shape[2:], mode="bilinear")[:, 0]
        maps.append((heat / heat.amax(dim=(1, 2), keepdim=True).clamp_min(1e-12)).cpu().numpy())
    return np.concatenate(maps).mean(axis=0)
