"""A network's samples, and how they reach the device without a training step waiting for them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from torch import Tensor, nn

from strideflow._core.types import Array
from strideflow._models.networks import runtime

_LOADED_AT_ONCE, _JUDGED_AT_ONCE = 256, 64


def sent_at_once(parts: list[Array]) -> tuple[Tensor, ...]:
    """Each on the device, for the price of one transfer."""
    return runtime.tensor(np.concatenate(parts)).split([len(part) for part in parts])


def even_parts(rows: Array, most: int = _LOADED_AT_ONCE) -> list[Array]:
    return np.array_split(rows, -(-len(rows) // most))


@dataclass
class Data:
    """Targets are class positions, or float32 amounts."""

    load: Callable[[Array], Array]
    targets: Array

    @property
    def rows(self) -> Array:
        return np.arange(len(self.targets))

    @cached_property
    def _held(self) -> Tensor | None:
        """All inputs on the device, if it has room for them."""
        first = runtime.tensor(self.load(self.rows[:1]))
        if first.nbytes * len(self.targets) > runtime.room_for_data():
            return None
        held = first.new_empty(len(self.targets), *first.shape[1:])
        for rows in even_parts(self.rows):
            held[rows[0] : rows[-1] + 1] = runtime.tensor(self.load(rows))
        return held

    def inputs(self, batches: list[Array]) -> Iterator[Tensor]:
        """Those of each batch of rows, on the device."""
        if (held := self._held) is None:
            return (runtime.tensor(self.load(rows)) for rows in batches)
        return (held.index_select(0, rows) for rows in sent_at_once(batches))

    def outputs(self, network: nn.Module, rows: Array | None = None) -> Array:
        """The network's raw outputs, for all samples unless `rows` are given. Always in float32."""
        batches = self.inputs(even_parts(self.rows if rows is None else rows, _JUDGED_AT_ONCE))
        runtime.placed(network).eval()
        with torch.inference_mode():
            outputs = torch.cat([network(runtime.laid_out(inputs)) for inputs in batches])
        return outputs.cpu().numpy().astype(float)
