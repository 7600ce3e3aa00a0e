"""A methods paragraph, written from the settings that were used."""

from collections.abc import Iterable

from strideflow import __version__
from strideflow._models.settings import NetworkSettings, ResNetTraining, Training
from strideflow._prepare.settings import WindowSettings
from strideflow._report.results import AnyResults
from strideflow._report.settings import OwnModelAbout

FORM_METHOD = (
    "The recommended model registered each sample's mean stride to a training template in phase and "
    "sensor orientation, and blended three ridge regressions (on its waveform, its peaks and its "
    "spectrum) with weights set by leaving out one training runner at a time."
)
_OWN_INPUTS = {
    "features": "eight features per channel",
    "windows": "the windows",
    "spectrograms": "the windows' spectrograms",
}


def windows(settings: WindowSettings) -> str:
    idle = " and any walking or standing" if settings["running_only"] else ""
    return (
        f"Signals were resampled to {settings['rate_hz']:g} Hz. Treadmill trials lost "
        f"{settings['trim_s']:g} s at each end{idle}, any overground trials were cut to their "
        f"steady legs, and windows of {settings['window_s']:g} s were taken every {settings['hop_s']:g} s."
    )


def _trained(training: Training, batch_size: int | None) -> str:
    batches = f" in batches of {batch_size}" if batch_size else ""
    schedule = "on a one-cycle schedule peaking at" if training["schedule"] == "one_cycle" else "at"
    return (
        f"trained by Adam for {training['epochs']} epochs{batches}, {schedule} a learning rate of "
        f"{training['learning_rate']:g}"
    )


def networks(models: list[str], network: NetworkSettings, batch_size: int | None = None) -> str:
    return (
        f"Networks ({', '.join(models)}; width {network['width']:g}, where 1 is as published) were "
        f"{_trained(network, batch_size)}."
    )


def spectrogram_networks(models: list[str], segment_s: float, network: ResNetTraining) -> str:
    return (
        f"Each window became decibel spectrograms with segments of {segment_s:g} s. "
        f"{networks(models, network, network['batch_size'])} The weights of the best validation "
        "epoch were kept."
    )


def _own_model(name: str, model: OwnModelAbout, is_network: bool) -> str:
    arguments = ", ".join(f"{key}={value!r}" for key, value in model["arguments"].items())
    made = f"{model['path']}, with {arguments}" if arguments else model["path"]
    text = f"The lab's own model {name} ({made}) read {_OWN_INPUTS[model['input']]}"
    if is_network:
        text += f", and was {_trained(model['training'], model['training']['batch_size'])}"
    return f"{text}. It is part of neither strideflow nor the paper."


def paragraph(results: AnyResults, sentences: Iterable[str]) -> str:
    about, recordings, networks = results.about, results.recordings, results.predictions.networks
    kind = "simulated recordings" if about["simulated"] else "recordings"
    runners = {recording["runner"] for recording in recordings}
    tested = "; ".join(protocol["method"] for protocol in about["protocols"].values())
    return " ".join(
        [
            f"We analysed {len(recordings)} {kind} of {len(runners)} runners with strideflow "
            f"{__version__} (preset {about['preset']}, seed {about['seed']}), following "
            f"{about['paper']} but for the departures listed.",
            *sentences,
            *(
                _own_model(name, model, name in networks)
                for name, model in about["own_models"].items()
            ),
            f"Models were tested {tested}.",
            f"Figures are pooled over folds, with 95 % intervals from {about['bootstraps']} Bayesian "
            "bootstrap samples of runners, each widened by one further runner at either extreme, "
            "and with their variance doubled under cross-validation by runner.",
        ]
    )
