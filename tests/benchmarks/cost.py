"""Seconds per window of each published network, and the cost of each study under `paper`."""

import tempfile
import time
from pathlib import Path

import numpy as np
import torch
from measure import show
from torchvision import models

from strideflow._networks import convolutional, training
from strideflow._networks.resnet50v2 import ResNet50V2
from strideflow._project.config import read_config
from strideflow._project.cost import NETWORK_S, study_seconds
from strideflow._project.project import Project
from support import write_project

NETWORKS = {
    "resnet50v2": (lambda: ResNet50V2(12, 119), (32, 12, 126, 40)),
    "resnet18": (models.resnet18, (32, 3, 126, 40)),
    "cnn_lstm": (lambda: convolutional.CnnLstm(3, 5000, 8, 8, 1), (16, 3, 5000)),
    "cnn": (lambda: convolutional.style_cnn(3, 5000, 8, 1), (8, 3, 5000)),
    "cnn1d": (lambda: convolutional.pronation_cnn(6, 200, 2, [125, 125], 15, 1), (100, 6, 200)),
}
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
    data = training.Data(values.__getitem__, np.arange(shape[0]) % 2)
    settings = {"epochs": 2, "batch_size": shape[0], "learning_rate": 1e-5, "schedule": "constant"}
    network, optimiser = training.fresh_start(build, 0)
    for epoch in range(2):
        started = time.process_time()
        training.run_epoch(network, optimiser, data, settings, 0, epoch)
    show(
        f"{name}: core-seconds per window and epoch",
        f"{(time.process_time() - started) / shape[0]:.3f}",
        f"assumed {NETWORK_S[name]}",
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
