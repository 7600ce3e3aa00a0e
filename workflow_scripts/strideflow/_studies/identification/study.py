"""Who is running: on held-out recordings, by visits and cohort size, and for unseen runners."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from typing_extensions import override

from strideflow._core.by_class import BY_CLASS, ByClass
from strideflow._core.cells import natural
from strideflow._core.errors import StrideflowError
from strideflow._core.grouping import groups
from strideflow._core.predictions import (
    PERIODICITY,
    Columns,
    Explanation,
    Predictions,
    ResultKey,
    sensors_name,
)
from strideflow._core.samples import UNSEEN_GROUP, Fold, Samples, SampleTable
from strideflow._core.types import Array
from strideflow._evaluation import splits
from strideflow._evaluation.rows import PermutationRow
from strideflow._evaluation.validation import with_validation
from strideflow._models.base import AnyModel
from strideflow._studies.identification.curve import MOST_VISITS, curve_sizes
from strideflow._studies.identification.identity import Identity
from strideflow._studies.identification.settings import IdentificationSplits
from strideflow._studies.permutation import Labelling, merit, permutation_row, refitted
from strideflow._studies.study import AnyStudy, Study, Task

_TEST_SHARE = 0.2
#: In each fold of verification, half set the threshold and need a stranger of their own.
_RUNNERS_PER_FOLD = 4


def _among(fold: Fold, protocol: str, keep: Array) -> Fold:
    return Fold(protocol, 1, fold.train[keep[fold.train]], fold.test[keep[fold.test]])


class Identification(Study[IdentificationSplits]):
    @override
    def folds(self, table: SampleTable, protocol: str) -> list[Fold]:
        if protocol == splits.UNSEEN_RUNNER:
            return list(self._verification(table))
        if protocol == "runner_curve":
            return [self._with_block(table, fold) for fold in self._curve(table)]
        if protocol == UNSEEN_GROUP:
            return [self._with_block(table, fold) for fold in self._known_in_groups(table)]
        folds = self._visits(table) if protocol == "visits" else super().folds(table, protocol)
        if self.settings["validation"] == "test_runners" and protocol != splits.KNOWN_RUNNER:
            return [self._with_test_runners(table, fold) for fold in folds]
        return [self._with_block(table, fold) for fold in folds]

    def _with_block(self, table: SampleTable, fold: Fold) -> Fold:
        return with_validation(table, fold, self.settings["validation_percent"], self.seed)

    def _with_test_runners(self, table: SampleTable, fold: Fold) -> Fold:
        """The paper's way: four in five runners' test recordings serve for validation."""
        owners = table.runner[fold.test]
        runners = np.random.default_rng(self.seed).permutation(np.unique(owners))
        tested = np.isin(owners, runners[: max(1, round(_TEST_SHARE * len(runners)))])
        return replace(
            fold,
            test=fold.test[tested],
            validation=fold.test[~tested],
            validation_from="the test recordings of the runners who were not scored",
            may_train_on_validation=False,
        )

    def _known_in_groups(self, table: SampleTable) -> Iterator[Fold]:
        """A runner who is in no other group cannot be named, and so is not tested."""
        for fold in super().folds(table, UNSEEN_GROUP):
            is_known = np.isin(table.runner[fold.test], table.runner[fold.train])
            if is_known.any():
                yield replace(fold, test=fold.test[is_known])

    def _visits(self, table: SampleTable) -> Iterator[Fold]:
        """The runners who came at least so often, with that many of their visits."""
        place, total = np.zeros((2, len(table.runner)), int)
        for rows in groups(table.runner):
            visits = table.visit[rows]
            trained = sorted(set(visits[table.role[rows] == "train"]), key=natural)
            place[rows] = [trained.index(visit) if visit in trained else 0 for visit in visits]
            total[rows] = len(trained)
        for count in range(1, MOST_VISITS + 1):
            keep = (total >= count) & (place < count)
            fold = _among(splits.holdout(table), f"holdout_visits_{count}", keep)
            if len(fold.test) and len(set(table.runner[fold.train])) > 1:
                yield fold

    def _curve(self, table: SampleTable) -> Iterator[Fold]:
        """Nested random cohorts, trained on the first part of each training recording."""
        whole, settings = splits.holdout(table), self.settings
        runners = np.random.default_rng(self.seed).permutation(np.unique(table.runner))
        is_untested = ~np.isin(runners, table.runner[whole.test])
        runners = runners[np.argsort(is_untested, kind="stable")]
        percent_done = splits.by_time(table, 100)
        for size in curve_sizes(len(runners), settings["runner_step"], settings["curve_points"]):
            in_cohort = np.isin(table.runner, runners[:size])
            for percent in settings["curve_data_percent"]:
                keep = in_cohort & ((percent_done < percent) | (table.role == "test"))
                yield _among(whole, f"holdout_runners_{size}_data_{percent}", keep)

    def _verification(self, table: SampleTable) -> Iterator[Fold]:
        """Unseen runners give references (`tune`) from `train`, and claims from `test`."""
        needed = _RUNNERS_PER_FOLD * self.settings["folds"]
        self.need_runners(table, needed, "leave `unseen_runner` out of `protocols`")
        for fold in super().folds(table, splits.UNSEEN_RUNNER):
            is_claim = table.role[fold.test] == "test"
            yield replace(fold, tune=fold.test[~is_claim], test=fold.test[is_claim])

    @override
    def needs_every_class(self, fold: Fold) -> bool:
        return fold.protocol != splits.UNSEEN_RUNNER

    @override
    def evaluate(self, task: Task, folds: list[Fold], predictions: Predictions) -> None:
        if folds[0].protocol == splits.UNSEEN_RUNNER:
            self._verify(task, folds[0], predictions)
        else:
            super().evaluate(task, folds, predictions)

    def _verify(self, task: Task, fold: Fold, predictions: Predictions) -> None:
        model, samples = self.new_model(task, fold, task.samples.sites)
        assert isinstance(model, Identity)
        model.fit_thresholds(self.fit(model, samples, fold))
        if model.thresholds is None:
            raise StrideflowError(
                "identification: too few training runners have usable `train` recordings "
                "to set a threshold. Add some, or leave `unseen_runner` out of `protocols`."
            )
        claims = samples.take(fold.test)
        runners, scores = model.compare(samples.take(fold.tune), claims)
        columns: Columns = {
            "truth": claims.table.runner,
            "prediction": runners[scores.argmax(axis=1)],
            "threshold": np.full(len(claims), round(model.thresholds["verify"], 6)),
            PERIODICITY: model.periodicity(claims).round(3),
            BY_CLASS: ByClass.of("score_", runners.tolist(), scores.round(6)),
        }
        key = ResultKey(task.model, sensors_name(samples.sites), fold.protocol)
        predictions.add(key, fold.number, claims.table, columns)

    @override
    def look_inside(
        self, predictions: Predictions, model: AnyModel, test: Samples, fold: Fold
    ) -> None:
        wanted = fold.protocol in (splits.HOLDOUT, splits.KNOWN_RUNNER) and fold.number == 1
        if wanted and (heat := model.explain(test)) is not None:
            explanation = Explanation(model=model.spec.name, heat=heat.round(4).tolist())
            predictions.explanations.append(explanation)

    @override
    def prepare_for_new_runs(
        self, model: AnyModel, train: Samples, held_out: Predictions, validated: ResultKey
    ) -> None:
        if isinstance(model, Identity):
            model.fit_thresholds(train)


def renaming_test(study: AnyStudy, task: Task, folds: list[Fold], count: int) -> PermutationRow:
    """Renaming the training runners would only rename the predictions, so nothing is refitted."""
    table = task.samples.table
    ((truth, prediction),) = refitted(study, task, [Labelling(table.label, folds)])
    rng, names = np.random.default_rng(study.seed), np.unique(table.runner)
    said = np.searchsorted(names, prediction)
    merits = [merit(truth, prediction)]
    merits += [merit(truth, rng.permutation(names)[said]) for _ in range(count)]
    return permutation_row(task, folds[0].protocol, merits)
