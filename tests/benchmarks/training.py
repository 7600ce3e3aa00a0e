"""strideflow's training loop against a plain float32 PyTorch loop, on simulated runners.

Both start from the same weights and see the same batches at the same learning rates. Each
runs in its own process, as strideflow also tunes the memory allocator.
"""

import json
import subprocess
import sys
import time

import numpy as np
import torch
from measure import show
from torch import nn

from strideflow._models.networks import runtime, training
from strideflow._models.networks.data import Data
from strideflow._models.networks.layers import LeanConv2d
from strideflow._models.networks.regime import Regime
from strideflow._models.networks.resnet50v2 import ResNet50V2
from strideflow._signal.spectrograms import spectrograms
from support import FEET, trial

RUNNERS = 8
#: Rate, window, network width, windows per runner and epochs.
CASES = {
    "quick preset (width 0.25, 12 x 26 x 8)": (100, 4, 0.25, 32, 8),
    "full width on 4 s windows (12 x 26 x 8)": (100, 4, 1, 16, 4),
    "paper preset (width 1, 12 x 126 x 40)": (500, 20, 1, 8, 2),
}


def data(rate_hz, window_s, count, visit):
    first = np.arange(count) * rate_hz // 3
    runs = (trial(f"r{runner}", window_s + count / 3, visit=visit) for runner in range(RUNNERS))
    signals = (np.vstack([run.sensor(site, rate_hz) for site in FEET]) for run in runs)
    values = np.concatenate(
        [spectrograms(signal, first, window_s * rate_hz, rate_hz, 0.5) for signal in signals]
    )
    return values, np.repeat(np.arange(RUNNERS), count)


def plain_epoch(network, optimiser, train, regime, seed, epoch):
    network.train()
    batches = np.random.default_rng([seed, epoch]).permutation(len(train.targets)).reshape(-1, 32)
    for step, at in enumerate(batches):
        done = (epoch + (step + 0.5) / len(batches)) / regime.epochs(len(train.targets))
        optimiser.param_groups[0]["lr"] = regime.learning_rate(done)
        optimiser.zero_grad()
        nn.functional.cross_entropy(
            network(torch.from_numpy(train.load(at))), torch.from_numpy(train.targets[at])
        ).backward()
        optimiser.step()


def one_run(case, loop):
    rate_hz, window_s, width, count, epochs = CASES[case]
    (values, labels), (test, truth) = (data(rate_hz, window_s, count, visit) for visit in (1, 2))
    mean, spread = values.mean(axis=(0, 3), keepdims=True), values.std()
    train = Data(((values - mean) / spread).__getitem__, labels)
    regime = Regime(
        {"epochs": epochs, "learning_rate": 1e-3, "schedule": "one_cycle"},
        32,
        allows_bfloat16=loop == "bfloat16",
    )

    def build():
        return ResNet50V2(
            12, RUNNERS, width, nn.Conv2d if loop == "plain" else LeanConv2d
        ).start_as_identity()

    if loop == "plain":
        torch.manual_seed(0)
        network = build()
        optimiser, run_epoch = torch.optim.Adam(network.parameters()), plain_epoch
    else:
        (network, optimiser), run_epoch = training.fresh_start(build, 0), training.run_epoch
    started = time.perf_counter()
    for epoch in range(epochs):
        run_epoch(network, optimiser, train, regime, 0, epoch)
    seconds = time.perf_counter() - started
    # Too few steps to settle the running statistics, so both are scored with the test batch's own.
    with torch.no_grad():
        said = (
            network(torch.from_numpy((test - mean) / spread).to(next(network.parameters()).device))
            .argmax(dim=1)
            .cpu()
        )
    print(json.dumps([seconds, float(np.mean(said.numpy() == truth))]))


if len(sys.argv) > 1:
    one_run(*sys.argv[1:])
else:
    loops = ["plain", "float32", *["bfloat16"] * runtime.has_bfloat16()]
    for case in CASES:
        results = {
            loop: json.loads(subprocess.check_output([sys.executable, __file__, case, loop]))
            for loop in loops
        }
        for loop in loops[1:]:
            (plain_s, plain_accuracy), (seconds, accuracy) = results["plain"], results[loop]
            detail = f"at least 1.7; {seconds:.1f} s against {plain_s:.1f} s, "
            detail += f"simulated accuracy {accuracy:.2f} against {plain_accuracy:.2f}"
            show(f"Training, {case}, {loop}", f"{plain_s / seconds:.2f} x", detail)
    if "bfloat16" not in loops:
        print("This machine has no native bfloat16, so it was neither used nor measured.")
