"""The pronation study, as the project plans it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import get_args

from typing_extensions import override

from strideflow._core.cells import number
from strideflow._core.errors import StrideflowError
from strideflow._core.types import Label
from strideflow._studies.entries import (
    FORM,
    HELD_OUT,
    KNOWN_RUNNERS,
    MEASURES_MODEL,
    RANDOM_WINDOWS,
    UNSEEN_GROUPS,
    UNSEEN_RUNNERS,
    WINDOWS,
    ModelEntry,
    PaperSize,
)
from strideflow._studies.pronation.settings import (
    Augmentation,
    Cnn1dSettings,
    ForestSettings,
    PronationSettings,
    PronationWindows,
    SvmSettings,
    XgBoostSettings,
)
from strideflow._studies.spec import Context, need_two_labels
from strideflow._studies.window_spec import WindowStudySpec

_ON_REQUEST = replace(KNOWN_RUNNERS, only_when_named=True)
_HIGHEST_SCORE = 12
_LOWEST_PRONATED = 6
_FEWEST_FOR_TSFEL = 12
_MOST_GRID_POINTS = 100_000


def _fpi6_class(score: float) -> str:
    if score < 0:
        return "supinated"
    return "neutral" if score < _LOWEST_PRONATED else "pronated"


def _look_like_scores(cells: Collection[str]) -> bool:
    has_numbers = any(number(cell) is not None for cell in cells)
    return has_numbers and not set(cells) <= {"-1", "0", "1"}


def _as_fpi6(cells: dict[str, str], column: str) -> dict[str, str]:
    classes = {}
    for name, cell in cells.items():
        score = number(cell)
        if score is None or abs(score) > _HIGHEST_SCORE:
            raise StrideflowError(
                f"pronation: column `{column}` of recording {name!r} is {cell!r}, not an FPI-6 "
                "score from -12 to 12. Correct it, or set `label_type: class` if these are classes."
            )
        classes[name] = _fpi6_class(score)
    return classes


class Spec(WindowStudySpec[PronationSettings]):
    title = "Pronation"
    paper = "Xiang et al. 2023"
    settings_type = PronationSettings
    samples = replace(WINDOWS, settings=PronationWindows)
    models = {
        "svm": ModelEntry(".classical:Svm", SvmSettings, "features", title="SVM"),
        "xgboost": ModelEntry(
            ".classical:XgBoost",
            XgBoostSettings,
            "features",
            title="XGBoost",
            libraries=("xgboost",),
        ),
        "random_forest": ModelEntry(".classical:RandomForest", ForestSettings, "features"),
        "cnn1d": ModelEntry(
            ".cnn1d:Cnn1d",
            Cnn1dSettings,
            view="cnn",
            variants=tuple(f"cnn1d_{name}" for name in get_args(Augmentation)),
            epoch_cost_s=0.017,
            title="CNN",
        ),
        "recommended": replace(FORM, view="recommended"),
        "stride_measures": replace(MEASURES_MODEL, view="recommended"),
    }
    protocols = (UNSEEN_RUNNERS, HELD_OUT, UNSEEN_GROUPS, _ON_REQUEST, RANDOM_WINDOWS)
    study_class = ".study:Pronation"
    size = PaperSize(duration_s=80, sites=2, window_samples=200)

    @override
    def check_model(self, name: str, entry: ModelEntry, settings: PronationSettings) -> None:
        super().check_model(name, entry, settings)
        samples = round(settings["window_s"] * settings["rate_hz"])
        if entry.reads == "features" and samples < _FEWEST_FOR_TSFEL:
            raise StrideflowError(
                f"Config: `{name}` reads TSFEL's features, which need windows of {_FEWEST_FOR_TSFEL} "
                f"samples, and these have {samples}. Raise `studies.pronation.window_s` or `rate_hz`."
            )
        if self._grid_points(name, settings) > _MOST_GRID_POINTS:
            raise StrideflowError(
                f"Config: the grid `studies.pronation.{name}` is past the limit of "
                f"{_MOST_GRID_POINTS:,} combinations. List fewer values."
            )

    def _grid_points(self, model: str, settings: PronationSettings) -> int:
        """A model's grid is under the key of its own name."""
        grid = settings.get(model) if model in self.models else None
        return math.prod(map(len, grid.values())) if isinstance(grid, dict) else 0

    @override
    def named_sites(self, settings: PronationSettings) -> list[str]:
        sites, augmented = super().named_sites(settings), settings["augmentation"]["site"]
        return [*sites, augmented] if augmented else sites

    @override
    def labels(
        self, cells: dict[str, str], column: str, settings: PronationSettings, context: Context
    ) -> Mapping[str, Label]:
        if settings["label_type"] == "class":
            return super().labels(cells, column, settings, context)
        if settings["label_type"] == "fpi6" or _look_like_scores(cells.values()):
            cells = _as_fpi6(cells, column)
        hint = " Numbers are read as FPI-6 scores unless `label_type` is `class`."
        need_two_labels(self.name, cells.values(), column, hint=hint)
        return cells

    @override
    def fits_per_fold(self, model: str, settings: PronationSettings, sites: int) -> float:
        points = self._grid_points(model, settings)
        return (sites + 1) * (1 + points * (settings["inner_folds"] - 1))
