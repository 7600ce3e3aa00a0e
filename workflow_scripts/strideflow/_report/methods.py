"""A methods paragraph, written from the settings that were used."""

from strideflow import __version__
from strideflow._types import Row, Settings

#: Each protocol as the opening of a finding, and as a method.
PROTOCOLS = {
    "holdout": ("on held-out recordings", "on recordings held out from training"),
    "unseen_runner": ("for runners it had never seen", "on runners absent from training"),
    "unseen_runner_fast_slow": (
        "for runners it had never seen",
        "as fast versus slow, divided at the median of the runners not tested",
    ),
    "unseen_runner_wearable_cut": (
        "for unseen runners and without a plate to cut the steps",
        "with the steps of unseen runners cut from the sensors' own signals",
    ),
    "known_runner": (
        "for known runners only",
        "on time blocks of known runners that share no sample with training",
    ),
    "random_window": (
        "on random windows, which is optimistic",
        "on windows drawn at random, which is optimistic",
    ),
    "visits": ("on held-out recordings", "with one, two and three visits per runner"),
    "runner_curve": ("on held-out recordings", "on cohorts of growing size"),
}


def windows(settings: Settings) -> str:
    return (
        f"Signals were resampled to {settings['rate_hz']:g} Hz. Treadmill trials lost "
        f"{settings['trim_s']:g} s at "
        f"each end, any overground trials were cut to their steady legs, and windows of "
        f"{settings['window_s']:g} s were taken every {settings['hop_s']:g} s."
    )


def network(settings: Settings, models: list[str]) -> str:
    if not models:
        return ""
    own = settings["network"]
    batches = f" in batches of {own['batch_size']}" if "batch_size" in own else ""
    schedule = "on a one-cycle schedule peaking at" if own["schedule"] == "one_cycle" else "at"
    return (
        f"Networks ({', '.join(models)}; width {own['width']:g}, where 1 is as published) were "
        "trained by Adam "
        f"for {own['epochs']} epochs{batches}, {schedule} a learning rate of {own['learning_rate']:g}."
    )


def spectrogram_networks(settings: Settings, models: list[str]) -> str:
    resnets = [model for model in models if model.startswith("resnet")]
    text = (
        f"Each window became decibel spectrograms with segments of {settings['segment_s']:g} s. "
        f"{network(settings, resnets)} The weights of the best validation epoch were kept."
    )
    return f"{windows(settings)} {text * bool(resnets)}"


def form(models: list[str]) -> str:
    return (
        "The recommended model registered each sample's mean stride to a training template in phase and "
        "sensor orientation, and blended three ridge regressions (on its waveform, its peaks and its "
        "spectrum) with weights set by leaving out one training runner at a time."
    ) * ("recommended" in models)


def paragraph(about: Row, index: Row, paper: str, own: list[str]) -> str:
    recordings = index["recordings"].values()
    tested = [
        PROTOCOLS[name][1]
        if name in PROTOCOLS
        else f"after tuning on {name.rpartition('_')[2]} % of each new runner's windows"
        for name in about["protocols"]
    ]
    sentences = [
        f"We analysed {len(recordings)} {'simulated ' * about['simulated']}recordings of "
        f"{len({row['runner'] for row in recordings})} runners with strideflow {__version__} (preset "
        f"{about['preset']}, seed {about['seed']}), following {paper} but for the departures listed.",
        *own,
        f"Models were tested {'; '.join(tested)}.",
        f"Figures are pooled over folds, with 95 % intervals from {about['bootstraps']} Bayesian "
        "bootstrap samples of runners, each widened by one further runner at either extreme, "
        "and with their variance doubled under cross-validation by runner.",
    ]
    return " ".join(" ".join(sentences).split())
