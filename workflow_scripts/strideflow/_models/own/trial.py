"""Try a lab's classes before any job starts. Run as a program, so that Snakemake stays light.

Its arguments are a JSON file with a list of `TrialRequest`, and a file for the list of findings.
"""

import sys
from dataclasses import replace

import numpy as np
from typing_extensions import TypedDict

from strideflow._core.body import MOTION, Channel
from strideflow._core.errors import StrideflowError
from strideflow._core.files import read_json, write_json
from strideflow._core.samples import Samples, SampleTable
from strideflow._core.types import Array
from strideflow._models.base import ModelSpec
from strideflow._models.own.estimator import OwnEstimator, kind_of, trial_instance
from strideflow._models.own.lab_code import is_torch, named
from strideflow._models.settings import OwnSettings

_SAMPLES, _CHANNELS, _LENGTH, _RATE_HZ = 40, 6, 400, 100


class TrialRequest(TypedDict):
    study: str
    settings: OwnSettings
    predicts_amount: bool
    is_final: bool


class TrialFinding(TypedDict):
    is_network: bool
    problem: str | None


def _check_kind(kind: str | None, request: TrialRequest) -> None:
    wanted = "regressor" if request["predicts_amount"] else "classifier"
    if kind in ("classifier", "regressor") and kind != wanted:
        raise StrideflowError(
            f"{named(request['settings']['lab_class'])} is a {kind}, and the {request['study']} study "
            f"needs a {wanted}. Use one, or take it out of that study's `models`."
        )


def _check_storage(request: TrialRequest) -> None:
    """What an estimator holds shows only once it is fitted, here on noise."""
    settings, rng = request["settings"], np.random.default_rng(0)
    windows = rng.normal(size=(_SAMPLES, _CHANNELS, _LENGTH)).astype("f4")
    channels = [Channel.of("site", quantity, axis) for quantity in MOTION for axis in "xyz"]
    labels: Array = np.arange(_SAMPLES) % 2
    spec = ModelSpec(request["study"], settings["lab_class"]["name"], settings, ["a", "b"])
    if request["predicts_amount"]:
        labels, spec = rng.normal(size=_SAMPLES), replace(spec, classes=None)
    model = OwnEstimator(spec)
    try:
        model.fit(Samples.of(windows, channels, _RATE_HZ, SampleTable(label=labels)))
    except StrideflowError:
        # It may need more or other data than this. The study's own jobs will tell.
        return
    model.state_to_store()


def _tried(request: TrialRequest) -> TrialFinding:
    try:
        instance = trial_instance(request["settings"]["lab_class"])
        if not is_torch(instance):
            _check_kind(kind_of(instance), request)
            if request["is_final"]:
                _check_storage(request)
    except StrideflowError as error:
        return {"is_network": False, "problem": str(error)}
    return {"is_network": is_torch(instance), "problem": None}


if __name__ == "__main__":
    write_json(sys.argv[2], [_tried(request) for request in read_json(sys.argv[1])])
