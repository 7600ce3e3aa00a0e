"""What the specs of studies on windows of fixed length share."""

from pathlib import Path
from typing import TypeVar, cast

from typing_extensions import override

from strideflow._core.errors import StrideflowError, refuse
from strideflow._models.settings import ResNetTraining, StartingWeights
from strideflow._prepare.settings import SpectrogramSettings, WindowSettings
from strideflow._studies.entries import ModelEntry
from strideflow._studies.settings import WindowStudySettings
from strideflow._studies.spec import StudySpec

WindowsT = TypeVar("WindowsT", bound=WindowStudySettings)
_SHORTEST_SEGMENT = 4
_MOST_WINDOW_SAMPLES = 500_000


class WindowStudySpec(StudySpec[WindowsT]):
    cut_settings: type = WindowSettings
    cutter = "strideflow._prepare.windows:cut_windows"
    own_inputs = ("features", "windows", "spectrograms")
    #: Samples in one of the paper's windows.
    published_window_samples = 10_000

    def window_and_hop_s(self, settings: WindowsT, view: str) -> tuple[float, float]:
        return settings["window_s"], settings["hop_s"]

    @override
    def check_model(self, name: str, entry: ModelEntry, settings: WindowsT) -> None:
        window_s = self.window_and_hop_s(settings, entry.view)[0]
        if window_s * settings["rate_hz"] > _MOST_WINDOW_SAMPLES:
            raise StrideflowError(
                f"Config: in `studies.{self.name}`, a window's length times `rate_hz` is past the "
                f"limit of {_MOST_WINDOW_SAMPLES:,} samples. Lower one of them."
            )
        if window_s < entry.shortest_window_s:
            raise StrideflowError(
                f"Config: `studies.{self.name}.window_s` is under {entry.shortest_window_s:g} s, too "
                f"short for `{name}` to find the stride. Raise it, or leave that model out of `models`."
            )

    @override
    def samples_in(self, duration_s: float, settings: WindowsT, view: str) -> float:
        window_s, hop_s = self.window_and_hop_s(settings, view)
        return (duration_s - window_s) / hop_s + 1

    @override
    def relative_input_size(self, settings: WindowsT, view: str) -> float:
        window_s, _ = self.window_and_hop_s(settings, view)
        return settings["rate_hz"] * window_s / self.published_window_samples


def check_segments(study: str, settings: SpectrogramSettings) -> None:
    if not _SHORTEST_SEGMENT / settings["rate_hz"] <= settings["segment_s"] <= settings["window_s"]:
        raise StrideflowError(
            f"Config: `studies.{study}.segment_s` must hold at least {_SHORTEST_SEGMENT} samples and "
            "fit in `window_s`. Change one of them."
        )


def with_weights_found(study: str, network: ResNetTraining, folder: Path) -> ResNetTraining:
    """The networks' settings, with full paths to their starting weights."""
    paths = {model: str(folder / str(file)) for model, file in network["weights"].items()}
    refuse(
        f"Config: `studies.{study}.network.weights.{model}`: no such file {path}. Correct the path, "
        "which is relative to the config."
        for model, path in paths.items()
        if not Path(path).is_file()
    )
    return {**network, "weights": cast(StartingWeights, paths)}
