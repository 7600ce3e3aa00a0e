"""The style study, as the project plans it."""

import re

from typing_extensions import override

from strideflow._core.errors import StrideflowError
from strideflow._studies.entries import (
    FORM,
    HELD_OUT,
    KNOWN_RUNNERS,
    MEASURES_MODEL,
    RANDOM_WINDOWS,
    UNSEEN_GROUPS,
    UNSEEN_RUNNERS,
    ModelEntry,
    PaperSize,
    ProtocolEntry,
)
from strideflow._studies.spec import Context
from strideflow._studies.style.settings import (
    CnnLstmSettings,
    CnnSettings,
    SearchSettings,
    StyleSettings,
    StyleSplits,
)
from strideflow._studies.window_spec import WindowStudySpec

_SHORTEST_SUB_SEGMENT = 8
_TUNED = re.compile(r"fine_tuned_([1-9]|[1-7]\d)")
#: One trial of the search, as a share of the cost of a plain fit on each inner fold.
_TRIAL_COST = 0.2
#: The forests that a search tries cost one such fit for about so many of `max_trees`.
_TREES_PER_FIT = 8


def _fine_tuned(percent: int) -> ProtocolEntry:
    return ProtocolEntry(
        f"fine_tuned_{percent}",
        f"new runners, after tuning on {percent} %",
        "after tuning on new runners",
        f"after tuning on {percent} % of each new runner's windows",
        starts_from=UNSEEN_RUNNERS.name,
        sees_test_runners=True,
        fewest_runners=2,
    )


_PAPERS_TUNINGS = tuple(map(_fine_tuned, (2, 5, 10, 20)))


class Spec(WindowStudySpec[StyleSettings]):
    title = "Running style"
    paper = "Rahimi Taghanaki et al. 2021"
    settings_type = StyleSettings
    split_settings = StyleSplits
    models = {
        "cnn_lstm": ModelEntry(
            ".networks:CnnLstm", CnnLstmSettings, fused=True, epoch_cost_s=0.33, title="CNN-LSTM"
        ),
        "cnn": ModelEntry(".networks:Cnn", CnnSettings, fused=True, epoch_cost_s=1.7, title="CNN"),
        "naive_bayes": ModelEntry(
            ".classical:NaiveBayes", SearchSettings, fused=True, title="naive Bayes"
        ),
        "decision_tree": ModelEntry(".classical:DecisionTree", SearchSettings, fused=True),
        "svm": ModelEntry(".classical:Svm", SearchSettings, fused=True, title="SVM"),
        "bagged_trees": ModelEntry(".classical:BaggedTrees", SearchSettings, fused=True),
        "recommended": FORM,
        "stride_measures": MEASURES_MODEL,
    }
    protocols = (
        UNSEEN_RUNNERS,
        HELD_OUT,
        UNSEEN_GROUPS,
        *_PAPERS_TUNINGS,
        KNOWN_RUNNERS,
        RANDOM_WINDOWS,
    )
    study_class = ".study:Style"
    size = PaperSize(duration_s=300, sites=5, window_samples=5000)

    @override
    def settled(self, settings: StyleSettings, context: Context) -> StyleSettings:
        window_samples = settings["window_s"] * settings["rate_hz"]
        if settings["sub_segments"] * _SHORTEST_SUB_SEGMENT > window_samples:
            raise StrideflowError(
                f"Config: a style sub-segment needs at least {_SHORTEST_SUB_SEGMENT} samples. Raise "
                "`window_s` or `rate_hz`, or lower `sub_segments`."
            )
        return settings

    @override
    def protocol(self, name: str) -> ProtocolEntry | None:
        """Tuning can take any share from 1 to 79 %."""
        tuned = _TUNED.fullmatch(name)
        return _fine_tuned(int(tuned[1])) if tuned else super().protocol(name)

    @override
    def fits_per_fold(self, model: str, settings: StyleSettings, sites: int) -> float:
        if model in self.models and self.models[model].settings is SearchSettings:
            search = settings["search"]
            fits = sites * (1 + _TRIAL_COST * search["trials"] * (search["inner_folds"] - 1))
            return fits * search["max_trees"] / _TREES_PER_FIT if model == "bagged_trees" else fits
        return sites
