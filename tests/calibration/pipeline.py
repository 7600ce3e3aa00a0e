"""Run the product's own studies and models on a few random features in place of signals."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from parts import quick, study_of, task_of
from strideflow._core.predictions import Predictions
from strideflow._core.samples import Samples, SampleTable
from strideflow._models import mean_strides
from strideflow._studies.identification import identity

FEATURES = 6
WINDOWS = 3
SITES = ["foot"]
NAMES = ("identification", "performance", "style", "experience", "force")
SETTINGS = {name: quick(name) for name in NAMES}


def _describe(samples, template, reader):
    features = samples.load()[:, 0]
    is_identity = reader is identity.Identity.reader
    return [features] if is_identity else np.split(features, 3, axis=1)


@contextmanager
def cheap_features():
    """The `recommended` models take each sample's values as its description."""
    with (
        mock.patch.object(mean_strides, "fit_template", lambda train: np.zeros(1)),
        mock.patch.object(mean_strides, "describe", _describe),
        mock.patch.object(mean_strides, "periodicity", lambda samples: np.ones(len(samples))),
        mock.patch("strideflow._studies.study.reliance_rows", lambda *_: ()),
    ):
        yield


def samples_of(runners, labels, means, rng, window_sd=0.5, roles=None):
    """One recording per entry of the arguments, whose windows scatter round its row of `means`."""
    recording = np.repeat(np.arange(len(runners)), WINDOWS)
    position = np.tile(np.arange(WINDOWS), len(runners))
    blank = np.full(len(recording), "")
    table = SampleTable(
        runner=np.array(runners)[recording],
        recording=recording.astype(str),
        label=np.array(labels)[recording],
        role=blank if roles is None else np.array(roles)[recording],
        position=position,
        start_s=4.0 * position,
        end_s=4.0 * position + 4,
        lacking=blank,
        condition=blank,
    )
    values = means[recording] + rng.normal(0, window_sd, (len(recording), means.shape[1]))
    return Samples.of(values[:, None], ["foot_acc_x"], 100, table)


def names_of(count):
    return np.array([f"r{number:02}" for number in range(count)])


class Run:
    """One study under one protocol, on one cohort."""

    def __init__(self, name, samples, protocol, rng, **changes):
        self.samples, self.protocol = samples, protocol
        self.settings = SETTINGS[name] | changes
        self.study = study_of(name, self.settings, int(rng.integers(1000)))
        self.folds = self.study.checked_folds(samples.table, [protocol])

    def task(self, model):
        return task_of(self.study.name, model, self.settings, self.samples)

    def predictions(self, *models):
        outcome = Predictions()
        for model in models:
            for fold in self.folds:
                self.study.evaluate(self.task(model), [fold], outcome)
        return outcome.rows
