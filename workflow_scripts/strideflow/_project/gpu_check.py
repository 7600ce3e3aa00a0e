"""Check every network on a GPU against the CPU, and time it on both.

Each gets the same weights and the same random samples on both devices, and goes through the training
loop itself. The comparisons and their limits are our own.
"""

import copy
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
import torch
from torch import Tensor, nn
from typing_extensions import TypedDict, override

from strideflow._core.types import Array, Json
from strideflow._models.base import Fused, ModelSpec, create_model
from strideflow._models.networks import runtime, training
from strideflow._models.networks.adam import Adam
from strideflow._models.networks.data import Data
from strideflow._models.networks.network import Network
from strideflow._models.networks.regime import Regime
from strideflow._models.settings import Gpu
from strideflow._project.config import preset_of
from strideflow._project.planning.plan import recipe_of
from strideflow._project.registry import STUDIES

_CLASSES = list("abcd")
#: The CPU needs many seconds for a whole batch of the largest networks.
_COMPARED_SAMPLES = 8
_TIMED_STEPS = 10
#: Limits on the length of a difference, as a share of that of the CPU's values.
_MOST_ERROR = 0.001
#: Rounding switches single units on or off, and a deep network's gradient shows that.
_MOST_GRADIENT_ERROR = {"float32": 0.1, "bfloat16": 0.5}
_STEP_RATE = 0.01


class Case(NamedTuple):
    study: str
    model: str
    #: Of one sample, under `quick` and under `paper`.
    shapes: tuple[tuple[int, ...], tuple[int, ...]]


_SPECTROGRAMS = (12, 26, 40), (12, 126, 40)
CASES = (
    Case("identification", "resnet50v2", _SPECTROGRAMS),
    Case("identification", "resnet18", _SPECTROGRAMS),
    Case("identification", "resnet50", _SPECTROGRAMS),
    Case("style", "cnn_lstm", ((3, 1000), (3, 5000))),
    Case("style", "cnn", ((3, 1000), (3, 5000))),
    Case("pronation", "cnn1d", ((6, 200), (6, 200))),
)


class NetworkCheck(TypedDict):
    model: str
    preset: str
    precision: str
    output_error: float
    gradient_error: float
    step_error: float
    #: Whether two trainings on the GPU gave the very same weights.
    repeats: bool
    passed: bool
    cpu_windows_per_s: float
    gpu_windows_per_s: float


class _Watcher(Adam):
    """Keeps the gradients that the training loop hands to it, and leaves the weights alone."""

    @override
    def step(self, gradients: Iterable[Tensor], learning_rate: float) -> None:
        self.gradients = [gradient.cpu() for gradient in gradients]


class _Found(NamedTuple):
    outputs: Array
    gradients: list[Tensor]


def _network(case: Case, preset: str, shape: tuple[int, ...]) -> Network[object]:
    spec = STUDIES[case.study]
    settings = preset_of(spec, preset)
    recipe = recipe_of(spec, case.model, spec.models[case.model], settings)
    model = create_model(recipe, ModelSpec(case.study, case.model, settings, _CLASSES))
    network = cast(Network[object], model.member(0) if isinstance(model, Fused) else model)
    # A network with a grid is checked at the grid's last and largest point.
    grid: Json = settings.get(case.model, {})
    network.state = {"shape": shape, "chosen": {key: values[-1] for key, values in grid.items()}}
    return network


def _random_data(count: int, shape: tuple[int, ...]) -> Data:
    values = np.random.default_rng(0).standard_normal((count, *shape), "f4")
    return Data(values.__getitem__, np.arange(count) % len(_CLASSES))


def _flat(tensors: Iterable[Tensor]) -> Array:
    return torch.cat([tensor.detach().flatten() for tensor in tensors]).cpu().numpy().astype(float)


def _error(found: Array, expected: Array) -> float:
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def _trained(model: Network[object], regime: Regime, steps: int) -> tuple[nn.Module, float]:
    """A network after two epochs of so many steps, and the windows per second of the second."""
    data = _random_data(steps * regime.batch_size, model.state["shape"])
    network, optimiser = training.fresh_start(model.module, seed=0)
    training.run_epoch(network, optimiser, data, regime, seed=0, epoch=0)
    started = time.perf_counter()
    training.run_epoch(network, optimiser, data, regime, seed=0, epoch=1)
    return network, len(data.targets) / (time.perf_counter() - started)


def _outputs_and_gradients(trained: nn.Module, data: Data, regime: Regime) -> _Found:
    network = runtime.placed(copy.deepcopy(trained))
    outputs, watcher = data.outputs(network), _Watcher(network.parameters())
    training.run_epoch(network, watcher, data, regime, seed=0, epoch=0)
    return _Found(outputs, watcher.gradients)


def _step(trained: nn.Module, gradients: list[Tensor]) -> Array:
    """How far the optimiser moves each weight."""
    network = runtime.placed(copy.deepcopy(trained))
    on_device = [gradient.to(runtime.device()) for gradient in gradients]
    Adam(network.parameters()).step(on_device, _STEP_RATE)
    return _flat(network.parameters()) - _flat(trained.parameters())


def _checked(case: Case, preset: str, shape: tuple[int, ...], gpu: Gpu) -> NetworkCheck:
    model = _network(case, preset, shape)
    regime = model.regime()
    small = replace(regime, batch_size=_COMPARED_SAMPLES)
    runtime.use(gpu)
    trained, gpu_speed = _trained(model, regime, _TIMED_STEPS)
    again, _ = _trained(model, regime, _TIMED_STEPS)
    is_bfloat16 = regime.allows_bfloat16 and runtime.gains_by_bfloat16(trained)
    found = _outputs_and_gradients(trained, _random_data(_COMPARED_SAMPLES, shape), small)
    step = _step(trained, found.gradients)
    runtime.use(False)
    _, cpu_speed = _trained(model, regime if preset == "quick" else small, steps=1)
    exact = replace(small, allows_bfloat16=False)
    expected = _outputs_and_gradients(trained, _random_data(_COMPARED_SAMPLES, shape), exact)
    precision = "bfloat16" if is_bfloat16 else "float32"
    output_error = _error(found.outputs, expected.outputs)
    gradient_error = _error(_flat(found.gradients), _flat(expected.gradients))
    step_error = _error(step, _step(trained, found.gradients))
    is_close = output_error <= _MOST_ERROR and step_error <= _MOST_ERROR
    return {
        "model": case.model,
        "preset": preset,
        "precision": precision,
        "output_error": output_error,
        "gradient_error": gradient_error,
        "step_error": step_error,
        "repeats": np.array_equal(_flat(trained.parameters()), _flat(again.parameters())),
        "passed": is_close and gradient_error <= _MOST_GRADIENT_ERROR[precision],
        "cpu_windows_per_s": cpu_speed,
        "gpu_windows_per_s": gpu_speed,
    }


def checks(gpu: Gpu) -> Iterator[NetworkCheck]:
    for at, preset in enumerate(("quick", "paper")):
        for case in CASES:
            yield _checked(case, preset, case.shapes[at], gpu)
