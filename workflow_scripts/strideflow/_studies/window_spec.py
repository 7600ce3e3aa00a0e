"""What the specs of studies on windows of fixed length share."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from typing_extensions import override

from strideflow._core.errors import StrideflowError, refuse
from strideflow._studies.entries import SPECTROGRAMS, ModelEntry
from strideflow._studies.settings import SpectrogramStudySettings, WindowStudySettings
from strideflow._studies.spec import Context, StudySpec

WindowsT = TypeVar("WindowsT", bound=WindowStudySettings)
_SHORTEST_SEGMENT = 4
_MOST_WINDOW_SAMPLES = 500_000


def window_and_hop_s(settings: Mapping[str, Any], view: str) -> tuple[float, float]:
    """A further view has keys of its own, such as `cnn_window_s`."""
    prefix = f"{view}_" if view else ""
    return settings[f"{prefix}window_s"], settings[f"{prefix}hop_s"]


class WindowStudySpec(StudySpec[WindowsT]):
    @override
    def check_model(self, name: str, entry: ModelEntry, settings: WindowsT) -> None:
        window_s = window_and_hop_s(settings, entry.view)[0]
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


SpectrogramsT = TypeVar("SpectrogramsT", bound=SpectrogramStudySettings)


class SpectrogramStudySpec(WindowStudySpec[SpectrogramsT]):
    samples = SPECTROGRAMS

    @override
    def settled(self, settings: SpectrogramsT, context: Context) -> SpectrogramsT:
        """With full paths to the networks' starting weights."""
        key, settings = f"Config: `studies.{self.name}", copy.deepcopy(settings)
        shortest_s = _SHORTEST_SEGMENT / settings["rate_hz"]
        if not shortest_s <= settings["segment_s"] <= settings["window_s"]:
            raise StrideflowError(
                f"{key}.segment_s` must hold at least {_SHORTEST_SEGMENT} samples and "
                "fit in `window_s`. Change one of them."
            )
        weights: Any = settings["network"]["weights"]
        weights |= {model: str(context.folder / file) for model, file in weights.items()}
        refuse(
            f"{key}.network.weights.{model}`: no such file {path}. Correct the path, "
            "which is relative to the config."
            for model, path in weights.items()
            if not Path(path).is_file()
        )
        return settings
