"""Running style per sensor and fused, with fine-tuning on a new runner."""

from strideflow._evaluation import splits
from strideflow._evaluation.splits import Fold
from strideflow._prepare.samples import Table
from strideflow._project.catalogue import STUDIES, family_of
from strideflow._studies.base import Study, each_and_all


class Style(Study):
    def folds(self, table: Table, protocol: str) -> list[Fold]:
        folds = [
            splits.with_validation(table, fold, self.settings["validation_percent"], self.seed)
            for fold in super().folds(table, family_of(protocol))
        ]
        if protocol.startswith("fine_tuned_"):
            return [
                splits.fine_tuning(table, fold, int(protocol.rpartition("_")[2]), self.seed)
                for fold in folds
            ]
        return folds

    def sensor_sets(self, sites: list[str], model: str) -> list[list[str]]:
        """A fused model reports each of its sites by itself."""
        return [sites] if STUDIES[self.name].models[model].fused else each_and_all(sites)
