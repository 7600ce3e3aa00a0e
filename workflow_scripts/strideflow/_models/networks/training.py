"""The one training loop."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from typing_extensions import TypedDict

from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest
from strideflow._core.types import Array
from strideflow._models.base import Progress
from strideflow._models.networks import runtime
from strideflow._models.networks.adam import Adam
from strideflow._models.networks.checkpoints import Checkpoint
from strideflow._models.settings import BatchedTraining, Schedule

_log = logging.getLogger("strideflow")
_REPORT_EVERY_S = 10
_WARM_UP = 0.15


@dataclass
class Data:
    """Targets are class positions, or float32 amounts."""

    load: Callable[[Array], Array]
    targets: Array


@dataclass(frozen=True)
class Regime:
    epochs: int
    batch_size: int
    learning_rate: float
    schedule: Schedule
    stall_epochs: float = math.inf

    @classmethod
    def of(cls, settings: BatchedTraining) -> "Regime":
        return cls(
            settings["epochs"],
            settings["batch_size"],
            settings["learning_rate"],
            settings["schedule"],
        )


class _Standing(TypedDict):
    """How far a training has come."""

    epoch: int
    best: list[float]
    weights: dict[str, Tensor] | None
    #: The best merit since the last fresh start, and the epochs since then.
    leader: list[float]
    stalled: int


def set_weights(network: nn.Module, weights: dict[str, Array]) -> None:
    network.load_state_dict(
        {name: torch.from_numpy(np.array(values)) for name, values in weights.items()}
    )


def _weights(network: nn.Module) -> dict[str, Tensor]:
    return {
        name: tensor.detach().to("cpu", copy=True) for name, tensor in network.state_dict().items()
    }


def _loss(outputs: Tensor, targets: Tensor) -> Tensor:
    if targets.is_floating_point():
        return functional.mse_loss(outputs[:, 0].float(), targets)
    return functional.cross_entropy(outputs.float(), targets)


def _merit(network: nn.Module, validation: Data) -> list[float]:
    """Higher is better: accuracy, with loss breaking ties; for an amount, loss alone."""
    outputs = torch.from_numpy(runtime.outputs(network, validation.load, len(validation.targets)))
    targets = torch.from_numpy(validation.targets)
    accuracy = (
        0 if targets.is_floating_point() else (outputs.argmax(dim=1) == targets).double().mean()
    )
    return [float(accuracy), -float(_loss(outputs, targets))]


def learning_rate(regime: Regime, done: float) -> float:
    """At the share `done` of training. `one_cycle` warms up, then falls along a cosine."""
    if regime.schedule == "constant":
        return regime.learning_rate
    falling = 0.5 + 0.5 * math.cos(math.pi * (done - _WARM_UP) / (1 - _WARM_UP))
    return regime.learning_rate * (done / _WARM_UP if done < _WARM_UP else falling)


def _batches(count: int, size: int, seed: list[int]) -> list[Array]:
    """A last batch of one joins its neighbour, as batch normalisation cannot take it."""
    return np.split(np.random.default_rng(seed).permutation(count), range(size, count - 1, size))


def _identity(network: nn.Module, sets: list[Data | None], described: object) -> Iterator[bytes]:
    yield digest(described).encode()
    yield from (tensor.numpy().tobytes() for tensor in _weights(network).values())
    for data in filter(None, sets):
        yield data.targets.tobytes()
        for at in np.array_split(np.arange(len(data.targets)), -(-len(data.targets) // 256)):
            yield data.load(at).tobytes()


def run_epoch(
    network: nn.Module, optimiser: Adam, data: Data, regime: Regime, seed: int, epoch: int
) -> float:
    network.train()
    # Seeded by epoch, so that dropout in a lab's module draws the same after a resume.
    torch.manual_seed(int(np.random.SeedSequence([seed, epoch]).generate_state(1)[0]))
    batches = _batches(len(data.targets), regime.batch_size, [seed, epoch])
    total, precision = torch.zeros(()), runtime.precision(network)
    for step, at in enumerate(batches):
        done = (epoch + (step + 0.5) / len(batches)) / regime.epochs
        with precision:
            outputs = network(runtime.tensor(data.load(at)))
        loss = _loss(outputs, runtime.tensor(data.targets[at]))
        gradients = torch.autograd.grad(loss, optimiser.parameters, materialize_grads=True)
        optimiser.step(gradients, learning_rate(regime, done))
        total = total + loss.detach()
    return float(total) / len(batches)


def fresh_start(build: Callable[[], nn.Module], seed: int) -> tuple[nn.Module, Adam]:
    torch.manual_seed(seed)
    network = runtime.placed(build())
    return network, Adam(weight for weight in network.parameters() if weight.requires_grad)


def train(
    build: Callable[[], nn.Module],
    data: Data,
    validation: Data | None,
    regime: Regime,
    seed: int,
    progress: Progress,
    described: object = None,
) -> dict[str, Array]:
    """The weights of the best validation epoch, or of the last one without validation.

    When validation has not improved for more than `stall_epochs`, training goes on from new
    random weights. Each epoch's order has its own seed, so a resumed run repeats a whole one.
    """
    network, optimiser = fresh_start(build, seed)
    identity = _identity(network, [data, validation], [regime, seed, progress.version, described])
    checkpoint = Checkpoint(progress.folder, progress.every_s, identity)
    worst = [-math.inf, -math.inf]
    run: _Standing = {
        "epoch": 0,
        "best": worst,
        "weights": None,
        "leader": worst,
        "stalled": 0,
    }
    if saved := checkpoint.load():
        network.load_state_dict(saved.pop("network"))
        optimiser.restore(saved.pop("optimiser"))
        run = cast(_Standing, saved)
        _log.info("%s: resumed after epoch %d", progress.title, run["epoch"])
    reported_at = time.monotonic()
    for epoch in range(run["epoch"], regime.epochs):
        status = f"loss {run_epoch(network, optimiser, data, regime, seed, epoch):.3g}"
        if validation:
            merit = _merit(network, validation)
            status += f", validation loss {-merit[1]:.3g}"
            if merit[0] > 0:
                status += f", accuracy {merit[0]:.2f}"
            if merit > run["best"]:
                run["best"], run["weights"] = merit, _weights(network)
            run["stalled"] = 0 if merit > run["leader"] else run["stalled"] + 1
            run["leader"] = max(merit, run["leader"])
            if run["stalled"] > regime.stall_epochs:
                network, optimiser = fresh_start(build, seed + epoch + 1)
                run["leader"], run["stalled"] = worst, 0
                _log.info("%s: stalled at epoch %d; new random weights", progress.title, epoch + 1)
        run["epoch"], finished = epoch + 1, epoch + 1 == regime.epochs
        if checkpoint.is_due(finished):
            checkpoint.save({**run, "network": network.state_dict(), "optimiser": optimiser.state})
        if time.monotonic() - reported_at > _REPORT_EVERY_S or (finished and validation):
            _log.info("%s: epoch %d of %d, %s", progress.title, epoch + 1, regime.epochs, status)
            reported_at = time.monotonic()
    weights = {
        name: values.numpy() for name, values in (run["weights"] or _weights(network)).items()
    }
    if not all(np.isfinite(values).all() for values in weights.values()):
        raise StrideflowError(
            f"{progress.title}: training diverged. Lower `network.learning_rate`."
        )
    return weights
