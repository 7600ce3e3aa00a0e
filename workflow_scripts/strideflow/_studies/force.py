"""Vertical force over stance, for steps cut by the plate and for steps cut by the sensors."""

import numpy as np
from scipy import stats

from strideflow import _hdf5
from strideflow._errors import refuse
from strideflow._evaluation import splits
from strideflow._evaluation.outcome import NO_SENSORS, Outcome
from strideflow._evaluation.splits import Fold
from strideflow._gait.force_measures import force_measures
from strideflow._models import step_finder
from strideflow._models.base import Model
from strideflow._models.force_base import ForceModel
from strideflow._prepare import sample_file
from strideflow._prepare.resample import Stretch
from strideflow._prepare.samples import Samples, Table
from strideflow._prepare.step_inputs import as_inputs, input_channels, is_leading, step_samples
from strideflow._prepare.steps import RATE_HZ
from strideflow._readers.signals import GRAVITY, quantity_of, site_of
from strideflow._studies.base import Study, Task, complete, each_and_all
from strideflow._types import Array, Row

#: Rear, front, medial and lateral, with microphones numbered round the plate from rear left.
_MICROPHONE_PAIRS = ((0, 3), (1, 2), (0, 1), (2, 3))
_MEAN_FORCE_BW = (0.8, 2.8)


class Force(Study):
    tracks: dict[str, step_finder.Track]
    microphones: list[str]

    def folds(self, table: Table, protocol: str) -> list[Fold]:
        refuse(
            f"force: recording {name!r} has no `mass_kg`. Fill it in either sheet: force is "
            "modelled in body weights."
            for name in dict.fromkeys(table["recording"][np.isnan(table["mass_kg"])].tolist())
        )
        count = self.settings["folds"] or len(np.unique(table["runner"]))
        self.need_runners(table, max(count, 3), "lower `folds` if it is above 3")
        return list(splits.cross_validation(table, protocol, count, self.seed))

    def needs_every_class(self, fold: Fold) -> bool:
        return False

    def samples(self, index: Row, paths: dict[str, str], model: str) -> Samples:
        channels, self.tracks, curves = input_channels(index["channels"]), {}, []
        self.microphones = [site_of(c) for c in channels if quantity_of(c) == "sound"]
        for name, row in index["recordings"].items():
            with _hdf5.load(paths[row["batch"]], sample_file.KIND) as file:
                group = file[_hdf5.key(name)]
                spans, signal = group["signal"].attrs["spans_s"], group["signal"][()]
                curves.append(group["force_n"][()] / (GRAVITY * row["mass_kg"]))
            cuts = np.cumsum(np.round(np.diff(spans)[:-1, 0] * RATE_HZ).astype(int))
            parts = (
                Stretch(span[0], RATE_HZ, own)
                for span, own in zip(spans, np.split(signal, cuts, axis=1), strict=True)
            )
            self.tracks[name] = step_finder.Track(
                [as_inputs(part, row["channels"], channels) for part in parts]
            )
        refuse(
            f"force: recording {name!r} averages {own.mean():.2f} body weights in stance, where "
            "running gives about 1.5. Check its `mass_kg` and the plate's unit."
            for name, own in zip(index["recordings"], curves, strict=True)
            if not _MEAN_FORCE_BW[0] < own.mean() < _MEAN_FORCE_BW[1]
        )
        table = self.table(index, "") | {"label": np.concatenate(curves)}
        table["lacking"] = np.array(
            ["\n".join(input_channels(own.split("\n") if own else [])) for own in table["lacking"]]
        )
        return step_samples(self._parts, channels, table)

    def _parts(self, recording: str) -> list[Stretch]:
        return self.tracks[recording].parts

    def sensor_sets(self, sites: list[str], model: str) -> list[list[str]]:
        if model == "no_sensor":
            return [[]]
        microphones = sorted(self.microphones)
        pairs = (
            [[microphones[a], microphones[b]] for a, b in _MICROPHONE_PAIRS]
            if len(microphones) == 4
            else []
        )
        return (
            each_and_all([site for site in sites if site not in microphones])
            + each_and_all(microphones)
            + pairs
        )

    def fit_finder(self, train: Samples) -> Row:
        stances = np.column_stack([train.table["start_s"], train.table["end_s"]])
        runs = [
            (self.tracks[train.table["recording"][own[0]]], stances[own])
            for own in splits.groups(train.table["recording"])
        ]
        channels = [train.source.channels.index(channel) for channel in train.channels]
        leading = [at for at in channels if is_leading(train.source.channels[at])]
        return step_finder.fit_finder(runs, channels, leading)

    def _found(self, test: Samples, finder: Row) -> tuple[Samples, Array]:
        """The plate's steps that the sensors also find, with the sensors' own stance times."""
        channels = [test.source.channels.index(channel) for channel in test.channels]
        true = np.column_stack([test.table["start_s"], test.table["end_s"]])
        found = np.full(true.shape, np.inf)
        for own in splits.groups(test.table["recording"]):
            steps = step_finder.find_steps(
                self.tracks[test.table["recording"][own[0]]], channels, finder
            )
            if len(steps):
                found[own] = steps[step_finder.nearest(steps.mean(axis=1), true[own].mean(axis=1))]
        close = np.abs(found - true).max(axis=1) < step_finder.MATCH_S
        return test.take(close), found[close]

    def evaluate(self, task: Task, folds: list[Fold], outcome: Outcome) -> None:
        """Both protocols have the same folds, and so share one fit."""
        for sites in self.compared(task):
            model, samples = self.posed(task, folds[0], sites)
            train, steps = complete(samples, folds[0].train), complete(samples, folds[0].test)
            if len(set(train.table["runner"])) < 2 or not steps:
                continue
            model.fit(train)
            key = {"model": task.model, "sensors": "+".join(sites) or NO_SENSORS}
            first = key | {"protocol": folds[0].protocol, "fold": folds[0].number}
            outcome.chosen += [first | {"setting": k, "value": v} for k, v in model.chosen.items()]
            for fold in folds:
                place = key | {"protocol": fold.protocol, "fold": fold.number}
                if fold.protocol == "unseen_runner":
                    _record(outcome, place, model, steps, steps)
                elif sites:
                    test, found = self._found(steps, self.fit_finder(train))
                    table = test.table | {"start_s": found[:, 0], "end_s": found[:, 1]}
                    cut = step_samples(self._parts, test.source.channels, table).at_sites(sites)
                    if test:
                        _record(outcome, place, model, test, cut)


def _record(outcome: Outcome, key: Row, model: Model, test: Samples, cut: Samples) -> None:
    """Curves are compared in real time over the plate's stance, so a late cut counts as error."""
    assert isinstance(model, ForceModel)
    own, band, true = model.predict(cut), model.band(cut), test.labels
    times, own_times = (
        np.linspace(s.table["start_s"], s.table["end_s"], true.shape[1], axis=1)
        for s in (test, cut)
    )
    predicted = np.array(
        [np.interp(t, at, curve, 0, 0) for t, at, curve in zip(times, own_times, own, strict=True)]
    )
    rmse = np.sqrt(np.mean((predicted - true) ** 2, axis=1))
    measures = {
        kind: [
            force_measures(curve, at[-1] - at[0]) for curve, at in zip(curves, clock, strict=True)
        ]
        for kind, curves, clock in (("true", true, times), ("predicted", own, own_times))
    }
    columns = {
        "truth": np.array([step["active_peak_bw"] for step in measures["true"]]),
        "prediction": np.array([step["active_peak_bw"] for step in measures["predicted"]]),
        "rmse_bw": rmse,
        "relative_rmse_percent": 200 * rmse / (np.ptp(true, axis=1) + np.ptp(predicted, axis=1)),
        "r": np.nan_to_num(stats.pearsonr(true, predicted, axis=1).statistic),
        "band_coverage": np.mean(np.abs(predicted - true) <= band, axis=1),
    }
    for name in measures["true"][0]:
        columns |= {
            f"{name}_{kind}": np.array([step[name] for step in steps])
            for kind, steps in measures.items()
        }
    if cut is not test:
        errors = 1000 * (own_times - times)
        columns |= {"contact_error_ms": errors[:, 0], "toe_off_error_ms": errors[:, -1]}
    outcome.add(key, test, {name: values.round(5) for name, values in columns.items()})
    for name, curves in (
        ("true_bw", true),
        ("predicted_bw", predicted),
        ("band_bw", np.broadcast_to(band, true.shape)),
    ):
        outcome.arrays.setdefault(name, []).append(curves)
