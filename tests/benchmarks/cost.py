"""Seconds per window of each published network, and the cost of each study under `paper`."""

import tempfile
import time
from pathlib import Path

import numpy as np
import torch
from measure import show
from torchvision import models

from strideflow._core.yaml_files import read_config
from strideflow._models.networks import training
from strideflow._models.networks.data import Data
from strideflow._models.networks.regime import Regime
from strideflow._models.networks.resnet50v2 import ResNet50V2
from strideflow._project.planning.cost import study_seconds
from strideflow._project.project import Project
from strideflow._project.registry import STUDIES
from strideflow._studies.pronation.cnn1d import pronation_cnn
from strideflow._studies.style.architectures import CnnLstm, style_cnn
from support import write_project

NETWORKS = {
    "resnet50v2": (lambda: ResNet50V2(12, 119), (32, 12, 126, 40)),
    "resnet18": (models.resnet18, (32, 3, 126, 40)),
    "cnn_lstm": (lambda: CnnLstm(3, 5000, 8, 8, 1), (16, 3, 5000)),
    "cnn": (lambda: style_cnn(3, 5000, 8, 1), (8, 3, 5000)),
    "cnn1d": (lambda: pronation_cnn(6, 200, 2, [125, 125], 15, 1, pooling=False), (100, 6, 200)),
}
ENTRIES = {name: entry for spec in STUDIES.values() for name, entry in spec.models.items()}
#: Each paper's runners, and its recordings per runner.
COHORTS = {
    "identification": (119, 4),
    "performance": (119, 3),
    "style": (10, 8),
    "pronation": (28, 2),
    "experience": (20, 3),
    "force": (37, 1),
}

torch.set_num_threads(1)
for name, (build, shape) in NETWORKS.items():
    values = np.random.default_rng(0).normal(size=shape).astype("f4")
    data = Data(values.__getitem__, np.arange(shape[0]) % 2)
    regime = Regime({"epochs": 2, "learning_rate": 1e-5, "schedule": "constant"}, shape[0])
    network, optimiser = training.fresh_start(build, 0)
    for epoch in range(2):
        started = time.process_time()
        training.run_epoch(network, optimiser, data, regime, 0, epoch)
    show(
        f"{name}: core-seconds per window and epoch",
        f"{(time.process_time() - started) / shape[0]:.3f}",
        f"assumed {ENTRIES[name].epoch_cost_s}",
    )

for study, (runners, trials) in COHORTS.items():
    rows = [
        {
            "recording": f"{r}_{t}",
            "runner": r,
            "file": "a.csv",
            "style": t,
            "pronation": f"c{t}",
            "experience": r % 2,
            "race_time_s": r,
            "surface": "overground" if t == 3 and trials == 4 else "",
        }
        for r in range(runners)
        for t in range(trials)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = write_project(Path(name), rows, {study: {}}, preset="paper")
        project = Project(read_config(folder / "config.yaml"), folder)
        show(
            f"{study} under `paper`, {runners} runners: estimated core-hours",
            f"{study_seconds(project, project.plans[study]) / 3600:,.1f}",
        )
