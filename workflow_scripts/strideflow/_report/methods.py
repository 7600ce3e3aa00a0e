"""A methods paragraph, written from what the jobs recorded and the settings that they read."""

from collections.abc import Iterable, Iterator

from strideflow import __version__
from strideflow._models.settings import ResNetTraining
from strideflow._prepare.settings import WindowSettings
from strideflow._report import networks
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
    idle = " and all but running" if settings["running_only"] else ""
    return (
        f"Signals were resampled to {settings['rate_hz']:g} Hz. Treadmill trials lost "
        f"{settings['trim_s']:g} s at each end{idle}, any overground trials were cut to their "
        f"steady legs, and windows of {settings['window_s']:g} s were taken every {settings['hop_s']:g} s."
    )


def spectrograms(models: str, segment_s: float, network: ResNetTraining) -> str:
    text = f"Decibel spectrograms with segments of {segment_s:g} s went to {models}."
    if network["shuffle_segments"]:
        text += " In training, a window's segments were resampled at each step."
    if network["label_smoothing"]:
        text += f" Class labels were smoothed by {network['label_smoothing']:g}."
    return text


def _own_model(name: str, model: OwnModelAbout) -> str:
    arguments = ", ".join(f"{key}={value!r}" for key, value in model["arguments"].items())
    made = f"{model['path']}, with {arguments}" if arguments else model["path"]
    text = f"The lab's own model {name} ({made}) read {_OWN_INPUTS[model['input']]}."
    return f"{text} It is part of neither strideflow nor the paper."


def _tested(results: AnyResults) -> Iterator[str]:
    for name, protocol in results.about["protocols"].items():
        folds = {row["fold"] for row in results.predictions.rows if row["protocol"] == name}
        yield protocol["method"] + (f" ({len(folds)} folds)" if len(folds) > 1 else "")


def _tests(results: AnyResults) -> Iterator[str]:
    tests = results.scores["permutations"]
    if tests:
        yield (
            f"To beat chance, {results.all_named(test['model'] for test in tests)} needed p ≤ 0.05 in "
            f"{tests[0]['permutations']:,} permutations of the runners' labels (Ojala and Garriga 2010)."
        )
    claims = "Other claims, such as beating another model," if tests else "Claims"
    yield (
        f"{claims} needed p ≤ 0.05 in two two-sided tests over runners: a jackknife t test with the "
        "same doubling (after Nadeau and Bengio 2003), and a sign-flip test."
    )


def paragraph(results: AnyResults, sentences: Iterable[str]) -> str:
    about = results.about
    return " ".join(
        [
            f"We analysed {results.cohort} with strideflow "
            f"{__version__} (preset {about['preset']}, seed {about['seed']}), following "
            f"{about['paper']} but for the departures listed.",
            *sentences,
            *(_own_model(name, model) for name, model in about["own_models"].items()),
            *networks.sentences(results),
            f"Models were tested {'; '.join(_tested(results))}.",
            f"Figures are pooled over folds, with 95 % intervals from {about['bootstraps']} Bayesian "
            "bootstrap samples of runners, each widened by one further runner at either extreme "
            "(Gaffke 2005), and with their variance doubled under cross-validation by runner.",
            *_tests(results),
        ]
    )
