"""The registry of studies and their models. A new model is one line here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelEntry:
    #: `module:Class` under `_models`.
    path: str
    #: The study's config keys that the model reads.
    settings: tuple[str, ...] = ()
    #: `windows`, `spectrograms` or `features`.
    reads: str = "windows"
    #: Which of the study's window lengths it takes; empty for `window_s`.
    view: str = ""
    #: One model per site, with their scores averaged.
    fused: bool = False
    #: Fast enough to refit for a permutation test.
    cheap: bool = False
    only_when_named: bool = False

    @property
    def network(self) -> bool:
        return "network" in self.settings

    @property
    def module(self) -> str:
        return f"strideflow._models.{self.path.partition(':')[0]}"


@dataclass(frozen=True)
class StudyEntry:
    title: str
    paper: str
    models: dict[str, ModelEntry]
    protocols: tuple[str, ...]
    #: Config keys that shape the samples, besides `sites`, `trim_s` and `max_clipped_percent`.
    cutting: tuple[str, ...]
    #: The module under `_prepare` that cuts them.
    cutter: str = "windows"
    only_when_named: tuple[str, ...] = ()
    #: Runs whatever `models` says.
    baseline: str | None = None


def _resnet(name: str, only_when_named: bool = False) -> ModelEntry:
    return ModelEntry(
        f"resnets:{name}", ("network",), "spectrograms", only_when_named=only_when_named
    )


def _classical(name: str) -> ModelEntry:
    return ModelEntry(f"style_classical:{name}", ("search",), fused=True)


def _on_features(name: str, grid: str) -> ModelEntry:
    return ModelEntry(f"pronation_classical:{name}", ("filters", "inner_folds", grid), "features")


_WINDOWS = ("rate_hz", "window_s", "hop_s")
_RESNETS = {
    "resnet50v2": _resnet("PublishedResNet"),
    "resnet18": _resnet("ResNet18", only_when_named=True),
    "resnet50": _resnet("ResNet50", only_when_named=True),
}
FINE_TUNED = tuple(f"fine_tuned_{percent}" for percent in (2, 5, 10, 20))

STUDIES = {
    "identification": StudyEntry(
        "Runner identification",
        "Mayerhofer et al. 2025",
        {**_RESNETS, "recommended": ModelEntry("identity:Identity", cheap=True)},
        ("holdout", "known_runner", "visits", "runner_curve", "unseen_runner"),
        (*_WINDOWS, "segment_s"),
    ),
    "performance": StudyEntry(
        "Performance prediction",
        "Mayerhofer et al. 2025",
        {
            **_RESNETS,
            "recommended": ModelEntry("form:Form", cheap=True),
            "training_mean": ModelEntry("baseline:TrainingMean"),
        },
        ("unseen_runner", "unseen_runner_fast_slow"),
        (*_WINDOWS, "segment_s"),
        baseline="training_mean",
    ),
    "style": StudyEntry(
        "Running style",
        "Rahimi Taghanaki et al. 2021",
        {
            "cnn_lstm": ModelEntry(
                "style_networks:CnnLstm", ("network", "sub_segments"), fused=True
            ),
            "cnn": ModelEntry("style_networks:Cnn", ("network",), fused=True),
            "naive_bayes": _classical("NaiveBayes"),
            "decision_tree": _classical("DecisionTree"),
            "svm": _classical("Svm"),
            "bagged_trees": _classical("BaggedTrees"),
            "recommended": ModelEntry("form:Form", cheap=True),
        },
        ("unseen_runner", "holdout", *FINE_TUNED, "known_runner", "random_window"),
        _WINDOWS,
    ),
    "pronation": StudyEntry(
        "Pronation",
        "Xiang et al. 2023",
        {
            "svm": _on_features("Svm", "svm"),
            "xgboost": _on_features("XgBoost", "xgboost"),
            "random_forest": _on_features("RandomForest", "random_forest"),
            "cnn1d": ModelEntry(
                "cnn1d:Cnn1d", ("network", "cnn1d", "inner_folds", "augmentation"), view="cnn"
            ),
            "recommended": ModelEntry("form:Form", view="recommended", cheap=True),
        },
        ("unseen_runner", "holdout", "known_runner", "random_window"),
        (*_WINDOWS, "cnn_window_s", "cnn_hop_s", "recommended_window_s", "recommended_hop_s"),
        only_when_named=("known_runner",),
    ),
    "experience": StudyEntry(
        "Novice versus experienced",
        "Carter, Rivadulla and Preatoni",
        {
            "pca_svm": ModelEntry("pca_svm:PcaSvm", ("variance_percent",), cheap=True),
            "recommended": ModelEntry("form:StrideForm", cheap=True),
        },
        ("unseen_runner",),
        ("stride_site", "lowpass_hz", "stride_points", "strides_per_average"),
        cutter="stride_averages",
    ),
    "force": StudyEntry(
        "Ground reaction force",
        "Oliveira et al. 2022",
        {
            "fourier_pca": ModelEntry(
                "fourier_pca:FourierPca", ("fourier_terms", "variance_percent")
            ),
            "no_sensor": ModelEntry("fourier_pca:NoSensor", ("fourier_terms", "variance_percent")),
            "recommended": ModelEntry("force_kernel:ForceKernel"),
        },
        ("unseen_runner", "unseen_runner_wearable_cut"),
        ("force_lowpass_hz", "threshold_n", "sound_rate_hz", "sound_highpass_hz", "envelope_hz"),
        cutter="steps",
    ),
}


def family_of(protocol: str) -> str:
    """Protocols of one family run in the same jobs, because they start from the same fit."""
    shares_fit = protocol.startswith("fine_tuned_") or protocol.endswith("_wearable_cut")
    return "unseen_runner" if shares_fit else protocol
