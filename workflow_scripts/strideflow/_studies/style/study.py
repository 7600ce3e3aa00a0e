"""Running style per sensor and fused, with fine-tuning on a new runner."""

from dataclasses import replace

from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.samples import Fold, SampleTable
from strideflow._evaluation import splits
from strideflow._evaluation.validation import with_validation
from strideflow._models.settings import Recipe
from strideflow._studies.study import Study, each_and_all
from strideflow._studies.style.settings import StyleSplits

_TUNED = "fine_tuned_"


class Style(Study[StyleSplits]):
    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        if protocol.startswith(_TUNED):
            percent = int(protocol.removeprefix(_TUNED))
            return [
                splits.with_tuning(table, replace(fold, protocol=protocol), percent, self.seed)
                for fold in self.folds(table, splits.UNSEEN_RUNNER)
            ]
        share, plain = self.settings["validation_percent"], super().folds(table, protocol)
        return [with_validation(table, fold, share, self.seed) for fold in plain]

    @override
    def sensor_sets(self, sites: list[Site], recipe: Recipe) -> list[list[Site]]:
        """A fused model reports each of its sites by itself."""
        return [sites] if recipe["fused"] else each_and_all(sites)
