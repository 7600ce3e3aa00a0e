"""Who is running: on held-out recordings, by visits and cohort size, and for unseen runners."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from strideflow._errors import StrideflowError
from strideflow._evaluation import splits
from strideflow._evaluation.outcome import Outcome
from strideflow._evaluation.splits import Fold
from strideflow._models.base import Model
from strideflow._prepare.samples import Samples, Table
from strideflow._project.cells import natural
from strideflow._project.curve import curve_sizes
from strideflow._studies.base import Study, Task
from strideflow._types import Array

_TEST_SHARE = 0.2


def _among(fold: Fold, protocol: str, keep: Array) -> Fold:
    return Fold(protocol, 1, fold.train[keep[fold.train]], fold.test[keep[fold.test]])


class Identification(Study):
    def folds(self, table: Table, protocol: str) -> list[Fold]:
        if protocol == "unseen_runner":
            return list(self._verification(table))
        if protocol == "runner_curve":
            return [self._with_block(table, fold) for fold in self._curve(table)]
        folds = (
            list(self._visits(table)) if protocol == "visits" else super().folds(table, protocol)
        )
        if self.settings["validation"] == "test_runners" and protocol != "known_runner":
            return [self._with_test_runners(table, fold) for fold in folds]
        return [self._with_block(table, fold) for fold in folds]

    def _with_block(self, table: Table, fold: Fold) -> Fold:
        return splits.with_validation(table, fold, self.settings["validation_percent"], self.seed)

    def _with_test_runners(self, table: Table, fold: Fold) -> Fold:
        """The paper's way: four in five runners' test recordings serve for validation."""
        runners = np.random.default_rng(self.seed).permutation(
            np.unique(table["runner"][fold.test])
        )
        tested = np.isin(
            table["runner"][fold.test], runners[: max(1, round(_TEST_SHARE * len(runners)))]
        )
        return replace(
            fold,
            test=fold.test[tested],
            validation=fold.test[~tested],
            may_train_on_validation=False,
        )

    def _visits(self, table: Table) -> Iterator[Fold]:
        """The runners who came at least so often, with that many of their visits."""
        place, total = np.zeros((2, len(table["runner"])), int)
        for own in splits.groups(table["runner"]):
            visits = sorted(set(table["visit"][own][table["role"][own] == "train"]), key=natural)
            place[own] = [
                visits.index(visit) if visit in visits else 0 for visit in table["visit"][own]
            ]
            total[own] = len(visits)
        for count in (1, 2, 3):
            fold = _among(
                splits.holdout(table), f"holdout_visits_{count}", (total >= count) & (place < count)
            )
            if len(fold.test) and len(set(table["runner"][fold.train])) > 1:
                yield fold

    def _curve(self, table: Table) -> Iterator[Fold]:
        """Nested random cohorts, trained on the first part of each training recording."""
        whole, rng = splits.holdout(table), np.random.default_rng(self.seed)
        runners = rng.permutation(np.unique(table["runner"]))
        runners = runners[np.argsort(~np.isin(runners, table["runner"][whole.test]), kind="stable")]
        done = splits.by_time(table, 100)
        for size in curve_sizes(
            len(runners), self.settings["runner_step"], self.settings["curve_points"]
        ):
            for percent in self.settings["curve_data_percent"]:
                keep = np.isin(table["runner"], runners[:size]) & (
                    (done < percent) | (table["role"] == "test")
                )
                yield _among(whole, f"holdout_runners_{size}_data_{percent}", keep)

    def _verification(self, table: Table) -> Iterator[Fold]:
        """Unseen runners give references (`tune`) from `train`, and claims from `test`."""
        self.need_runners(
            table, 4 * self.settings["folds"], "leave `unseen_runner` out of `protocols`"
        )
        for fold in super().folds(table, "unseen_runner"):
            is_claim = table["role"][fold.test] == "test"
            yield replace(fold, tune=fold.test[~is_claim], test=fold.test[is_claim])

    def needs_every_class(self, fold: Fold) -> bool:
        return fold.protocol != "unseen_runner"

    def evaluate(self, task: Task, folds: list[Fold], outcome: Outcome) -> None:
        fold = folds[0]
        if fold.protocol != "unseen_runner":
            return super().evaluate(task, folds, outcome)
        model, samples = self.posed(task, fold, task.samples.sites)
        thresholds = model.fit_thresholds(self.fit(model, samples, fold))  # type: ignore[attr-defined]
        if not thresholds:
            raise StrideflowError(
                "identification: too few training runners have usable `train` recordings "
                "to set a threshold. Add some, or leave `unseen_runner` out of `protocols`."
            )
        claims = samples.take(fold.test)
        runners, scores = model.compare(samples.take(fold.tune), claims)  # type: ignore[attr-defined]
        columns = {"truth": claims.table["runner"], "prediction": runners[scores.argmax(axis=1)]}
        columns["threshold"] = np.full(len(claims), round(thresholds["verify"], 6))
        columns |= {
            f"score_{runner}": own for runner, own in zip(runners, scores.round(6).T, strict=True)
        }
        key = {"model": task.model, "sensors": "+".join(samples.sites), "protocol": fold.protocol}
        outcome.add(key | {"fold": fold.number}, claims, columns)

    def look_inside(self, outcome: Outcome, model: Model, test: Samples, fold: Fold) -> None:
        wanted = fold.protocol in ("holdout", "known_runner") and fold.number == 1
        if wanted and (heat := model.explain(test)) is not None:
            outcome.facts.append({"model": model.spec.name, "grad_cam": heat.round(4)})
