"""Check every network on a GPU against the CPU, and time it on both.

Each gets the same weights and the same random samples on both devices, and goes through the training
loop itself. The comparisons and their limits are our own.
"""

import copy
import time
from collections.abc import Iterable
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
from strideflow._project.config import preset_of
from strideflow._project.planning.plan import recipe_of
from strideflow._project.registry import STUDIES
from strideflow._studies.entries import ModelEntry
from strideflow._studies.spec import AnySpec
from strideflow._studies.window_spec import window_and_hop_s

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
    spec: AnySpec
    model: str
    preset: str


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


def cases() -> list[Case]:
    """Each network under each preset, as the first study that has it trains it."""
    homes: dict[str, AnySpec] = {}
    for spec in STUDIES.values():
        for name, entry in spec.models.items():
            if "network" in entry.settings.__annotations__:
                homes.setdefault(name, spec)
    return [
        Case(spec, name, preset) for preset in ("quick", "paper") for name, spec in homes.items()
    ]


def _shape(entry: ModelEntry, settings: Json) -> tuple[int, ...]:
    """Of one sample: two feet's spectrograms, one site's accelerometer, or one whole site."""
    window_s, _ = window_and_hop_s(settings, entry.view)
    length = round(window_s * settings["rate_hz"])
    if entry.reads == "spectrograms":
        size = round(settings["segment_s"] * settings["rate_hz"])
        return 12, size // 2 + 1, length // size
    return 3 if entry.fused else 6, length


def _network(case: Case) -> Network[object]:
    settings, entry = preset_of(case.spec, case.preset), case.spec.models[case.model]
    recipe = recipe_of(case.spec, case.model, entry, settings)
    model = create_model(recipe, ModelSpec(case.spec.name, case.model, settings, _CLASSES))
    network = cast(Network[object], model.member(0) if isinstance(model, Fused) else model)
    # A network with a grid is checked at the grid's last and largest point.
    chosen = {key: values[-1] for key, values in settings.get(case.model, {}).items()}
    network.state = {"shape": _shape(entry, settings), "chosen": chosen}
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


def checked(case: Case) -> NetworkCheck:
    model = _network(case)
    regime, shape = model.regime(), model.state["shape"]
    small = replace(regime, batch_size=_COMPARED_SAMPLES)
    runtime.use(True)
    trained, gpu_speed = _trained(model, regime, _TIMED_STEPS)
    again, _ = _trained(model, regime, _TIMED_STEPS)
    is_bfloat16 = regime.allows_bfloat16 and runtime.gains_by_bfloat16(trained)
    found = _outputs_and_gradients(trained, _random_data(_COMPARED_SAMPLES, shape), small)
    step = _step(trained, found.gradients)
    runtime.use(False)
    _, cpu_speed = _trained(model, regime if case.preset == "quick" else small, steps=1)
    exact = replace(small, allows_bfloat16=False)
    expected = _outputs_and_gradients(trained, _random_data(_COMPARED_SAMPLES, shape), exact)
    precision = "bfloat16" if is_bfloat16 else "float32"
    output_error = _error(found.outputs, expected.outputs)
    gradient_error = _error(_flat(found.gradients), _flat(expected.gradients))
    step_error = _error(step, _step(trained, found.gradients))
    is_close = output_error <= _MOST_ERROR and step_error <= _MOST_ERROR
    return {
        "model": case.model,
        "preset": case.preset,
        "precision": precision,
        "output_error": output_error,
        "gradient_error": gradient_error,
        "step_error": step_error,
        "repeats": np.array_equal(_flat(trained.parameters()), _flat(again.parameters())),
        "passed": is_close and gradient_error <= _MOST_GRADIENT_ERROR[precision],
        "cpu_windows_per_s": cpu_speed,
        "gpu_windows_per_s": gpu_speed,
    }
