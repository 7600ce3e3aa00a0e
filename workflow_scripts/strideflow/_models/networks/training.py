"""The one training loop."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import torch
from torch import Tensor, nn

from strideflow._core.errors import StrideflowError
from strideflow._core.files import digest
from strideflow._core.status import tell
from strideflow._core.trainings import Epoch, TrainingRecord
from strideflow._core.types import Array
from strideflow._models.base import Progress
from strideflow._models.networks import devices, runtime
from strideflow._models.networks.adam import Adam
from strideflow._models.networks.checkpoints import Checkpoint
from strideflow._models.networks.data import Data, even_parts, sent_at_once
from strideflow._models.networks.judging import fit_of, loss_of, score_of
from strideflow._models.networks.regime import Regime

_log = logging.getLogger("strideflow")
_REPORT_EVERY_S = 10
#: Below this, a network only grows surer of its answers, which would count as a gain in validation.
_VANISHED_LOSS = 0.001
_WORST = [-math.inf, -math.inf]


@dataclass
class _Standing:
    """How far a training has come."""

    curve: list[Epoch] = field(default_factory=list)
    best: list[float] = field(default_factory=_WORST.copy)
    best_epoch: int = 0
    weights: dict[str, Tensor] | None = None
    #: The best merit since the last fresh start, and the epochs since then.
    leader: list[float] = field(default_factory=_WORST.copy)
    stalled: int = 0
    restarts: int = 0
    is_finished: bool = False


def set_weights(network: nn.Module, weights: dict[str, Array]) -> None:
    network.load_state_dict({name: torch.from_numpy(np.array(weights[name])) for name in weights})


def _weights(network: nn.Module) -> dict[str, Tensor]:
    tensors = network.state_dict()
    return {name: tensor.detach().clone() for name, tensor in tensors.items()}


def _batches(count: int, size: int, seed: list[int]) -> list[Array]:
    """A last batch of one joins its neighbour, as batch normalisation cannot take it."""
    return np.split(np.random.default_rng(seed).permutation(count), range(size, count - 1, size))


def _shuffled(
    inputs: Iterator[Tensor], batches: list[Array], segments: int, seed: list[int]
) -> Iterator[Tensor]:
    """Each sample's last axis, drawn anew from its own entries."""
    rngs = (np.random.default_rng([*seed, step]) for step in range(len(batches)))
    draws = [
        rng.integers(segments, size=(len(at), segments))
        for rng, at in zip(rngs, batches, strict=True)
    ]
    for batch, drawn in zip(inputs, sent_at_once(draws), strict=True):
        yield batch.gather(-1, drawn[:, None, None].expand_as(batch))


def _identity(network: nn.Module, sets: list[Data | None], described: object) -> Iterator[bytes]:
    yield digest(described).encode()
    yield from (tensor.cpu().numpy().tobytes() for tensor in network.state_dict().values())
    for data in filter(None, sets):
        yield data.targets.tobytes()
        yield from (data.load(rows).tobytes() for rows in even_parts(data.rows))


def run_epoch(
    network: nn.Module, optimiser: Adam, data: Data, regime: Regime, seed: int, epoch: int
) -> float:
    network.train()
    # Seeded by epoch, so that dropout in a lab's module draws the same after a resume.
    torch.manual_seed(int(np.random.SeedSequence([seed, epoch]).generate_state(1)[0]))
    batches = _batches(len(data.targets), regime.batch_size, [seed, epoch])
    inputs, targets = data.inputs(batches), sent_at_once([data.targets[at] for at in batches])
    if regime.shuffles_segments:
        inputs = _shuffled(inputs, batches, data.load(data.rows[:1]).shape[-1], [seed, epoch])
    # The loss is summed on the device, so that no step waits for the one before it.
    total, precision = torch.zeros(()), runtime.precision(network, regime.allows_bfloat16)
    for step, batch in enumerate(inputs):
        done = (epoch + (step + 0.5) / len(batches)) / regime.epochs(len(data.targets))
        with precision:
            outputs = network(runtime.laid_out(batch))
        loss = loss_of(outputs, targets[step], regime.label_smoothing)
        gradients = torch.autograd.grad(loss, optimiser.parameters, materialize_grads=True)
        optimiser.step(gradients, regime.learning_rate(done))
        total = total + loss.detach()
    return float(total) / len(batches)


def fresh_start(build: Callable[[], nn.Module], seed: int) -> tuple[nn.Module, Adam]:
    torch.manual_seed(seed)
    network = runtime.placed(build())
    return network, Adam(weight for weight in network.parameters() if weight.requires_grad)


def _validate(run: _Standing, network: nn.Module, validation: Data, keeps_best: bool) -> None:
    score, epoch = score_of(network, validation), run.curve[-1]
    epoch["validation_loss"], found = score.loss, score.merit
    if score.accuracy is not None:
        epoch["validation_accuracy"] = score.accuracy
    if keeps_best and found > run.best:
        run.best, run.best_epoch = found, len(run.curve)
        run.weights = _weights(network)
    run.stalled = 0 if found > run.leader else run.stalled + 1
    run.leader = max(found, run.leader)


def _stops_early(run: _Standing, network: nn.Module, data: Data, regime: Regime) -> bool:
    has_nothing_to_learn = run.curve[-1]["loss"] < _VANISHED_LOSS
    if has_nothing_to_learn and "validation_loss" in run.curve[-1] and regime.patience < math.inf:
        return True
    if run.stalled < regime.patience:
        return False
    return not regime.patience_from_fit or fit_of(network, data) >= regime.patience_from_fit


def _status(epoch: Epoch) -> str:
    status = f"loss {epoch['loss']:.3g}"
    if "validation_loss" in epoch:
        status += f", validation loss {epoch['validation_loss']:.3g}"
    if "validation_accuracy" in epoch:
        status += f", accuracy {epoch['validation_accuracy']:.2f}"
    return status


def _record(
    run: _Standing, network: nn.Module, data: Data, validation: Data | None, regime: Regime
) -> TrainingRecord:
    """Leaves the network with the weights to keep.

    Validation may prefer an early epoch of a network that went on to fit its data. That network
    did not lack training, so the better of the two fits counts.
    """
    last_fit = kept_fit = fit_of(network, data)
    if run.weights:
        network.load_state_dict(run.weights)
        kept_fit = fit_of(network, data)
    return {
        "curve": run.curve,
        "planned_epochs": regime.epochs(len(data.targets)),
        "kept_epoch": run.best_epoch or len(run.curve),
        "kept_best": bool(run.weights),
        "restarts": run.restarts,
        "batch_size": regime.batch_size,
        "learning_rate": regime.training["learning_rate"],
        "schedule": regime.training["schedule"],
        "bfloat16": regime.allows_bfloat16 and runtime.gains_by_bfloat16(network),
        "device": devices.in_words(runtime.device()),
        "parameters": sum(weight.numel() for weight in network.parameters()),
        "validation_samples": len(validation.targets) if validation else 0,
        "fit": round(float(np.fmax(last_fit, kept_fit)), 3),
        "kept_fit": round(kept_fit, 3),
    }


def train(
    build: Callable[[], nn.Module],
    data: Data,
    validation: Data | None,
    regime: Regime,
    seed: int,
    progress: Progress,
    described: object = None,
) -> tuple[dict[str, Array], TrainingRecord]:
    """The weights to keep, and how they came about.

    Each epoch's order has its own seed, so a resumed run repeats a whole one.
    """
    network, optimiser = fresh_start(build, seed)
    conditions = [regime, seed, progress.version, runtime.device().type, described]
    identity = _identity(network, [data, validation], conditions)
    checkpoint = Checkpoint(progress.folder, progress.every_s, identity)
    run = _Standing()
    if saved := checkpoint.load():
        network.load_state_dict(saved.pop("network"))
        optimiser.restore(saved.pop("optimiser"))
        run = _Standing(**saved)
        _log.info("%s: resumed after epoch %d", progress.title, len(run.curve))
    epochs, reported_at = regime.epochs(len(data.targets)), time.monotonic()
    while not run.is_finished:
        loss = run_epoch(network, optimiser, data, regime, seed, len(run.curve))
        run.curve.append({"loss": loss})
        done = len(run.curve)
        tell.doing(f"epoch {done} of {epochs}")
        if validation:
            _validate(run, network, validation, regime.keeps_best)
        run.is_finished = done == epochs or _stops_early(run, network, data, regime)
        if run.stalled > regime.stall_epochs and not run.is_finished:
            network, optimiser = fresh_start(build, seed + done)
            run.leader, run.stalled, run.restarts = _WORST, 0, run.restarts + 1
            _log.info("%s: stalled at epoch %d; new random weights", progress.title, done)
        if checkpoint.is_due(run.is_finished):
            checkpoint.save(
                dict(vars(run), network=network.state_dict(), optimiser=optimiser.state)
            )
        if time.monotonic() - reported_at > _REPORT_EVERY_S or (run.is_finished and validation):
            status = _status(run.curve[-1])
            _log.info("%s: epoch %d of %d, %s", progress.title, done, epochs, status)
            reported_at = time.monotonic()
    record = _record(run, network, data, validation, regime)
    weights = {name: values.cpu().numpy() for name, values in _weights(network).items()}
    if not all(np.isfinite(values).all() for values in weights.values()):
        raise StrideflowError(
            f"{progress.title}: training diverged. Lower `network.learning_rate`."
        )
    return weights, record
